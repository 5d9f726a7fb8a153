"""Seeded floors of rooms, doors and aisles at random angles."""

import math
from itertools import pairwise

import numpy as np

from mapfmg_ros.maps.occupancy import OccupancyMap


class Drawing:
    """A solid block out of which rectangles are cut, in metres."""

    def __init__(self, width, height, resolution=0.05):
        self.resolution = resolution
        self.data = np.full((round(height / resolution), round(width / resolution)), 100, np.int8)
        self.y, self.x = (np.indices(self.data.shape) + 0.5) * resolution

    def rectangle(self, middle, length, width, angle=0.0, value=0):
        x, y, cos, sin = self.x - middle[0], self.y - middle[1], math.cos(angle), math.sin(angle)
        inside = (abs(x * cos + y * sin) < length / 2) & (abs(y * cos - x * sin) < width / 2)
        self.data[inside] = value
        return self

    def aisle(self, start, end, width):
        angle = math.atan2(end[1] - start[1], end[0] - start[0])
        return self.rectangle(np.add(start, end) / 2, math.dist(start, end) + width, width, angle)

    def grid(self):
        return OccupancyMap(self.data, self.resolution)


def random_floor(seed, radius):
    """Rooms joined by aisles, each split by a wall with a door, and some dead ends."""
    rng = np.random.default_rng(seed)
    drawing = Drawing(16, 16, rng.choice([0.04, 0.05, 0.1]))

    def narrow():
        return 2 * (radius + 0.05) + drawing.resolution + rng.uniform(0, 0.3)

    middles = np.array([(4, 4), (12, 4), (12, 12), (4, 12)]) + rng.uniform(-0.7, 0.7, (4, 2))
    rooms = [(middle, *rng.uniform(2.5, 5, 2), rng.uniform(0, math.pi)) for middle in middles]
    for start, end in pairwise(middles):
        drawing.aisle(start, end, narrow())
    for room in rooms:
        angle = rng.uniform(0, 2 * math.pi)
        drawing.aisle(room[0], room[0] + 4 * np.array([math.cos(angle), math.sin(angle)]), narrow())
        drawing.rectangle(*room)
    for middle, length, _, angle in rooms:
        along = np.array([math.cos(angle), math.sin(angle)])
        drawing.rectangle(middle, length, 0.2, angle, value=100)
        drawing.rectangle(middle + along * rng.uniform(-0.3, 0.3) * length, narrow(), 0.4, angle)
    return drawing.grid()
