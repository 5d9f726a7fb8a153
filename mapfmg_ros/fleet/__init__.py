"""The fleet manager, without ROS: orders, dispatch and traffic."""
