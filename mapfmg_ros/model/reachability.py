"""Which vertices can be reached from which, where some edges are one-way."""

import numpy as np
from numpy.typing import NDArray

from .components import Labels

_REMEMBERED = 64  # searches


class Reachability:
    def __init__(self, size: int, arcs: NDArray[np.int32]) -> None:
        from scipy.sparse import csr_matrix  # slow to import, and most graphs have no such edges
        from scipy.sparse.csgraph import connected_components

        ones = np.ones(len(arcs))
        count, found = connected_components(
            csr_matrix((ones, arcs.T), shape=(size, size)), connection="strong"
        )
        lowest = np.unique(found, return_index=True)[1]
        self.labels: Labels = lowest[found]  # the lowest vertex of each one's strong component
        self._component = found
        self._between = csr_matrix((ones, found[arcs].T), shape=(count, count))
        self._searches: dict[int, NDArray[np.bool_]] = {}

    def joins(self, first: int, second: int) -> bool:
        source, target = self._component[first], self._component[second]
        return bool(source == target or self._reached(int(source))[target])

    def reachable_from(self, vertex: int) -> NDArray[np.bool_]:
        return self._reached(int(self._component[vertex]))[self._component]

    def _reached(self, component: int) -> NDArray[np.bool_]:
        from scipy.sparse.csgraph import breadth_first_order

        mask = self._searches.get(component)
        if mask is None:
            mask = np.zeros(self._between.shape[0], dtype=bool)
            mask[breadth_first_order(self._between, component, return_predecessors=False)] = True
            if len(self._searches) >= _REMEMBERED:
                self._searches = {}
            self._searches[component] = mask
        return mask
