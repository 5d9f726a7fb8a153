# An order has changed its state, or one of its locations has been served.

uint8 QUEUED=0
uint8 ASSIGNED=1
uint8 BLOCKED=2  # no robot can do it now; unless it only waits for a robot, it fails after order_patience
uint8 DONE=3
uint8 FAILED=4
uint8 CANCELLED=5
uint8 REFUSED=6  # of a submission only: the order that already has this id goes on

std_msgs/Header header            # the map's frame, and the time of the change
string id
uint8 state
string robot                      # while ASSIGNED, and at the end if the order had one
uint32 picks_done                 # starts again at 0 if the order goes to another robot
uint32 picks
string message                    # why it is held up, has failed or was taken from its robot
builtin_interfaces/Time received

Location[<=1] served    # what the robot has just served, if that is the news
bool served_is_station

int32 priority
Location[<=1] awaiting  # where the robot stands until confirm_pick is called
