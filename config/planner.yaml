# Every parameter of mapfmg_planner, at its default. A change applies from the next request.
/**:  # any namespace
  ros__parameters:
    # The robots
    robot_radius: 0.0       # metres; 0 plans for points, so set it for real robots
    step_duration: 1.0      # seconds to cross one cell
    turn_duration: 0.0      # seconds for a quarter turn on the spot; 0 takes no time
    following: auto         # may a robot enter a cell as another leaves it? auto: only points may

    # From the map to a roadmap
    cell_size: 0.0          # metres; 0 is a little over the robot's diameter
    snap_tolerance: 0.0     # metres that a start or goal may move to a vertex; 0 is one cell
    allow_unknown: false    # whether unknown pixels are free
    occupied_threshold: 65  # pixels of this value or more block
    route_graph: ""         # a Nav2 route graph (GeoJSON), whose lanes robots keep to
    wait_for_keepout: false # whether a map is used only once a mask has come; read at start only

    # The search
    solver: auto            # for requests that name none
    sat_backend: ""         # the SAT solver of smt-hcbs, such as cadical195; empty is the default
    time_limit: 5.0         # seconds, for requests that give none
    max_gap: 0.0            # stop once the cost is within this fraction of the lower bound
    memory_limit: 2000.0    # megabytes for one search
    seed: 0                 # repeats a search only with threads: 1
    threads: 0              # cores that the running searches share; 0 is all

    # Several clients
    max_requests: 32        # calls open at once; more are refused
    workers: 2              # search processes; read at start only
