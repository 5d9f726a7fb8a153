"""Finds the points that lie in boxes.

Not scipy's KDTree, whose import takes longer than building most roadmaps.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .occupancy import Points

Numbers = NDArray[np.intp]

_BOXES_AT_ONCE = 20_000
_MOST_STRIPS = 100_000


class PointIndex:
    """Points sorted by x within strips of y. A box may also yield points just outside it."""

    def __init__(self, points: Points, strip: float) -> None:
        self._corner = points.min(axis=0) if len(points) else np.zeros(2)
        x, y = (points - self._corner).T
        self._left, self._bottom = float(self._corner[0]), float(self._corner[1])
        self._strip = max(strip, float(y.max(initial=0)) / _MOST_STRIPS)
        self._width = float(x.max(initial=0))
        strips = np.floor(y / self._strip)
        self._last = int(strips.max(initial=0))
        keys = strips * (self._width + 1) + x
        self._order = np.argsort(keys, kind="stable")
        self._keys = keys[self._order]

    def around(self, x: float, y: float, reach: float) -> Numbers:
        """The points in a square that reaches this far from (x, y), in rising order."""
        x, y, keys = x - self._left, y - self._bottom, self._key_list
        left, right = max(x - reach, 0.0), min(x + reach, self._width)
        first, last = (math.floor((y + side) / self._strip) for side in (-reach, reach))
        found: list[int] = []
        for strip in range(max(first, 0), min(last, self._last) + 1):
            base = strip * (self._width + 1)
            found += range(bisect_left(keys, base + left), bisect_right(keys, base + right))
        return np.sort(self._order.take(found))

    def in_boxes(self, lows: Points, highs: Points) -> Iterator[tuple[Numbers, Numbers]]:
        """Batches of pairs, as the number of a box and the number of a point in it."""
        for start in range(0, len(lows), _BOXES_AT_ONCE):
            low, high = (
                side[start : start + _BOXES_AT_ONCE] - self._corner for side in (lows, highs)
            )
            first = np.floor(low[:, 1] / self._strip).clip(0, self._last + 1).astype(np.intp)
            last = np.floor(high[:, 1] / self._strip).clip(-1, self._last).astype(np.intp)
            boxes, strips = ranges(first, last + 1)
            bases = strips * (self._width + 1)
            rows, found = ranges(
                self._keys.searchsorted(bases + np.maximum(low[boxes, 0], 0)),
                self._keys.searchsorted(bases + np.minimum(high[boxes, 0], self._width), "right"),
            )
            yield boxes[rows] + start, self._order[found]

    @cached_property
    def _key_list(self) -> list[float]:
        keys: list[float] = self._keys.tolist()
        return keys


def ranges(starts: Numbers, stops: Numbers) -> tuple[Numbers, Numbers]:
    """Every value of many ranges, as the number of its range and the value."""
    counts = np.maximum(stops - starts, 0)
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (starts + counts - np.cumsum(counts))[owners]
