"""A networkx graph, directed or not, as a graph that robots move on."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import InvalidInputError
from .failure import Failure, FailureCode
from .graph import Graph, Vertices, as_point
from .task import Place
from .text import show


class NetworkGraph(Graph):
    """A place is a node, and each edge takes one step. Headings come from the nodes' `pos`."""

    snaps = False

    def __init__(self, network: Any) -> None:
        self._nodes: list[Place] = list(network.nodes)
        self._index = {node: vertex for vertex, node in enumerate(network.nodes)}
        self._positions = [position for _, position in network.nodes(data="pos")]
        arcs = {(self._index[a], self._index[b]) for a, b in network.edges() if a != b}
        if not network.is_directed():
            arcs |= {(b, a) for a, b in arcs}
        edges = sorted((a, b) for a, b in arcs if a < b or (b, a) not in arcs)
        one_way = [(b, a) not in arcs for a, b in edges]
        super().__init__(len(self._nodes), np.array(edges, dtype=np.int32), one_way)

    @cached_property
    def why_no_headings(self) -> str:
        for node, position in zip(self._nodes, self._positions, strict=True):
            if position is None:
                return f"node {show(node)} has no attribute 'pos'; give each node pos=(x, y)"
            try:
                as_point(position)
            except InvalidInputError as error:
                return f"the 'pos' of node {show(node)} {error}"
        first, second = self._plane[self.edges.T]
        for edge in self.edges[(first == second).all(axis=1)]:
            names = " and ".join(map(show, self.places(edge)))
            return f"the neighbours {names} have the same 'pos'"
        return ""

    @cached_property
    def _plane(self) -> NDArray[np.float64]:
        return np.array(self._positions, dtype=np.float64).reshape(-1, 2)

    def _find(self, place: Place) -> int:
        try:
            return self._index.get(tuple(place) if isinstance(place, list) else place, -1)
        except TypeError:
            return -1

    def candidates(self, place: Place) -> list[tuple[int, float]]:
        vertex = self._find(place)
        if vertex < 0:
            raise InvalidInputError(
                Failure(FailureCode.OFF_MAP, detail="it is not a node of the graph")
            )
        return [(vertex, 0.0)]

    def places(self, vertices: Vertices) -> list[Place]:
        return [self._nodes[vertex] for vertex in vertices.tolist()]

    def vertices(self, places: Sequence[Place]) -> Vertices:
        return np.array([self._find(place) for place in places], dtype=np.int32)
