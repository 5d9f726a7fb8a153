"""The clearance test on a map alone, with no roadmap."""

from mapfmg_ros.maps.clearance import path_clears_mask
from mapfmg_ros.maps.obstacles import blocked_pixels


def path_is_clear(grid, options, points, keepout=None):
    blocked = blocked_pixels(grid, options, keepout)
    return path_clears_mask(grid, blocked, options.robot_radius, points)
