"""The simulated robots' collisions, with walls and with robots that stand."""

import numpy as np
import pytest

from mapfmg_ros.maps.clearance import path_clears_mask
from mapfmg_ros.maps.occupancy import OccupancyMap
from mapfmg_ros.simulation.options import DiscOptions
from mapfmg_ros.simulation.robots import DiscFleet
from mapfmg_ros.simulation.wall_check import wall_check


@pytest.mark.parametrize("yaw", [0.0, 0.4])
def test_a_leg_is_judged_as_a_path_is(yaw):
    rng = np.random.default_rng(0)
    walls = rng.random((60, 80)) < 0.01
    grid = OccupancyMap(walls * 100, 0.1, (-1.0, 2.0, yaw))
    starts = grid.to_world(rng.uniform(-2, (82, 62), (400, 2)))
    ends = starts + rng.uniform(-0.6, 0.6, starts.shape) * rng.integers(0, 2, starts.shape)
    legs = list(zip(map(tuple, starts), map(tuple, ends), strict=True))
    verdicts = list(map(wall_check(grid, walls, 0.25), legs))
    assert verdicts == [path_clears_mask(grid, walls, 0.25, leg) for leg in legs]
    assert 50 < sum(verdicts) < 350


def test_a_standing_robot_is_still_hit_and_its_delay_still_runs_out():
    fleet = DiscFleet([(0.0, 0.0), (2.0, 0.0)], DiscOptions(0.25))
    driving, standing = fleet.discs
    driving.follow([(0.0, 0.0), (4.0, 0.0)])
    standing.held_up = 1.0
    for _ in range(50):
        fleet.advance(0.2)
    assert (fleet.collisions, standing.held_up) == (1, 0)
    assert fleet.positions.tolist() == [[4, 0], [2, 0]]
