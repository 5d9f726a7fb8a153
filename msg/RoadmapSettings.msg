# The planner's parameters that shape the roadmap, so that other nodes can build the same one.

float64 robot_radius    # metres
float64 cell_size       # metres; 0 fits it to the robot
float64 snap_tolerance  # metres; 0 is one cell
bool allow_unknown
uint8 occupied_threshold
string route_graph      # the GeoJSON itself, not its file's name; empty without one
