"""The map as the lattice sees it, with its lines along x. Lengths are in pixels."""

import math
from abc import ABC, abstractmethod

import numpy as np

from .clearance import Lengths, clear_runs, segment_is_clear
from .obstacles import Mask
from .occupancy import Points
from .walls import outline


class View(ABC):
    """A frame that holds the whole map. The rows of `axes` are its x and y in the map's frame."""

    def __init__(self, blocked: Mask, radius: float, axes: Points) -> None:
        self._blocked, self._radius, self._axes = blocked, radius, axes
        height, width = blocked.shape
        corners = np.array([(0, 0), (width, 0), (0, height), (width, height)]) @ axes.T
        self._corner = corners.min(axis=0)
        self.width, self.height = np.ceil(corners.max(axis=0) - self._corner).astype(int).tolist()

    @abstractmethod
    def runs(self, low: float, high: float) -> tuple[Lengths, Lengths]:
        """The starts and ends of the ranges of x where the disc is clear from y low to high."""

    def to_map(self, points: Points) -> Points:
        return np.asarray((points + self._corner) @ self._axes)

    def is_clear(self, start: Points, end: Points) -> bool:
        return segment_is_clear(self._blocked, self.to_map(start), self.to_map(end), self._radius)


class _StraightView(View):
    def __init__(self, blocked: Mask, radius: float, swapped: bool) -> None:
        super().__init__(blocked, radius, np.eye(2)[::-1] if swapped else np.eye(2))
        self._rows = np.ascontiguousarray(blocked.T) if swapped else blocked

    def runs(self, low: float, high: float) -> tuple[Lengths, Lengths]:
        return clear_runs(self._rows, low, high, self._radius)


class _TurnedView(View):
    """Works from the corners of the outline, since turning the image would thicken every wall."""

    def __init__(self, blocked: Mask, radius: float, axes: Points, corners: Points) -> None:
        super().__init__(blocked, radius, axes)
        x, y = (corners @ axes.T - self._corner).T
        order = np.argsort(y, kind="stable")
        self._x, self._y = x[order], y[order]
        # A disc that keeps this far from two corners also clears the side between them.
        self._reach = math.hypot(radius, 0.5) + 1e-6

    def runs(self, low: float, high: float) -> tuple[Lengths, Lengths]:
        first, last = self._y.searchsorted([low - self._reach, high + self._reach])
        x, y = self._x[first:last], self._y[first:last]
        gaps = np.maximum(np.maximum(y - high, low - y), 0)
        reaches = np.sqrt(np.maximum(self._reach**2 - gaps**2, 0))
        starts, ends = np.sort(x + reaches)[:-1], np.sort(x - reaches)[1:]
        starts, ends = starts[starts < ends], ends[starts < ends]
        # The inside of a thick wall is far from the outline too.
        middles = np.stack([(starts + ends) / 2, np.full(len(starts), low)], axis=1)
        columns, rows = np.floor(self.to_map(middles)).astype(np.intp).T
        height, width = self._blocked.shape
        free = (columns >= 0) & (columns < width) & (rows >= 0) & (rows < height)
        free[free] = ~self._blocked[rows[free], columns[free]]
        return starts[free], ends[free]


def views_at(angle: float, blocked: Mask, radius: float) -> tuple[View, View]:
    """The view whose x runs at this angle to the map's, and the same with x and y swapped."""
    if angle == 0:
        return _StraightView(blocked, radius, False), _StraightView(blocked, radius, True)
    cos, sin = math.cos(angle), math.sin(angle)
    axes, corners = np.array([(cos, sin), (-sin, cos)]), outline(blocked, border=True)
    return (
        _TurnedView(blocked, radius, axes, corners),
        _TurnedView(blocked, radius, axes[::-1], corners),
    )
