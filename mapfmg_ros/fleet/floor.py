"""The roadmap as it is now, with robots that cannot move as obstacles on it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..maps.roadmap import Roadmap
from ..model.errors import InvalidInputError
from ..model.failure import FailureCode
from ..model.snapping import check_place, open_candidates
from ..model.text import listing
from ..solvers.distances import Distances
from .orders import Hindrance, Order, Point, describe
from .robot import Robot

NOWHERE = -1


@dataclass(frozen=True)
class Reach:
    """Where some robots can go: the regions open now, and those open once nobody is in the way."""

    now: frozenset[int]
    later: frozenset[int]
    stalled: tuple[str, ...]


class Floor:
    """`obstacles` holds the points that each robot blocks."""

    def __init__(self, roadmap: Roadmap, obstacles: Mapping[str, Sequence[Point]]) -> None:
        self.obstacles, self._roadmap = obstacles, roadmap
        self.blocked = [p for points in obstacles.values() for p in points if roadmap.holds(p)]
        self.is_directed = roadmap.is_directed
        self._graph = roadmap.without(self.blocked)
        self._regions: list[int] = self._graph.strong_components.tolist()
        self._distances = Distances(self._graph)

    def vertices_near(self, point: Point) -> list[int]:
        try:
            return [vertex for vertex, _ in open_candidates(self._graph, point)]
        except InvalidInputError:
            return []

    def vertex(self, point: Point) -> int | None:
        """The one that stands for a place, whether or not a robot blocks it."""
        try:
            return self._roadmap.candidates(point)[0][0]
        except InvalidInputError:
            return None

    def why_no_round_trip(self, robot: Robot, point: Point) -> str:
        """Why a robot could not get to a place and back, even with nobody in the way."""
        if failure := check_place(self._roadmap, point):
            return failure.reason
        is_joined = self._region_later(point) == self._region_later(robot.held[-1].at)
        return "" if is_joined else f"is cut off from {robot.name!r}"

    def region(self, point: Point) -> int:
        """Points of one region can be driven between, both ways."""
        near = self.vertices_near(point)
        return self._regions[near[0]] if near else NOWHERE

    def shut_in(self, robots: Sequence[Robot]) -> set[Robot]:
        """Those that obstacles have shut in one lane together, where they cannot pass."""
        if not self.blocked:
            return set()
        crews: dict[int, list[Robot]] = defaultdict(list)
        for robot in robots:
            crews[self.region(robot.held[-1].at)].append(robot)
        labels = self._graph.strong_components
        degrees = np.bincount(self._graph.edges.ravel(), minlength=len(labels))
        found: set[Robot] = set()
        for region, crew in crews.items():
            if len(crew) > 1 and degrees[labels == region].max(initial=0) <= 2:
                whole = self._roadmap.strong_components == self._region_later(crew[0].held[-1].at)
                found.update(crew if (labels[whole] != region).any() else ())
        return found

    def why_unusable(self, point: Point) -> str:
        failure = check_place(self._graph, point)
        if failure and failure.code is FailureCode.ON_BLOCKED_POINT:
            return "is on a spot that a stalled robot blocks"
        return failure.reason if failure else ""

    def reach(self, robots: Sequence[Robot]) -> Reach:
        now = {self.region(robot.held[-1].at) for robot in robots if not robot.is_obstacle}
        later = {self._region_later(robot.held[-1].at) for robot in robots}
        stalled = tuple(robot.name for robot in robots if robot.is_obstacle)
        return Reach(_downstream(self._graph, now), _downstream(self._roadmap, later), stalled)

    def hindrance(self, order: Order, indices: Iterable[int], reach: Reach) -> Hindrance | None:
        """Why no one robot with this reach can serve these of an order's places now, or None."""
        now, later, in_the_way = reach.now, reach.later, None
        for index in sorted(indices):
            point = order.locations[index].at
            if not (later := later & {self._region_later(point)}):
                failure = check_place(self._roadmap, point)
                cause = failure.reason if failure else "cannot be reached by any robot"
                return Hindrance(f"{describe(order, index)} {cause}")
            # Its own vertex, and never another because that one is taken.
            vertex = self._roadmap.candidates(point)[0][0]
            if not (now := now & {self._regions[vertex]}) and in_the_way is None:
                in_the_way = index, vertex
        if in_the_way is None:
            return None
        index, vertex = in_the_way
        robots = (self._blockers(vertex) if reach.now else ()) or reach.stalled
        robots = robots or tuple(self.obstacles)
        return Hindrance(f"{describe(order, index)} waits for {listing(robots)} to move", robots)

    def steps(self, start: Point, end: Point) -> int:
        origin, target = self.vertices_near(start)[0], self.vertices_near(end)[0]
        if not self.is_directed:  # there are fewer robots than picks, so fewer fields
            origin, target = target, origin
        return self._distances.field(target).steps_from(origin)

    def place(self, vertex: int) -> Point:
        x, y = self._graph.positions[vertex].tolist()
        return x, y

    def _region_later(self, point: Point) -> int:
        vertex = self.vertex(point)
        return NOWHERE if vertex is None else int(self._roadmap.strong_components[vertex])

    def _blockers(self, vertex: int) -> tuple[str, ...]:
        """The robots on a vertex, or else those at the border of its region."""
        effects, region = self._effects.items(), self._regions[vertex]
        on_it = [name for name, (closed, _) in effects if vertex in closed]
        beside = [name for name, (_, regions) in effects if region in regions]
        between = [name for name in beside if len(self._effects[name][1]) > 1]
        return tuple(on_it or between or beside)

    @cached_property
    def _effects(self) -> dict[str, tuple[frozenset[int], set[int]]]:
        """For each obstacle, the vertices that it closes and the open regions that it touches."""
        effects, edges = {}, self._roadmap.edges
        for name, points in self.obstacles.items():
            alone = self._roadmap.with_obstacles(points)[0]
            degrees = [np.bincount(e.ravel(), minlength=alone.size) for e in (edges, alone.edges)]
            touched = set(np.flatnonzero(degrees[0] != degrees[1]).tolist()) - self._graph.closed
            effects[name] = alone.closed, {self._regions[vertex] for vertex in touched}
        return effects


def _downstream(graph: Roadmap, regions: set[int]) -> frozenset[int]:
    """These regions, and those that one-way lanes lead on to."""
    found, labels = regions - {NOWHERE}, graph.strong_components
    for region in list(found) if graph.is_directed else ():
        reached = graph.reachable_from(int((labels == region).argmax()))
        found.update(np.unique(labels[reached]).tolist())
    return frozenset(found)
