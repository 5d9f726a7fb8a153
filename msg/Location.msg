# Somewhere that an order needs a robot to stand.

float64 x      # metres, in the map's frame
float64 y
float64 dwell  # seconds
string label
bool confirm   # the robot stands here until confirm_pick is called, instead of for its dwell
string name    # if set, the place of this name in the locations file, instead of x and y
