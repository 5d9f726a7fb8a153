# One robot of the fleet, as the manager knows it.

uint8 UNHEARD=0                # no pose has come yet, or none since it was cleared
uint8 IDLE=1                   # it stands, with nothing to do
uint8 DRIVING=2
uint8 WAITING=3                # for another robot, a plan, or the end of a pause
uint8 SERVING=4                # it stands at a pick or a station for its dwell
uint8 AWAITING_CONFIRMATION=5
uint8 HELD=6                   # it has come to the place where it is held
uint8 RETIRED=7
uint8 FAULT=8                  # stalled, silent or stranded; message says which

string name
uint8 state
string message
float64 x                      # metres, in the map's frame
float64 y
float64 yaw                    # radians
string[] orders                # their ids, the one under way first
string waiting_for             # the robot that is in its way, if there is one
float64[] path_x               # its released path
float64[] path_y
