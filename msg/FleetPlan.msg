# The answer to a request. Only OPTIMAL and FEASIBLE come with robots.

uint8 FAILED=0      # the planner was too busy, or its search crashed; ask again
uint8 OPTIMAL=1     # cost equals lower_bound
uint8 FEASIBLE=2    # a plan, not proven optimal
uint8 INFEASIBLE=3  # proven to have no plan
uint8 TIMEOUT=4     # no plan within the time or memory limit, or before a cancel
uint8 INVALID=5     # the request is wrong
uint8 WITHDRAWN=6   # the map changed, and the plan with this id is no longer safe

std_msgs/Header header  # the map's frame, and the time of step 0
string id               # the request's
uint8 status
string message          # names the robots and goals at fault
string solver

uint64 cost             # steps, summed over the robots
uint64 lower_bound      # no plan costs less
uint32 makespan         # steps
float64 seconds         # spent in the solver
float64 step_duration   # seconds
float64 cell_size       # metres

RobotPlan[] robots      # in the order of the tasks

Failure[] failures      # why there are no robots; message sums them up
