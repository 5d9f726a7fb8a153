# A place that a robot must serve.

float64 TASK_DWELL=-1.0

float64 x           # metres, in the map's frame
float64 y
uint32 stage        # served only after the robot's goals of lower stages
float64 dwell -1.0  # seconds to stand here; TASK_DWELL takes the task's
string label        # comes back in the visit
