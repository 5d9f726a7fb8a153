"""A graph as few straight lines, for drawing."""

import math

import numpy as np
from numpy.typing import NDArray

from ..maps.occupancy import Points
from ..maps.route_graph import RouteGraph
from ..model.components import Labels, components
from ..model.graph import Graph

_DIRECTIONS = 20_000  # in a half turn; edges that differ by more are not joined


def graph_lines(graph: Graph) -> list[Points]:
    """Pairs of ends: of two-way lines, of one-way lines, and of both again where cut off.

    What a robot cannot drive to from the largest part, and back, is cut off.
    """
    if graph.coordinates is None or graph.size == 0:
        return []
    is_main = ranked_parts(graph) == 0
    is_alone = np.bincount(graph.edges.ravel(), minlength=graph.size) == 0
    is_alone[list(graph.closed)] = False
    dots = np.repeat(np.flatnonzero(is_alone), 2).reshape(-1, 2)
    edges = np.concatenate([graph.edges, dots])
    one_way = np.concatenate([graph.one_way, np.zeros(len(dots), dtype=bool)])
    kinds = 2 * ~is_main[edges].all(axis=1) + one_way
    return [_joined(graph.coordinates, edges[kinds == kind], kind % 2 == 1) for kind in range(4)]


def drawn_lines(graph: RouteGraph) -> list[Points]:
    """As `graph_lines`, for lanes that no map has checked, so that none counts as cut off."""
    points = {node.id: (node.x, node.y) for node in graph.nodes}
    arcs = {(points[edge.start], points[edge.end]) for edge in graph.edges}
    two_way = sorted(arc for arc in arcs if arc[::-1] in arcs and arc[0] < arc[1])
    one_way = sorted(arc for arc in arcs if arc[::-1] not in arcs)
    return [np.array(each, dtype=np.float64).reshape(-1, 2) for each in (two_way, one_way, [], [])]


def ranked_parts(graph: Graph) -> Labels:
    """For each vertex, the rank by size of its strongly connected part. The largest is 0."""
    _, parts, sizes = np.unique(graph.strong_components, return_inverse=True, return_counts=True)
    return np.argsort(np.argsort(-sizes, kind="stable"))[parts]


def _joined(points: Points, edges: NDArray[np.integer], is_one_way: bool) -> Points:
    """Edges that meet at a vertex and run the same way become one line."""
    if len(edges) == 0:
        return np.empty((0, 2))
    x, y = (points[edges[:, 1]] - points[edges[:, 0]]).T
    period = _DIRECTIONS * (2 if is_one_way else 1)
    directions = np.rint(np.arctan2(y, x) / math.pi * _DIRECTIONS).astype(np.int64) % period
    keys = edges.astype(np.int64) * period + directions[:, None]
    ends, pairs = np.unique(keys.ravel(), return_inverse=True)
    lines = components(len(ends), pairs.reshape(-1, 2))
    at, angles = points[ends // period], ends % period * math.pi / _DIRECTIONS
    order = np.lexsort((at[:, 0] * np.cos(angles) + at[:, 1] * np.sin(angles), lines))
    _, firsts, counts = np.unique(lines[order], return_index=True, return_counts=True)
    joined: Points = at[order[np.stack([firsts, firsts + counts - 1], axis=1).ravel()]]
    return joined
