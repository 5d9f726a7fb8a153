"""Which of a map's pixels block a robot, keepout zones included."""

from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from .occupancy import OccupancyMap
from .options import RoadmapOptions

Mask = NDArray[np.bool_]

_PIXELS_AT_ONCE = 1 << 18
_SLIVER = 1e-3  # of a pixel; an overlap this thin is rounding

_latest: WeakKeyDictionary[OccupancyMap, tuple[object, Mask]] = WeakKeyDictionary()


def blocked_pixels(
    grid: OccupancyMap, options: RoadmapOptions, keepout: OccupancyMap | None = None
) -> Mask:
    """A read-only mask shaped like the map. The latest is remembered while the map lives."""
    # A map that is its own keepout must not keep itself alive through its entry.
    keepout = None if keepout is grid else keepout
    key = (options.occupied_threshold, options.allow_unknown, keepout)
    known = _latest.get(grid)
    if known is not None and known[0] == key:
        return known[1]
    blocked = wall_pixels(grid, options)
    if keepout is not None:
        blocked |= _projected(keepout.data >= options.occupied_threshold, keepout, grid)
    blocked.flags.writeable = False
    _latest[grid] = (key, blocked)
    return blocked


def wall_pixels(grid: OccupancyMap, options: RoadmapOptions) -> Mask:
    """The pixels that the map itself blocks."""
    blocked = grid.data >= options.occupied_threshold
    if not options.allow_unknown:
        blocked |= grid.data < 0
    return blocked


def _projected(zones: Mask, keepout: OccupancyMap, grid: OccupancyMap) -> Mask:
    """The map's pixels whose bounding box, in the keepout's frame, overlaps a zone."""
    frames = [(each.data.shape, each.resolution, each.origin) for each in (keepout, grid)]
    if frames[0] == frames[1]:
        return zones
    totals = np.zeros((keepout.height + 1, keepout.width + 1), dtype=np.int32)
    totals[1:, 1:] = zones
    np.cumsum(totals, axis=0, out=totals)
    np.cumsum(totals, axis=1, out=totals)
    first, right, above = keepout.to_pixels(grid.to_world([[0.5, 0.5], [1.5, 0.5], [0.5, 1.5]]))
    along, up = right - first, above - first
    half = (np.abs(along) + np.abs(up)) / 2 * (1 - _SLIVER)
    covered = np.empty(grid.data.shape, dtype=bool)
    columns, batch = np.arange(grid.width), max(1, _PIXELS_AT_ONCE // grid.width)
    for start in range(0, grid.height, batch):
        rows = np.arange(start, min(start + batch, grid.height))[:, None]
        x0, x1 = _span(first[0] + columns * along[0] + rows * up[0], half[0], keepout.width)
        y0, y1 = _span(first[1] + columns * along[1] + rows * up[1], half[1], keepout.height)
        inside = totals[y1, x1] - totals[y0, x1] - totals[y1, x0] + totals[y0, x0]
        covered[start : start + batch] = inside > 0
    return covered


def _span(
    centres: NDArray[np.float64], half: float, size: int
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    low, high = np.floor(centres - half), np.ceil(centres + half)
    return low.clip(0, size).astype(np.intp), high.clip(0, size).astype(np.intp)
