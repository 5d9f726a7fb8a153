# One robot's start and goals. The planner chooses the order of the goals.

uint8 FINISH_ANYWHERE=0  # once done, the robot only steps aside for others
uint8 FINISH_GOAL=1      # on a goal of its last stage
uint8 FINISH_START=2     # back on its start
uint8 FINISH_POINT=3     # on finish_point

string name                # unique, and fit for the topic <name>/path
geometry_msgs/Point start  # metres, in the map's frame; z is ignored
Goal[] goals
float64 dwell              # seconds to stand on each goal that gives none
bool ordered               # serve the goals in the order given
uint8 finish
geometry_msgs/Point finish_point  # only with FINISH_POINT
float64[<=1] heading              # radians, at the start; empty: the planner chooses
