"""Distances between points and segments, in plain floats: they are asked for one at a time."""

import math
from collections.abc import Sequence
from itertools import pairwise

from .orders import Point


def to_segment(point: Point, start: Point, end: Point) -> float:
    dx, dy = end[0] - start[0], end[1] - start[1]
    px, py = point[0] - start[0], point[1] - start[1]
    squared = dx * dx + dy * dy
    along = min(1.0, max(0.0, (px * dx + py * dy) / squared)) if squared else 0.0
    return math.hypot(px - along * dx, py - along * dy)


def along_segment(point: Point, start: Point, end: Point) -> float:
    """How far from the start the segment's nearest point lies."""
    dx, dy = end[0] - start[0], end[1] - start[1]
    length = math.hypot(dx, dy)
    along = ((point[0] - start[0]) * dx + (point[1] - start[1]) * dy) / length if length else 0.0
    return min(max(along, 0.0), length)


def nearest_leg(point: Point, path: Sequence[Point]) -> tuple[int, float]:
    """The first of a path's legs that is nearest to a point, and how far away it is."""
    offsets = [to_segment(point, a, b) for a, b in pairwise(path)] or [math.dist(point, path[0])]
    return offsets.index(offset := min(offsets)), offset


def points_along(path: Sequence[Point]) -> list[Point]:
    """Its points, and the middle of each leg."""
    return [*path, *(((a[0] + b[0]) / 2, (a[1] + b[1]) / 2) for a, b in pairwise(path))]


def between_segments(a: Point, b: Point, c: Point, d: Point) -> float:
    if _side(a, b, c) * _side(a, b, d) < 0 and _side(c, d, a) * _side(c, d, b) < 0:
        return 0.0
    return min(to_segment(a, c, d), to_segment(b, c, d), to_segment(c, a, b), to_segment(d, a, b))


def _side(start: Point, end: Point, point: Point) -> float:
    return (end[0] - start[0]) * (point[1] - start[1]) - (end[1] - start[1]) * (point[0] - start[0])
