"""Where the lattice's lines go along one axis. Lengths are in pixels.

Evenly spaced lines miss most doors that are little wider than the robot, whatever their offset.
So the map is cut into strips, each opening across a strip votes for the lines that would pass
through it, and dynamic programming picks the best lines that are one to two cells apart.
"""

import math

import numpy as np
from numpy.typing import NDArray

from .clearance import Lengths
from .views import View

_ONE_LANE_VOTE = 4.0  # an opening with room for n > 1 lanes gives each 1 / n
_CENTRING = 0.2  # the share that a line gains by keeping its distance from walls
_UNEVEN_COST = 0.3  # for any gap above one cell
_STRETCH_COST = 2.0  # times the square of the excess, in cells
_MAX_SLOTS_A_CELL = 128


class LineChooser:
    """Chooses the x of lines that run up a view.

    Opening i lets the disc cross the strip around `heights[i]` at any x from `starts[i]` to
    `ends[i]`. A line may stand on any slot, and slots are half a pixel apart or closer.
    """

    def __init__(self, view: View, cell: float) -> None:
        self.view = view
        self._slots_a_cell = min(max(2, math.ceil(2 * cell - 1e-6)), _MAX_SLOTS_A_CELL)
        self._pitch = cell / self._slots_a_cell
        self._slots = math.ceil(view.width / self._pitch) + 1
        depth = max(1.0, cell / 2)
        # Strips lie within their pixels, so that a point robot does not touch the next row.
        lows = np.arange(0.25, view.height, depth)
        runs = [view.runs(low, low + depth - 0.5) for low in lows.tolist()]
        self.starts, self.ends = (np.concatenate(side) for side in zip(*runs, strict=True))
        self.heights = np.repeat(lows + depth / 2 - 0.25, [len(run[0]) for run in runs])
        lanes = np.ceil((self.ends - self.starts) / cell)
        self.votes: Lengths = np.where(lanes == 1, _ONE_LANE_VOTE, 1 / lanes)

    def choose(self) -> Lengths:
        """The lines that the votes favour, in rising order."""
        slots = _best_chain(self._scores(), self._slots_a_cell)
        return slots.astype(np.float64) * self._pitch

    def missed(self, lines: Lengths) -> NDArray[np.intp]:
        """The openings through which none of these lines passes."""
        return np.flatnonzero(
            lines.searchsorted(self.starts, "right") == lines.searchsorted(self.ends)
        )

    def _scores(self) -> Lengths:
        first = np.floor(self.starts / self._pitch).astype(np.intp) + 1
        stop = np.ceil(self.ends / self._pitch).astype(np.intp)
        # Each further slot of distance from a wall is worth less than the one before.
        bonuses = 1 / np.arange(1, self._slots_a_cell // 2 + 1)
        changes = np.zeros(self._slots + 1)
        for inset, share in enumerate([1.0, *(_CENTRING * bonuses / bonuses.sum())]):
            fits = first + inset < stop - inset
            votes = self.votes[fits] * share
            changes += np.bincount(first[fits] + inset, votes, len(changes))
            changes -= np.bincount(stop[fits] - inset, votes, len(changes))
        return np.cumsum(changes)[:-1].round(9)


def _best_chain(scores: Lengths, cell: int) -> NDArray[np.intp]:
    """The slots, `cell` to 2 * `cell` - 1 apart, with the highest score less the cost of gaps."""
    gaps = np.arange(cell, 2 * cell)
    costs = _UNEVEN_COST * (gaps > cell) + _STRETCH_COST * (gaps / cell - 1) ** 2
    best, previous = scores.copy(), np.full(len(scores), -1)
    for start in range(cell, len(scores), cell):
        slots = np.arange(start, min(start + cell, len(scores)))
        sources = slots[:, None] - gaps
        totals = np.where(sources >= 0, best[sources.clip(0)] - costs, -np.inf)
        gain = totals.max(axis=1)
        best[slots] += gain.clip(0)
        previous[slots] = np.where(gain >= 0, slots - gaps[totals.argmax(axis=1)], -1)
    chain = [int(best.argmax())]
    while previous[chain[-1]] >= 0:
        chain.append(int(previous[chain[-1]]))
    # Past the last vote the lines go on evenly, since a dead end has no opening that could vote.
    return np.array([*chain[::-1], *range(chain[0] + cell, len(scores), cell)])
