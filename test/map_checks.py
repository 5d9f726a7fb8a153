"""What the pixels of a map say, with no roadmap."""

import math

import numpy as np
from scipy import ndimage

from mapfmg_ros.maps.clearance import path_clears_mask
from mapfmg_ros.maps.obstacles import blocked_pixels
from mapfmg_ros.maps.occupancy import UNKNOWN, OccupancyMap
from mapfmg_ros.model.errors import InvalidInputError


def path_is_clear(grid, options, points, keepout=None):
    blocked = blocked_pixels(grid, options, keepout)
    return path_clears_mask(grid, blocked, options.robot_radius, points)


def turned(grid, degrees):
    """The image turned by this angle, and placed so that the world stays where it was."""
    if degrees == 0:
        return grid
    data = ndimage.rotate(grid.data, -degrees, order=0, cval=UNKNOWN)
    yaw = grid.origin[2] - math.radians(degrees)
    middle = OccupancyMap(data, grid.resolution, (0, 0, yaw)).to_world(
        np.divide(data.shape[::-1], 2)
    )
    x, y = grid.to_world((grid.width / 2, grid.height / 2)) - middle
    return OccupancyMap(data, grid.resolution, (x, y, yaw))


def floor_points(grid, radius, count):
    """Seeded points of the largest region in which the centre of such a disc can move."""
    splits = 2 if grid.resolution > 0.04 else 1
    blocked = ((grid.data < 0) | (grid.data >= 65)).repeat(splits, 0).repeat(splits, 1)
    padded = np.pad(blocked, 1, constant_values=True)
    corners = padded[1:, 1:] | padded[:-1, 1:] | padded[1:, :-1] | padded[:-1, :-1]
    fits = ndimage.distance_transform_edt(~corners) * grid.resolution / splits >= radius - 1e-9
    if not fits.any():
        return np.empty((0, 2))
    regions = ndimage.label(fits, np.ones((3, 3)))[0]
    points = np.argwhere(regions == np.bincount(regions[fits]).argmax())[:, ::-1] / splits
    return grid.to_world(np.random.default_rng(0).choice(points, count))


def snapped(roadmap, points):
    """The vertex that a goal at each point would get, or -1."""

    def vertex(point):
        try:
            return roadmap.candidates(point)[0][0]
        except InvalidInputError:
            return -1

    return np.array([vertex(point) for point in points.tolist()])
