import numpy as np

from mapfmg_ros import Problem, Status, Task, solve
from mapfmg_ros.maps.occupancy import OccupancyMap
from mapfmg_ros.maps.roadmap import RoadmapOptions, build_roadmap


def test_following_is_refused_on_cells_made_without_it():
    floor = OccupancyMap(np.zeros((60, 60), dtype=np.int8), 0.05)
    tasks = [Task("a", (1.0, 1.0), [(2.0, 2.0)])]
    narrow, wide = (build_roadmap(floor, RoadmapOptions(0.25, following=f)) for f in (None, True))
    refused = solve(Problem(narrow, tasks, following=True))
    assert refused.status is Status.INVALID
    assert "collide with following: true" in refused.message
    assert solve(Problem(wide, tasks, following=True)).found
