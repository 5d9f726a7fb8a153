"""Running plans on a fleet, without ROS."""
