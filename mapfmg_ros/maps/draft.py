"""A roadmap being edited, which takes no vertex or edge that would break a guarantee.

Lengths are in pixels.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from .clearance import SIGHT, distances_to_segments, segment_is_clear
from .guarantees import following_distances, segments_cross
from .nearby import Numbers, PointIndex
from .obstacles import Mask
from .occupancy import Points


@dataclass(frozen=True)
class Spacing:
    radius: float  # from blocked pixels
    gap: float  # from other vertices and edges
    cell: float
    following: bool

    @property
    def longest(self) -> float:
        return 2 * self.cell


class Draft:
    """Vertices keep their numbers, and changes since `keep` can be taken back.

    To make room, `place` and `join` may remove what is in the way, but for the `pinned` vertices.
    Those that lose an edge by it are `loose`.
    """

    def __init__(self, blocked: Mask, spacing: Spacing, points: Points, edges: Numbers) -> None:
        self._blocked, self.spacing = blocked, spacing
        self.points, self.size = points, len(points)
        self.is_present = np.ones(len(points), dtype=bool)
        self.pinned: set[int] = set()
        self.loose: set[int] = set()
        self._first_edges = edges
        self._first_index = PointIndex(points, spacing.cell)
        arcs = np.concatenate([edges, edges[:, ::-1]])
        arcs = arcs[np.argsort(arcs[:, 0], kind="stable")]
        self._heads, self._firsts = arcs[:, 1], arcs[:, 0].searchsorted(np.arange(self.size + 1))
        self._neighbours: dict[int, list[int]] = {}  # made when first asked for
        self._changed: set[int] = set()
        self._added: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        self._undo: list[Callable[[], object]] = []

    def neighbours(self, vertex: int) -> list[int]:
        if (found := self._neighbours.get(vertex)) is None:
            found = self._heads[self._firsts[vertex] : self._firsts[vertex + 1]].tolist()
            self._neighbours[vertex] = found
        return found

    def edges(self) -> Numbers:
        """Those that it began with come first, in their order."""
        edges, changed = self._first_edges, sorted(self._changed)
        kept = np.ones(len(edges), dtype=bool)
        doubtful = np.flatnonzero(np.isin(edges[:, 0], changed))
        kept[doubtful] = [b in self.neighbours(a) for a, b in edges[doubtful].tolist()]
        old = {(min(pair), max(pair)) for pair in edges[doubtful].tolist()}
        new = {(a, b) for a in changed for b in self.neighbours(a) if a < b and b in self._changed}
        return np.concatenate([edges[kept], np.array(sorted(new - old), np.intp).reshape(-1, 2)])

    def near(self, point: Points, reach: float) -> Numbers:
        """The vertices within reach, nearest first."""
        x, y = point.tolist()
        found = self._first_index.around(x, y, reach).tolist()
        (left, bottom), (right, top) = (self._bucket(x + s, y + s) for s in (-reach, reach))
        for column in range(left, right + 1):
            for row in range(bottom, top + 1):
                found += self._added.get((column, row), ())
        vertices = np.array(found, dtype=np.intp)
        vertices = vertices[self.is_present[vertices]]
        distances = np.hypot(*(self.points[vertices] - point).T)
        order = distances.argsort(kind="stable")
        return np.asarray(vertices[order[distances[order] <= reach]])

    def hops(self, vertex: int, most: int, until: Collection[int] = ()) -> dict[int, int]:
        """The steps to each vertex within `most`. It stops early when it has all of `until`."""
        found, front = {vertex: 0}, [vertex]
        for step in range(1, most + 1):
            if not front or (until and all(wanted in found for wanted in until)):
                break
            reached = {b: step for a in front for b in self.neighbours(a) if b not in found}
            found.update(reached)
            front = list(reached)
        return found

    def is_clear(self, start: Points, end: Points) -> bool:
        (height, width), radius = self._blocked.shape, self.spacing.radius
        return all(
            radius <= x <= width - radius and radius <= y <= height - radius
            for x, y in (start.tolist(), end.tolist())
        ) and segment_is_clear(self._blocked, start, end, radius)

    def is_in_sight(self, start: Points, end: Points) -> bool:
        return segment_is_clear(self._blocked, start, end, SIGHT)

    def place(self, point: Points, make_room: bool = False) -> int | None:
        """The number of a new vertex here, or None."""
        gap = self.spacing.gap
        near = self.near(point, math.hypot(gap, self.spacing.longest / 2))
        close = near[np.hypot(*(self.points[near] - point).T) < gap].tolist()
        if close and not (make_room and self.pinned.isdisjoint(close)):
            return None
        edges = self._edges_of(near.tolist())
        starts, ends = self.points[edges.T]
        cut = edges[distances_to_segments(point - starts, ends - starts) < gap].tolist()
        if not self._may_remove(close, cut, make_room) or not self.is_clear(point, point):
            return None
        self._remove_all(close, cut)
        return self._add(point)

    def join(self, first: int, second: int, make_room: bool = False) -> bool:
        """Add this edge if it can be."""
        start, end = self.points[first], self.points[second]
        length, gap, longest = math.dist(start, end), self.spacing.gap, self.spacing.longest
        if length >= longest:
            return False
        near = self.near((start + end) / 2, length / 2 + max(gap, longest / 2))
        near = near[(near != first) & (near != second)]
        close = near[distances_to_segments(self.points[near] - start, end - start) < gap].tolist()
        if not self._may_remove(close, [], make_room) or not self.is_clear(start, end):
            return False
        cut = self._tight_corners(first, second) + self._tight_corners(second, first)
        if length >= 2 * gap:
            edges = self._edges_of(near.tolist())
            cut += edges[segments_cross(start, end, *self.points[edges.T])].tolist()
        if not self._may_remove(close, cut, make_room):
            return False
        self._remove_all(close, cut)
        self._link(first, second)
        self._undo.append(partial(self._unlink, first, second))
        return True

    def remove(self, vertex: int) -> None:
        self._remove_all([vertex], [])

    def keep(self) -> None:
        self._undo, self.pinned, self.loose = [], set(), set()

    def mark(self) -> int:
        return len(self._undo)

    def take_back(self, mark: int = 0) -> None:
        while len(self._undo) > mark:
            self._undo.pop()()

    def _tight_corners(self, corner: int, tip: int) -> list[list[int]]:
        if not self.spacing.following:
            return []
        others = np.array(self.neighbours(corner), dtype=np.intp)
        at = self.points[corner]
        apart = following_distances(at - self.points[tip], self.points[others] - at)
        return [[corner, other] for other in others[apart < self.spacing.gap].tolist()]

    def _edges_of(self, vertices: Iterable[int]) -> Numbers:
        pairs = [end for a in vertices for b in self.neighbours(a) for end in (a, b)]
        return np.array(pairs, dtype=np.intp).reshape(-1, 2)

    def _may_remove(self, vertices: list[int], edges: list[list[int]], make_room: bool) -> bool:
        if not make_room:
            return not vertices and not edges
        return self.pinned.isdisjoint(vertices) and not any(map(self.pinned.issuperset, edges))

    def _remove_all(self, vertices: list[int], edges: list[list[int]]) -> None:
        for a, b in edges + self._edges_of(vertices).tolist():
            if b in self.neighbours(a):
                self._unlink(a, b)
                self._undo.append(partial(self._link, a, b))
                for end in {a, b} - self.loose:
                    self.loose.add(end)
                    self._undo.append(partial(self.loose.discard, end))
        for vertex in vertices:
            self.is_present[vertex] = False
            self._undo.append(partial(self._restore, vertex))

    def _restore(self, vertex: int) -> None:
        self.is_present[vertex] = True

    def _add(self, point: Points) -> int:
        vertex = self.size
        if vertex == len(self.points):
            self.points = np.pad(self.points, ((0, vertex + 16), (0, 0)))
            self.is_present = np.pad(self.is_present, (0, vertex + 16))
        self.size += 1
        self.points[vertex], self.is_present[vertex], self._neighbours[vertex] = point, True, []
        self._added[self._bucket(*point.tolist())].append(vertex)
        self.pinned.add(vertex)
        self._undo.append(self._drop_last)
        return vertex

    def _drop_last(self) -> None:
        self.size -= 1
        self.is_present[self.size] = False
        self._added[self._bucket(*self.points[self.size].tolist())].pop()
        self.pinned.discard(self.size)

    def _link(self, first: int, second: int) -> None:
        self.neighbours(first).append(second)
        self.neighbours(second).append(first)
        self._changed.update((first, second))

    def _unlink(self, first: int, second: int) -> None:
        self.neighbours(first).remove(second)
        self.neighbours(second).remove(first)
        self._changed.update((first, second))

    def _bucket(self, x: float, y: float) -> tuple[int, int]:
        side = 2 * self.spacing.longest
        return math.floor(x / side), math.floor(y / side)
