# One robot's part of a FleetPlan. All arrays but visits have one element a step.

int32 NOBODY=-1

string name
uint32 cost  # steps

# Where the robot is, in metres. It stays on the last position.
float64[] x
float64[] y

# The robot may set off for step t once robots[after_robot[t]] has reached its step after_step[t].
# Obeying this keeps robots apart however late they run.
int32[] after_robot  # or NOBODY
uint32[] after_step

Visit[] visits  # in order of service

float64[] heading  # radians, one a step: which way the robot faces
