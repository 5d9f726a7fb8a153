"""Exact tests of a moving disc against the squares of blocked pixels and the map's border.

Touching counts as a hit. Apart from those of whole paths, lengths here are in pixels.
"""

import math
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from .nearby import ranges
from .obstacles import Mask
from .occupancy import OccupancyMap, Points

Lengths = NDArray[np.float64]

# Metres. Above the rounding of vertex positions, and the roadmap keeps twice this.
MARGIN = 2e-6
SIGHT = 1e-6  # the radius of a line of sight
_LONGEST_PIECE = 128  # pixels; keeps a long diagonal's bounding box small
_PIXELS_AT_ONCE = 1 << 21
_HALF_DIAGONAL = 0.7072


def path_clears_mask(
    grid: OccupancyMap, blocked: Mask, robot_radius: float, points: ArrayLike
) -> bool:
    """Whether the robot can drive straight from each point to the next and touch nothing."""
    world = np.asarray(points, dtype=float).reshape(-1, 2)
    if not np.isfinite(world).all():
        return False
    pixels = grid.to_pixels(world)
    radius = (robot_radius + MARGIN) / grid.resolution
    if not _within_border(blocked, pixels, radius).all():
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
    return not len(_touched_squares(centres - start, (end - start)[None], radius))


def segments_are_clear(blocked: Mask, starts: Points, ends: Points, radius: float) -> Mask:
    """As `segment_is_clear` for many at once. The map's border counts too."""
    clear = _within_border(blocked, starts, radius) & _within_border(blocked, ends, radius)
    counts = np.where(clear, np.abs(ends - starts).max(axis=1) // _LONGEST_PIECE + 1, 0)
    owners, ranks = ranges(np.zeros(len(counts), dtype=np.intp), counts.astype(np.intp))
    steps = (ends - starts)[owners] / counts[owners, None]
    tails = starts[owners] + ranks[:, None] * steps
    lows = np.floor(np.minimum(tails, tails + steps) - radius).astype(np.intp)
    sizes = np.ceil(np.maximum(tails, tails + steps) + radius).astype(np.intp) - lows
    # Pieces whose windows round up to the same size are looked at together.
    sizes = np.minimum(-(-sizes // 4) * 4, blocked.shape[::-1])
    lows = np.minimum(lows, blocked.shape[::-1] - sizes).clip(0)
    kinds = sizes[:, 0] * (blocked.shape[0] + 1) + sizes[:, 1]
    for kind in sorted(set(kinds.tolist())):
        width, height = divmod(kind, blocked.shape[0] + 1)
        windows = sliding_window_view(blocked, (height, width))
        alike = np.flatnonzero(kinds == kind)
        for pieces in np.array_split(alike, len(alike) * width * height // _PIXELS_AT_ONCE + 1):
            hits = np.flatnonzero(windows[lows[pieces, 1], lows[pieces, 0]])
            which = pieces[hits // (width * height)]
            centres = np.stack([hits % width, hits // width % height], axis=1) + 0.5
            centres += lows.take(which, axis=0) - tails.take(which, axis=0)
            touched = _touched_squares(centres, steps.take(which, axis=0), radius)
            clear[owners[which[touched]]] = False
    return clear


def distances_to_segments(points: Points, steps: Points) -> Lengths:
    """From points to segments that run from (0, 0) to `steps`. The two broadcast."""
    x, y, dx, dy = points[..., 0], points[..., 1], steps[..., 0], steps[..., 1]
    shares = (x * dx + y * dy) / np.maximum(dx * dx + dy * dy, 1e-30)
    shares = np.minimum(np.maximum(shares, 0), 1)
    distances: Lengths = np.sqrt((x - shares * dx) ** 2 + (y - shares * dy) ** 2)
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


def _within_border(blocked: Mask, points: Points, radius: float) -> Mask:
    inside = (points >= radius) & (points <= np.array(blocked.shape[::-1]) - radius)
    return np.asarray(inside.all(axis=1))


def _touched_squares(centres: Points, steps: Points, radius: float) -> NDArray[np.intp]:
    """Which unit squares a disc meets as it moves from (0, 0) by one step, or by one for each."""
    near = np.flatnonzero(distances_to_segments(centres, steps) < radius + _HALF_DIAGONAL)
    if not len(near):
        return near
    centres, steps = centres[near], steps if len(steps) == 1 else steps[near]
    sides = centres[:, 0] * steps[:, 1] - centres[:, 1] * steps[:, 0]
    beside = np.abs(sides) <= np.abs(steps).sum(axis=1) / 2
    crossed = beside & (np.abs(centres - steps / 2) <= (np.abs(steps) + 1) / 2).all(axis=1)
    # A segment and a square that do not cross are nearest at a tip or at a corner.
    from_tips = np.maximum(np.abs([centres, centres - steps]) - 0.5, 0)
    corners = centres[:, None] + [(-0.5, -0.5), (-0.5, 0.5), (0.5, -0.5), (0.5, 0.5)]
    at_tip = np.hypot(from_tips[..., 0], from_tips[..., 1]).min(axis=0) < radius
    at_corner = distances_to_segments(corners, steps[:, None]).min(axis=1) < radius
    touched: NDArray[np.intp] = near[crossed | at_tip | at_corner]
    return touched
