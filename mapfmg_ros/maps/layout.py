"""What every source of a roadmap returns."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..model.graph import Vertices
from .clearance import Lengths
from .occupancy import Points


@dataclass(frozen=True, eq=False)
class Layout:
    """Vertices at `positions`, in metres in the map's frame, and straight edges between them.

    Each edge is listed once. One that is `one_way` runs from its first vertex to its second.
    `spans` says how far away a place may be and still snap to each vertex. Left out, that is
    the vertex's longest edge. It is never less than a cell.
    """

    positions: Points
    edges: Vertices
    one_way: NDArray[np.bool_]
    spans: Lengths | None = None

    def without(self, vertices: NDArray[np.bool_], edges: NDArray[np.bool_]) -> "Layout":
        """All but the masked vertices and edges. The rest are numbered afresh."""
        kept = ~(edges | vertices[self.edges].any(axis=1))
        numbers = (np.cumsum(~vertices) - 1).astype(np.int32)
        spans = None if self.spans is None else self.spans[~vertices]
        return Layout(
            self.positions[~vertices], numbers[self.edges[kept]], self.one_way[kept], spans
        )

    def longest_edges(self) -> Lengths:
        """For each vertex, the length of its longest edge, or 0."""
        starts, ends = self.positions[self.edges.T]
        longest = np.zeros(len(self.positions))
        np.maximum.at(longest, self.edges.ravel(), np.hypot(*(ends - starts).T).repeat(2))
        return longest
