"""A route graph's lanes as they were drawn, and the points at which they need a vertex."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..model.errors import InvalidInputError
from .clearance import Lengths, distances_to_segments
from .occupancy import Points
from .route_graph import MAX_ROUTE_FEATURES, RouteEdge, RouteGraph

_ROUNDING = 1e-9


class Lane(NamedTuple):
    """From one of the drawn points to another. `edge` names it in messages."""

    start: int
    end: int
    two_way: bool
    edge: RouteEdge


class DrawnLanes:
    """Nodes on one spot are one point, and the edges between two points are one lane.

    Both are sorted by position, so the order of the file changes nothing.
    """

    def __init__(self, graph: RouteGraph) -> None:
        spots = {node.id: (round(node.x, 6), round(node.y, 6)) for node in graph.nodes}
        edges: dict[tuple[tuple[float, float], ...], RouteEdge] = {}
        for edge in sorted(graph.edges):
            if spots[edge.start] != spots[edge.end]:
                edges.setdefault((spots[edge.start], spots[edge.end]), edge)
        used = sorted({spot for ends in edges for spot in ends})
        numbers = {spot: number for number, spot in enumerate(used)}
        self.points: Points = np.array(used, dtype=float).reshape(-1, 2)
        self.lanes = [
            Lane(numbers[start], numbers[end], (end, start) in edges, edge)
            for (start, end), edge in sorted(edges.items())
            if start < end or (end, start) not in edges
        ]
        self.starts: Points = self.points[[lane.start for lane in self.lanes]]
        self.steps: Points = self.points[[lane.end for lane in self.lanes]] - self.starts

    def distances(self, point: Points, lanes: list[int] | slice = slice(None)) -> Lengths:
        """From a point to these lanes."""
        return distances_to_segments(point - self.starts[lanes], self.steps[lanes])

    def share(self, point: Points, lane: int) -> float:
        """How far along a lane a point lies: 0 beside its start, and 1 beside its end."""
        step = self.steps[lane]
        return float((point - self.starts[lane]) @ step / (step @ step))

    def landmarks(self, reach: float) -> Points:
        """The points that should be vertices, those first that would be missed most.

        They are the junctions, the crossings, the points at which a lane stops within `reach` of
        another, the dead ends, and the other nodes from the sharpest bend to the slightest.
        """
        outward: dict[int, list[Points]] = defaultdict(list)
        for lane, step in zip(self.lanes, self.steps, strict=True):
            outward[lane.start].append(step / math.hypot(*step))
            outward[lane.end].append(-step / math.hypot(*step))
        points = range(len(self.points))
        junctions = sorted(
            (p for p in points if len(outward[p]) > 2), key=lambda p: -len(outward[p])
        )
        dead_ends = [p for p in points if len(outward[p]) == 1]
        bends = sorted(
            (p for p in points if len(outward[p]) == 2),
            key=lambda p: -round(float(outward[p][0] @ outward[p][1]), 2),
        )
        feet = [foot for p in dead_ends for foot in self._feet(self.points[p], reach)]
        groups = (self.points[junctions], self._crossings(), feet, self.points[dead_ends + bends])
        return np.concatenate([np.reshape(group, (-1, 2)) for group in groups]).round(6)

    def _feet(self, point: Points, reach: float) -> list[Points]:
        """The points nearest to this one on the lanes that pass it within reach."""
        near = np.flatnonzero(self.distances(point) < reach).tolist()
        return [
            self.starts[lane] + share * self.steps[lane]
            for lane in near
            if _ROUNDING < (share := self.share(point, lane)) < 1 - _ROUNDING
        ]

    def _crossings(self) -> Points:
        lengths, middles = np.hypot(*self.steps.T), self.starts + self.steps / 2
        tree, found, count = KDTree(middles), [np.empty((0, 2))], 0
        for lane, (start, step) in enumerate(zip(self.starts, self.steps, strict=True)):
            # The middle of a shorter lane that crosses this one is within this one's length.
            near = np.array(tree.query_ball_point(middles[lane], lengths[lane], return_sorted=True))
            sines = _cross(step, self.steps[near])
            slanted = np.abs(sines) > _ROUNDING * lengths[lane] * lengths[near]
            near, sines = near[slanted], sines[slanted]
            offsets = self.starts[near] - start
            shares = np.stack([_cross(offsets, self.steps[near]), _cross(offsets, step)]) / sines
            inside = (np.abs(shares - 0.5) < 0.5 - _ROUNDING).all(axis=0)
            found.append(start + shares[0, inside, None] * step)
            if (count := count + len(found[-1])) > MAX_ROUTE_FEATURES:
                raise InvalidInputError(
                    f"with {self.lanes[lane].edge}, lanes cross more than "
                    f"{MAX_ROUTE_FEATURES} times, the limit"
                )
        return np.concatenate(found)


def _cross(first: Points, second: Points) -> Lengths:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]
