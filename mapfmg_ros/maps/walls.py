"""Where a map's walls are, and which way most of them run. Lengths are in pixels."""

import math

import numpy as np
from numpy.typing import NDArray

from .obstacles import Mask
from .occupancy import Points

_MOST_POINTS = 16_000
_ROOM, _HALL = 10, 100  # cells; the sides of the tiles within which walls should line up
_BINS_A_BAND = 2
_NEARLY_AS_GOOD = 0.7  # of the best angle's score
_MOST_ANGLES = 3
# Angles here are in tenths of a degree.
_QUARTER_TURN, _ROUGH_STEP, _DISTINCT = 900, 15, 60


def outline(blocked: Mask, border: bool) -> Points:
    """The pixel corners where blocked meets free. With `border`, all beyond the map is blocked."""
    padded = np.pad(blocked, 1, constant_values=True) if border else np.pad(blocked, 1, "edge")
    corner = padded[1:, 1:]
    mixed = corner != padded[:-1, 1:]
    mixed |= corner != padded[1:, :-1]
    mixed |= corner != padded[:-1, :-1]
    rows, columns = np.divmod(np.flatnonzero(mixed), mixed.shape[1])
    return np.stack([columns, rows], axis=1).astype(np.float64)


def wall_angles(blocked: Mask, cell: float) -> list[float]:
    """The angle of most walls and any close rivals, in radians within 45° of the map's axes.

    0 comes first unless turning is clearly better, so that noise does not turn a straight map.
    """
    points = outline(blocked, border=False)
    if len(points) == 0:
        return [0.0]
    band = max(2.0, cell / 4)
    rooms, halls = (_Tiles(points, cells * cell, band) for cells in (_ROOM, _HALL))
    scores = {rough: rooms.sharpness(rough) for rough in range(0, _QUARTER_TURN, _ROUGH_STEP)}
    peaks: list[int] = []
    for rough in sorted(scores, key=scores.__getitem__, reverse=True):
        is_good = scores[rough] >= _NEARLY_AS_GOOD * max(scores.values())
        if is_good and all(abs(_folded(rough - peak)) > _DISTINCT for peak in peaks):
            peaks.append(rough)
    angles = []
    for rough in peaks[:_MOST_ANGLES]:
        best = max(range(rough - _ROUGH_STEP, rough + _ROUGH_STEP + 1), key=halls.sharpness)
        is_straight = halls.sharpness(0) >= _NEARLY_AS_GOOD * halls.sharpness(best)
        angles.append(0 if is_straight and abs(_folded(best)) <= _DISTINCT else _folded(best))
        if is_straight and rough == peaks[0]:
            angles.insert(0, 0)
    return [math.radians(tenths / 10) for tenths in dict.fromkeys(angles)]


def _folded(tenths: int) -> int:
    return (tenths + _QUARTER_TURN // 2) % _QUARTER_TURN - _QUARTER_TURN // 2


class _Tiles:
    """A sample of the outline. It goes by position, so a change to the map changes little of it."""

    def __init__(self, points: Points, side: float, band: float) -> None:
        share = 0.5 ** max(0, math.ceil(math.log2(len(points) / _MOST_POINTS)))
        point_share = max(share, min(0.25, math.sqrt(share)))
        points = points[_lots(points) < point_share]
        lots = _lots(points // side)
        kept = lots <= np.quantile(lots, share / point_share, method="higher")
        tiles = np.unique(lots[kept], return_inverse=True)[1]
        self._x, self._y = (points[kept] % side - side / 2).T * (_BINS_A_BAND / band)
        bins = math.ceil(1.5 * side * _BINS_A_BAND / band) + 4 * _BINS_A_BAND
        self._middles, self._bins = tiles * bins + bins // 2, (int(tiles.max()) + 1) * bins

    def sharpness(self, tenths: int) -> int:
        """How much neighbouring bands differ in their count of points, along and across."""
        cos, sin = math.cos(math.radians(tenths / 10)), math.sin(math.radians(tenths / 10))
        score, width = 0, _BINS_A_BAND
        for offsets in (self._x * cos + self._y * sin, self._y * cos - self._x * sin):
            bins = (offsets + self._middles).astype(np.intp)
            totals = np.bincount(bins, minlength=self._bins).cumsum()
            changes = totals[2 * width :] - 2 * totals[width:-width] + totals[: -2 * width]
            score += int(changes @ changes)
        return score


def _lots(points: Points) -> NDArray[np.float64]:
    """For each point of whole numbers, a number from 0 to 1 that looks random."""
    x, y = points.astype(np.uint64).T
    mixed = (x * np.uint64(0x9E3779B97F4A7C15)) ^ (y * np.uint64(0xC2B2AE3D27D4EB4F))
    mixed = (mixed ^ (mixed >> np.uint64(31))) * np.uint64(0xBF58476D1CE4E5B9)
    return np.asarray((mixed >> np.uint64(11)) / 2.0**53)
