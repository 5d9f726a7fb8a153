"""A problem's one-way pairs of cells, checked and laid on its grid."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .errors import InvalidInputError
from .failure import Failure, FailureCode
from .graph import Graph
from .grid_graph import GridGraph
from .limits import MAX_FAILURES
from .task import Place
from .text import show

_LISTS = (list, tuple, np.ndarray)


def with_one_way(graph: Graph, pairs: Sequence[Sequence[Place]]) -> Graph:
    """The grid with these edges one-way, or InvalidInputError with every pair at fault."""
    if not isinstance(pairs, _LISTS):
        raise InvalidInputError("one_way must be a list of pairs of cells")
    if len(pairs) == 0:
        return graph
    if not isinstance(graph, GridGraph):
        raise InvalidInputError(
            "one_way needs a grid; give a Nav2 map a route_graph, or use a networkx.DiGraph"
        )
    numbers: dict[tuple[int, int], int] = {}
    failures = []
    for number, pair in enumerate(pairs):
        try:
            tail, head = _arc(graph, pair)
            if (head, tail) in numbers:
                raise InvalidInputError(
                    f"is pair {numbers[head, tail]} reversed; leave both out for a two-way edge"
                )
            numbers[tail, head] = number
        except InvalidInputError as error:
            detail = f"one_way pair {number}, {show(pair)}, {error}"
            failures.append(Failure(FailureCode.INVALID_INPUT, detail=detail))
    if failures:
        raise InvalidInputError(*failures[:MAX_FAILURES])
    listed = np.array(list(numbers), dtype=np.int64) @ (graph.size, 1)
    edges = graph.edges.astype(np.int64)
    forwards, backwards = (np.isin(edges @ by, listed) for by in ((graph.size, 1), (1, graph.size)))
    turned = np.where(backwards[:, None], graph.edges[:, ::-1], graph.edges)
    return graph.with_edges(turned, graph.one_way | forwards | backwards)


def _arc(grid: GridGraph, pair: Any) -> tuple[int, int]:
    if not isinstance(pair, _LISTS) or len(pair) != 2:
        raise InvalidInputError("is not two cells, such as [[0, 0], [1, 0]]")
    vertices = []
    for cell in pair:
        try:
            vertices.append(grid.candidates(cell)[0][0])
        except InvalidInputError as error:
            raise InvalidInputError(f"holds {show(cell)}, which {error}") from None
    (x0, y0), (x1, y1) = (map(int, cell) for cell in pair)
    if abs(x1 - x0) + abs(y1 - y0) != 1:
        raise InvalidInputError("is not two cells that share a side; list a lane step by step")
    return vertices[0], vertices[1]
