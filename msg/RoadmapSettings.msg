# The planner's parameters that shape the roadmap and time moves, so that other nodes can do the same.

float64 robot_radius    # metres
float64 cell_size       # metres; 0 fits it to the robot
float64 snap_tolerance  # metres; 0 is one cell
bool allow_unknown
uint8 occupied_threshold
string route_graph      # the GeoJSON itself, not its file's name; empty without one
float64 step_duration   # seconds
float64 turn_duration   # seconds for a quarter turn
