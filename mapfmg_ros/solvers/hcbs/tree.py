"""Best-first search over the constraint tree, with cardinal conflicts first and bypassing."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from ..._kernels import Ban, Constraints, Mdd, Route
from ..joint import exhausted
from ..search import Search

_MOST_MDD_NODES = 200_000


class Conflict(NamedTuple):
    step: int
    robot: int
    other: int
    vertex: int
    swap_from: int


@dataclass(slots=True)
class Node:
    routes: list[Route]
    constraints: list[Constraints]
    conflicts: list[Conflict]

    @property
    def cost(self) -> int:
        return sum(route.cost for route in self.routes)


class ConflictTree:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._traffic, self._router = search.new_router()
        self._mdds: dict[Constraints, Mdd | None] = {}

    def run(self) -> Iterator[None]:
        root = Node([], [], [])
        for robot, tour in enumerate(self._search.tours):
            route = self._router.route(robot, tour)
            assert route is not None
            root.routes.append(route)
            root.constraints.append(Constraints())
            root.conflicts += self._conflicts(robot, route)
            self._traffic.place(robot, route)
            yield
        order = count()
        frontier = [(root.cost, 0, next(order), root)]
        while frontier:
            cost, _, _, node = heapq.heappop(frontier)
            self._search.prove(cost)
            if not node.conflicts:
                self._search.offer(node.routes)
                return
            for child in self._children(node):
                heapq.heappush(frontier, (child.cost, len(child.conflicts), -next(order), child))
            yield
        raise exhausted(self._search)

    def _conflicts(self, robot: int, route: Route) -> list[Conflict]:
        found = self._traffic.collisions(robot, route)
        return [Conflict(step, robot, other, v, swap) for other, step, v, swap in found]

    def _children(self, node: Node) -> list[Node]:
        self._traffic.place_all(node.routes)
        conflict = min(node.conflicts, key=lambda c: (-self._cardinality(node, c), c))
        children = []
        for robot, ban in self._bans(conflict):
            constraints = node.constraints.copy()
            constraints[robot] = constraints[robot].adding(*ban)
            route = self._router.route(robot, self._search.tours[robot], constraints[robot])
            if route is None:
                continue
            routes = node.routes.copy()
            routes[robot] = route
            conflicts = [c for c in node.conflicts if robot not in (c.robot, c.other)]
            conflicts += self._conflicts(robot, route)
            if route.cost == node.routes[robot].cost and len(conflicts) < len(node.conflicts):
                return [Node(routes, node.constraints, conflicts)]
            children.append(Node(routes, constraints, conflicts))
        return children

    def _bans(self, conflict: Conflict) -> list[tuple[int, tuple[Ban, int, int, int, int]]]:
        step, robot, other, vertex, swap_from = conflict
        if swap_from >= 0:
            return [
                (robot, (Ban.MOVE, vertex, step, step, swap_from)),
                (other, (Ban.MOVE, swap_from, step, step, vertex)),
            ]
        first = step if self._search.instance.following else step - 1
        return [(who, (Ban.VERTEX, vertex, first, step, 0)) for who in (robot, other)]

    def _cardinality(self, node: Node, conflict: Conflict) -> int:
        """How many of the two robots cannot obey their ban without costing more."""
        total = 0
        for robot, (kind, vertex, first, last, origin) in self._bans(conflict):
            if (mdd := self._mdd(node, robot)) is None:
                continue
            if kind == Ban.MOVE:
                total += mdd.forces(vertex, last) and mdd.forces(origin, last - 1)
            else:
                total += mdd.forces(vertex, first) or mdd.forces(vertex, last)
        return total

    def _mdd(self, node: Node, robot: int) -> Mdd | None:
        constraints, cost = node.constraints[robot], node.routes[robot].cost
        if constraints not in self._mdds:
            tour, poll = self._search.tours[robot], self._search.budget.check
            if len(self._mdds) > 2000:
                self._mdds.clear()
            self._mdds[constraints] = Mdd.build(tour, constraints, cost, _MOST_MDD_NODES, poll)
        return self._mdds[constraints]
