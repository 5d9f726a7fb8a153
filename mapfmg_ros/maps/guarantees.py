"""The one check of what a roadmap promises, whatever its source.

(a) The disc clears every blocked pixel and the map's border on every vertex and edge.
(b) Two robots that keep the collision rules never touch. So a diameter lies between any two
vertices, between an edge and every vertex that is not on it, and between edges that share no
vertex. With `following` it also lies between a robot that enters a vertex and one that leaves it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .clearance import MARGIN, Lengths, distances_to_segments, segments_are_clear
from .layout import Layout
from .nearby import Numbers, PointIndex, ranges
from .obstacles import Mask
from .occupancy import OccupancyMap, Points

_ROUNDING = 1e-5  # metres, and a share of the diameter; options and positions are rounded
_LEAST_GAP = 3e-4  # metres; even point robots must not share a place


@dataclass(frozen=True, eq=False)
class Faults:
    """Numbers of vertices and edges. It is true if there is any."""

    blocked_vertices: Numbers
    blocked_edges: Numbers
    close_vertices: Numbers  # rows [vertex, later vertex]
    close_passes: Numbers  # rows [edge, vertex that it passes too closely]
    crossings: Numbers  # rows [edge, later edge]; some are listed as close passes only
    tight_corners: Numbers  # rows [edge in, edge out], on which a follower would touch its leader

    def __bool__(self) -> bool:
        return any(len(found) for found in vars(self).values())

    def removed_from(self, layout: Layout) -> Layout:
        """The layout without the vertex or edge at fault, or the later one of a pair."""
        vertices = np.zeros(len(layout.positions), dtype=bool)
        vertices[self.blocked_vertices] = vertices[self.close_vertices[:, 1]] = True
        edges = np.zeros(len(layout.edges), dtype=bool)
        edges[self.blocked_edges] = edges[self.crossings[:, 1]] = True
        edges[self.close_passes[~vertices[self.close_passes[:, 1]], 0]] = True
        edges[self.tight_corners.max(axis=1)] = True
        return layout.without(vertices, edges)


def find_faults(
    layout: Layout, grid: OccupancyMap, blocked: Mask, robot_radius: float, following: bool = False
) -> Faults:
    """Everything that breaks (a) or (b)."""
    pixels = grid.to_pixels(layout.positions)
    radius = (robot_radius + MARGIN) / grid.resolution
    starts, ends = pixels[layout.edges.T]
    edge_is_clear = segments_are_clear(blocked, starts, ends, radius)
    unproven = np.ones(len(pixels), dtype=bool)
    unproven[layout.edges[edge_is_clear]] = False
    alone = pixels[unproven]
    gap = _least_gap(robot_radius)
    index = PointIndex(layout.positions, max(gap, grid.resolution))
    return Faults(
        np.flatnonzero(unproven)[~segments_are_clear(blocked, alone, alone, radius)],
        np.flatnonzero(~edge_is_clear),
        _close_vertices(layout.positions, index, gap),
        _close_passes(layout, index, gap),
        _crossings(layout, gap),
        tight_corners(layout, robot_radius) if following else _rows([]),
    )


def tight_corners(layout: Layout, robot_radius: float) -> Numbers:
    """Rows [edge in, edge out] on which a robot would touch the one that it follows."""
    numbers = np.concatenate([np.arange(len(layout.edges)), np.flatnonzero(~layout.one_way)])
    tails, heads = np.concatenate([layout.edges, layout.edges[~layout.one_way, ::-1]]).T
    order = np.argsort(tails, kind="stable")
    firsts = np.searchsorted(tails[order], np.arange(len(layout.positions) + 1))
    entering, ranks = ranges(firsts[heads], firsts[heads + 1])
    leaving = order[ranks]
    steps = layout.positions[heads] - layout.positions[tails]
    nearest = following_distances(steps[entering], steps[leaving])
    tight = (nearest < _least_gap(robot_radius)) & (tails[entering] != heads[leaving])
    return np.stack([numbers[entering[tight]], numbers[leaving[tight]]], axis=1)


def following_distances(entering: Points, leaving: Points) -> Lengths:
    """How near a robot that steps onto a vertex comes to one that steps off it meanwhile."""
    # Seen from the follower, the leader moves straight from the one step's tip to the other's.
    return distances_to_segments(-entering, leaving - entering)


def segments_cross(a: Points, b: Points, c: Points, d: Points) -> NDArray[np.bool_]:
    """Whether the segments from a to b pass through those from c to d."""
    return (_side(a, b, c) * _side(a, b, d) < 0) & (_side(c, d, a) * _side(c, d, b) < 0)


def _least_gap(robot_radius: float) -> float:
    return max(2 * robot_radius * (1 - _ROUNDING) - _ROUNDING, _LEAST_GAP)


def _close_vertices(positions: Points, index: PointIndex, gap: float) -> Numbers:
    found = []
    for first, second in index.in_boxes(positions - gap, positions + gap):
        apart = np.hypot(*(positions.take(first, axis=0) - positions.take(second, axis=0)).T)
        found.append(_pairs(first, second, (first < second) & (apart < gap)))
    return _rows(found)


def _close_passes(layout: Layout, index: PointIndex, gap: float) -> Numbers:
    starts, ends = layout.positions[layout.edges.T]
    lows, highs, steps = (
        np.minimum(starts, ends) - gap,
        np.maximum(starts, ends) + gap,
        ends - starts,
    )
    found = []
    for boxes, points in index.in_boxes(lows, highs):
        others = (layout.edges[boxes, 0] != points) & (layout.edges[boxes, 1] != points)
        edges, vertices = boxes[others], points[others]
        offsets = layout.positions.take(vertices, axis=0) - starts.take(edges, axis=0)
        apart = distances_to_segments(offsets, steps.take(edges, axis=0))
        found.append(_pairs(edges, vertices, apart < gap))
    return _rows(found)


def _crossings(layout: Layout, gap: float) -> Numbers:
    """Edges that do not cross are nearest at a vertex, and so is one too short to cross widely."""
    starts, ends = layout.positions[layout.edges.T]
    lengths = np.hypot(*(ends - starts).T)
    long = np.flatnonzero(lengths >= 2 * gap)
    if len(long) < 2:
        return _rows([])
    middles, reach = (starts + ends)[long] / 2, lengths[long, None]
    index = PointIndex(middles, float(reach.mean()))
    found = []
    # The longer edge of a pair finds the other.
    for boxes, points in index.in_boxes(middles - reach, middles + reach):
        first, second = long[boxes], long[points]
        a, b, c, d = (tips.take(edges, 0) for edges in (first, second) for tips in (starts, ends))
        found.append(_pairs(first, second, segments_cross(a, b, c, d)))
    return np.unique(np.sort(_rows(found), axis=1), axis=0)


def _side(start: Points, end: Points, point: Points) -> Lengths:
    """1 for a point left of the line, -1 for one right of it, and 0 for one on it."""
    (dx, dy), (x, y) = (end - start).T, (point - start).T
    area = dx * y - dy * x
    sides: Lengths = np.sign(area) * (np.abs(area) > _ROUNDING * np.hypot(dx, dy))
    return sides


def _pairs(first: Numbers, second: Numbers, chosen: NDArray[np.bool_]) -> Numbers:
    return np.stack([first[chosen], second[chosen]], axis=1)


def _rows(batches: list[Numbers]) -> Numbers:
    return np.concatenate([np.empty((0, 2), dtype=np.intp), *batches])
