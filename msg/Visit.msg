# The service of one goal.

uint32 goal   # index into the task's goals
uint32 step   # the step at which its dwell ends
float64 x     # where the goal snapped to
float64 y
string label
