# The fleet's parameters, at their defaults. The planner and the fleet manager both read this file,
# and any other parameter of planner.yaml may be added. So may keepout, which names a mask file.
# A launch argument that is given wins over this file. The launch files set step_duration and
# following, and work out turn_duration unless it is given.
/**:  # any namespace
  ros__parameters:
    # From the map to a roadmap
    snap_tolerance: 0.0      # metres that a start or goal may move to a vertex; 0 is one cell
    allow_unknown: false     # whether unknown pixels are free
    occupied_threshold: 65   # pixels of this value or more block

    # The robots
    release_steps: 4         # the most cells that a robot may drive without hearing again
    arrival_tolerance: 0.0   # metres from its path's end at which a robot has arrived; 0 is automatic
    stall_timeout: 10.0      # seconds without a pose or progress, until a robot is an obstacle

    # The orders
    capacity: 1              # the most orders that a robot carries in one tour
    order_patience: 60.0     # seconds that an order may stay impossible before it fails
    reassign_timeout: 300.0  # seconds that an order with picks on board waits for its robot

    # The full plans, which clear jams and bring robots onto the roadmap
    replan_period: 1.0       # the least seconds between two requests
    plan_time: 0.3           # the planner's time limit, doubled after each timeout
    planner_timeout: 5.0     # wall-clock seconds past that limit at which a call has failed
