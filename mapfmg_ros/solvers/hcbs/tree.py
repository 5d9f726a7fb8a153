"""Best-first search over the constraint tree."""

import heapq
from collections import defaultdict
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import count

from ..._kernels import FOREVER, Cover, Route
from ..joint import exhausted
from ..search import Search
from .splits import Conflict, Split, Splitter
from .subproblems import Subproblem, SubproblemCache
from .techniques import Techniques

_HOPELESS = FOREVER // 2  # a delay that can only come of a subproblem without a route
_BLAME_FOR_A_SPLIT = 0.3  # against 1 for raising the bound
_BLAME_HALF_LIFE = 250  # nodes

Robots = tuple[int, int]
# One robot is at least so much later, or the other robot at least so much.
Dependency = tuple[int, int, int, int]


@dataclass(slots=True)
class Node:
    """A node shares its parent's lists until its own subproblem, `pending`, is routed."""

    subproblems: list[Subproblem]
    routes: list[Route]
    conflicts: list[Conflict]
    cost: int
    cause: Robots | None = None
    pending: Subproblem | None = None

    @property
    def pairs(self) -> set[Robots]:
        return {conflict[:2] for conflict in self.conflicts}


class ConflictTree:
    def __init__(self, search: Search, techniques: Techniques) -> None:
        self._search, self._use = search, techniques
        self._traffic, self._router = search.new_router()
        self._subproblems = SubproblemCache(search)
        self._splitter = Splitter(self._subproblems, search.instance.following, techniques)
        self._frontier: list[tuple[int, int, int, Node]] = []
        self._order = count()
        # Splits on pairs that do not matter multiply the work on those that do, so they go last.
        self._blame: dict[Robots, float] = defaultdict(float)

    def run(self) -> Iterator[None]:
        root = yield from self._root()
        self._push(root, root.cost)
        for turn in count(1):
            if not self._frontier:
                raise exhausted(self._search)
            if turn % _BLAME_HALF_LIFE == 0:
                self._blame.update({robots: was / 2 for robots, was in self._blame.items()})
            bound, _, _, node = heapq.heappop(self._frontier)
            self._search.prove(bound)
            yield
            if node.pending:
                self._route_pending(node, node.pending, bound)
            elif node.conflicts:
                self._expand(node, bound)
            else:
                self._search.offer(node.routes)
                return

    def _root(self) -> Generator[None, None, Node]:
        root = Node([], [], [], 0)
        for robot in range(len(self._search.tours)):
            root.subproblems.append(subproblem := self._subproblems.free(robot))
            route = self._subproblems.route(subproblem, self._router)
            assert route is not None
            root.routes.append(route)
            root.conflicts += self._conflicts(robot, route)
            root.cost += route.cost
            self._traffic.place(robot, route)
            yield
        for robot in sorted({conflict.robot for conflict in root.conflicts}):
            root = (
                self._with(root, root.subproblems[robot]) or root
            )  # now that it can see the later ones
            self._traffic.place(robot, root.routes[robot])
            yield
        return root

    def _push(self, node: Node, bound: int) -> None:
        if bound - node.cost < _HOPELESS:
            pairs = len(node.pairs) - (node.pending is not None)
            heapq.heappush(self._frontier, (bound, pairs, -next(self._order), node))

    def _put_off(self, node: Node, bound: int) -> None:
        if node.cause:
            self._blame[node.cause] += 1
        self._push(node, bound)

    def _conflicts(self, robot: int, route: Route) -> list[Conflict]:
        return [
            Conflict(robot, other, step, vertex, origin)
            if robot < other
            else Conflict(other, robot, step, *((vertex, -1) if origin < 0 else (origin, vertex)))
            for other, step, vertex, origin in self._traffic.collisions(robot, route)
        ]

    def _with(self, node: Node, subproblem: Subproblem, cause: Robots | None = None) -> Node | None:
        robot, route = subproblem.robot, self._subproblems.route(subproblem, self._router)
        if route is None:
            return None
        subproblems, routes = node.subproblems.copy(), node.routes.copy()
        subproblems[robot], routes[robot] = subproblem, route
        conflicts = [c for c in node.conflicts if robot != c[0] and robot != c[1]]
        conflicts += self._conflicts(robot, route)
        cost = node.cost + route.cost - node.routes[robot].cost
        return Node(subproblems, routes, conflicts, cost, cause)

    def _route_pending(self, node: Node, subproblem: Subproblem, bound: int) -> None:
        others = node.cost - node.routes[subproblem.robot].cost
        self._traffic.place_all(node.routes)
        if others + subproblem.cost <= bound and (
            child := self._with(node, subproblem, node.cause)
        ):
            self._push(child, max(bound, child.cost))
        else:
            self._put_off(node, max(bound, others + subproblem.cost))

    def _expand(self, node: Node, bound: int) -> None:
        costly = {}
        for a, b in node.pairs:
            self._search.budget.check()
            if (
                split := self._splitter.costly(node.subproblems[a], node.subproblems[b])
            ) is not None:
                costly[a, b] = split
        cover = Cover([_dependency(node, *each) for each in costly.items() if self._use.heuristic])
        if node.cost + cover.total > bound:
            return self._put_off(node, node.cost + cover.total)
        self._traffic.place_all(node.routes)
        cause, split = self._choose(node, costly, cover, bound)
        self._blame[cause] += _BLAME_FOR_A_SPLIT
        children = []
        for subproblem in split:
            child = None if _delay(node, subproblem) else self._with(node, subproblem, cause)
            if child and self._bypasses(child, node):
                child.subproblems = node.subproblems
                return self._push(child, bound)
            child = child or Node(
                node.subproblems, node.routes, node.conflicts, node.cost, cause, subproblem
            )
            children.append(
                (child, node.cost + cover.after(subproblem.robot, _delay(node, subproblem)))
            )
        for child, estimate in children:
            self._push(child, max(bound, estimate))
        return None

    def _bypasses(self, child: Node, node: Node) -> bool:
        better = child.cost == node.cost and len(child.pairs) < len(node.pairs)
        return self._use.bypass and better

    def _choose(
        self, node: Node, costly: dict[Robots, Split], cover: Cover, bound: int
    ) -> tuple[Robots, Split]:
        """A split that leaves at most one child at this bound, or else the most blamed pair."""
        blame = self._blame if self._use.blame else defaultdict(float)
        others = [conflict for conflict in node.conflicts if conflict[:2] not in costly]
        most = max((blame[conflict[:2]] for conflict in others), default=-1.0)
        ranks = []
        for robots, split in costly.items():
            delays = [(subproblem.robot, _delay(node, subproblem)) for subproblem in split]
            alive = sum(node.cost + cover.after(*delay) <= bound for delay in delays)
            ranks.append((-alive, blame[robots], sorted(steps for _, steps in delays), robots))
        if ranks and ((best := max(ranks))[0] >= -1 or best[1] >= most):
            return best[3], costly[best[3]]
        subproblems = node.subproblems
        conflict = max(
            (conflict for conflict in others if blame[conflict[:2]] == most),
            key=lambda c: (
                self._splitter.cardinality(subproblems[c.robot], subproblems[c.other], c),
                -c.step,
            ),
        )
        pair = subproblems[conflict.robot], subproblems[conflict.other]
        return conflict[:2], self._splitter.any_split(*pair, node.routes, conflict)


def _delay(node: Node, subproblem: Subproblem) -> int:
    return subproblem.cost - node.routes[subproblem.robot].cost


def _dependency(node: Node, robots: Robots, split: Split) -> Dependency:
    ours, theirs = (
        min(
            (_delay(node, subproblem) for subproblem in split if subproblem.robot == robot),
            default=FOREVER,
        )
        for robot in robots
    )
    return robots[0], ours, robots[1], theirs
