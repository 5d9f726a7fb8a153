# A request to plan for a whole fleet.

std_msgs/Header header         # frame_id is the map's frame, or empty
string id                      # comes back in the plan
Task[] tasks
geometry_msgs/Point[] blocked  # obstacles, for this request only
