"""Exact tests of a moving disc against the squares of blocked pixels and the map's border.

Touching counts as a hit. Apart from those of whole paths, lengths here are in pixels.
"""

import math
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .obstacles import Mask
from .occupancy import OccupancyMap, Points

Lengths = NDArray[np.float64]

# Metres. Above the rounding of vertex positions, and the roadmap keeps twice this.
MARGIN = 2e-6
_LONGEST_PIECE = 128  # pixels; keeps a long diagonal's bounding box small


def path_clears_mask(
    grid: OccupancyMap, blocked: Mask, robot_radius: float, points: ArrayLike
) -> bool:
    """Whether the robot can drive straight from each point to the next and touch nothing."""
    world = np.asarray(points, dtype=float).reshape(-1, 2)
    if not np.isfinite(world).all():
        return False
    pixels = grid.to_pixels(world)
    radius = (robot_radius + MARGIN) / grid.resolution
    if ((pixels < radius) | (pixels > (grid.width - radius, grid.height - radius))).any():
        return False
    corners = _corners(pixels)
    return all(segment_is_clear(blocked, start, end, radius) for start, end in pairwise(corners))


def segment_is_clear(blocked: Mask, start: Points, end: Points, radius: float) -> bool:
    """Whether a disc moving from start to end misses every blocked pixel."""
    (x0, y0), (x1, y1) = start.tolist(), end.tolist()
    if min(abs(x1 - x0), abs(y1 - y0)) > _LONGEST_PIECE:
        middle = (start + end) / 2
        return all(segment_is_clear(blocked, tip, middle, radius) for tip in (start, end))
    left, right = (x0, x1) if x0 < x1 else (x1, x0)
    bottom, top = (y0, y1) if y0 < y1 else (y1, y0)
    left, right = max(0, math.floor(left - radius)), max(0, math.ceil(right + radius))
    bottom, top = max(0, math.floor(bottom - radius)), max(0, math.ceil(top + radius))
    window = blocked[bottom:top, left:right]
    if not np.count_nonzero(window):
        return True
    centres = np.argwhere(window)[:, ::-1] + (left + 0.5, bottom + 0.5)
    return not _touches_squares(centres - start, end - start, radius)


def distances_to_segments(points: Points, steps: Points) -> Lengths:
    """From points to segments that run from (0, 0) to `steps`. The two broadcast."""
    squares = np.maximum((steps * steps).sum(axis=-1), 1e-30)
    shares = ((points * steps).sum(axis=-1) / squares).clip(0, 1)
    distances: Lengths = np.linalg.norm(points - shares[..., None] * steps, axis=-1)
    return distances


def clear_runs(blocked: Mask, low: float, high: float, radius: float) -> tuple[Lengths, Lengths]:
    """The starts and ends of the ranges of x where a disc is clear at every y from low to high."""
    height, width = blocked.shape
    if low < radius or high > height - radius:
        return np.empty(0), np.empty(0)
    first, last = math.floor(low - radius), min(height, math.ceil(high + radius))
    rows = np.arange(first, last)
    gaps = np.maximum(np.maximum(rows - high, low - rows - 1), 0)
    reaches = np.sqrt(np.maximum(radius**2 - gaps**2, 0))
    # Only a column's nearest blocked pixel matters. Ranks find it in two bytes a pixel.
    order = np.argsort(reaches)
    ranks = (np.argsort(order) + 1).astype(np.uint16)
    nearest = (blocked[first:last] * ranks[:, None]).max(axis=0)
    columns = np.flatnonzero(nearest)
    reach = reaches[order][nearest[columns] - 1]
    starts = np.maximum.accumulate(np.concatenate([[radius], columns + 1 + reach]))
    ends = np.minimum.accumulate(np.concatenate([columns - reach, [width - radius]])[::-1])[::-1]
    is_open = starts < ends
    return starts[is_open], ends[is_open]


def run_of(runs: tuple[Lengths, Lengths], positions: Lengths) -> NDArray[np.intp]:
    """The number of the run that holds each position, or -1."""
    starts, ends = runs
    numbers = np.searchsorted(starts, positions) - 1
    return np.where(numbers == np.searchsorted(ends, positions, side="right"), numbers, -1)


def _corners(points: Points) -> Points:
    """A path without its waits, and without the points that lie within a straight stretch."""
    if len(points) == 0:
        return points
    moved = points[np.concatenate([[True], np.diff(points, axis=0).any(axis=1)])]
    steps = np.diff(moved, axis=0)
    headings = steps / np.linalg.norm(steps, axis=1, keepdims=True)
    turns = np.abs(np.diff(headings, axis=0)).sum(axis=1) > 1e-12
    return np.concatenate([moved[:1], moved[1:-1][turns], moved[-1:]])


def _touches_squares(centres: Points, step: Points, radius: float) -> bool:
    """Whether a disc moving from (0, 0) to `step` meets a unit square around any centre."""
    beside = np.abs(centres @ (step[1], -step[0])) <= np.abs(step).sum() / 2
    if (beside & (np.abs(centres - step / 2) <= (np.abs(step) + 1) / 2).all(axis=1)).any():
        return True
    # A segment and a square that do not cross are nearest at a tip or at a corner.
    from_tips = np.maximum(np.abs([centres, centres - step]) - 0.5, 0)
    corners = centres[:, None] + [(-0.5, -0.5), (-0.5, 0.5), (0.5, -0.5), (0.5, 0.5)]
    return bool(
        np.linalg.norm(from_tips, axis=-1).min() < radius
        or distances_to_segments(corners, step).min() < radius
    )
