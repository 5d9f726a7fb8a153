"""Which parts of the floor hang together."""

from itertools import pairwise

import numpy as np

from ..model.components import components
from .clearance import clear_runs, run_of
from .obstacles import Mask
from .occupancy import Points


class FreeSpace:
    """The regions in which a disc can move freely, to half a pixel. Lengths are in pixels."""

    def __init__(self, blocked: Mask, radius: float) -> None:
        heights = (np.arange(2 * blocked.shape[0] + 1) / 2).tolist()
        self._runs = [clear_runs(blocked, y, y, radius) for y in heights]
        self._firsts = np.cumsum([0] + [len(starts) for starts, _ in self._runs])
        links = []
        for line, (below, above) in enumerate(pairwise(self._runs)):
            # Two runs overlap exactly when one starts within the other.
            for runs, others, own, other in (
                (below, above, line, line + 1),
                (above, below, line + 1, line),
            ):
                found = run_of(others, runs[0] + 1e-9)
                hits = np.flatnonzero(found >= 0)
                links.append([hits + self._firsts[own], found[hits] + self._firsts[other]])
        self._labels = components(int(self._firsts[-1]), np.concatenate(links, axis=1).T)

    def region_at(self, point: Points) -> int:
        """The number of the region that holds this point, or -1."""
        for line in (int(np.floor(2 * point[1])), int(np.ceil(2 * point[1]))):
            if (run := run_of(self._runs[line], point[:1])[0]) >= 0:
                return int(self._labels[self._firsts[line] + run])
        return -1

    def joins(self, first: Points, second: Points) -> bool:
        return self.region_at(first) == self.region_at(second) != -1
