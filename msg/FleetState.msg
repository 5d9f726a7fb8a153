# The whole fleet at one moment.

std_msgs/Header header  # the map's frame, and the moment
bool paused
RobotState[] robots
OrderStatus[] orders    # the open ones: those with a robot, then the others in their turn
uint32 open_orders      # more than orders holds, if a very long backlog was cut short
