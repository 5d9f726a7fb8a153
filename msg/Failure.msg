# One reason why there is no plan. Fields that do not apply are empty.

uint8 INVALID_INPUT=0     # any fault of the request that has no code of its own
uint8 OFF_MAP=1
uint8 IN_WALL=2
uint8 IN_UNKNOWN_SPACE=3
uint8 IN_KEEPOUT_ZONE=4
uint8 ON_BLOCKED_POINT=5
uint8 NO_VERTEX_NEARBY=6  # too near a wall, or in a gap too narrow for the robot
uint8 SHARED_START=7
uint8 UNREACHABLE=8
uint8 SHARED_FINISH=9
uint8 CANNOT_PASS=10      # the robots cannot get past each other
uint8 TIME_LIMIT=11
uint8 MEMORY_LIMIT=12
uint8 CANCELLED=13
uint8 PLANNER_BUSY=14
uint8 PLANNER_ERROR=15
uint8 MAP_CHANGED=16

int32 NO_GOAL=-1

uint8 code
string robot
string[] other_robots             # where several robots are at fault together
string role                       # what the place is: start, goal, finish or blocked
int32 goal -1                     # index into the robot's goals, or NO_GOAL
string label                      # the goal's
geometry_msgs/Point[<=1] place    # as it was asked for
geometry_msgs/Point[<=1] nearest  # the nearest point that would do
string detail                     # what the code leaves unsaid
string message                    # all of the above as one sentence
