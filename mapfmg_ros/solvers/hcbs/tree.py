"""Best-first search over the constraint tree."""

import heapq
from collections import defaultdict
from collections.abc import Generator, Iterator
from itertools import count

from ..._kernels import Cover
from ..joint import exhausted
from ..search import Search
from .nodes import Node, Robots
from .splits import Conflict, Costs, Split, Splitter, conflicts_of
from .subproblems import HOPELESS, Subproblem, SubproblemCache
from .techniques import Techniques

_BLAME_FOR_A_SPLIT = 0.3  # against 1 for raising the bound
_BLAME_HALF_LIFE = 250  # nodes


class ConflictTree:
    def __init__(self, search: Search, techniques: Techniques) -> None:
        self._search, self._use = search, techniques
        self._traffic, self._router = search.new_router()
        self._subproblems = SubproblemCache(search)
        self._splitter = Splitter(self._subproblems, search.instance.following, techniques)
        self._frontier: list[tuple[int, int, int, Node]] = []
        self._order, self._turns = count(), count(1)
        # Splits on pairs that do not matter multiply the work on those that do, so they go last.
        self._blame: dict[Robots, float] = defaultdict(float)

    def run(self) -> Iterator[None]:
        root = yield from self._root()
        self._push(root, root.cost)
        while self._frontier:
            if next(self._turns) % _BLAME_HALF_LIFE == 0:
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
        raise exhausted(self._search)

    def _root(self) -> Generator[None, None, Node]:
        root = Node([], [], [], 0)
        for robot in range(len(self._search.tours)):
            subproblem = self._subproblems.free(robot)
            root.subproblems.append(subproblem)
            route = self._subproblems.route(subproblem, self._router)
            assert route is not None
            root.routes.append(route)
            root.conflicts += conflicts_of(self._traffic, robot, route)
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
        if bound - node.cost < HOPELESS:
            pairs = len(node.pairs) - (node.pending is not None)
            heapq.heappush(self._frontier, (bound, pairs, -next(self._order), node))

    def _put_off(self, node: Node, bound: int) -> None:
        if node.cause:
            self._blame[node.cause] += 1
        self._push(node, bound)

    def _with(self, node: Node, subproblem: Subproblem, cause: Robots | None = None) -> Node | None:
        robot, route = subproblem.robot, self._subproblems.route(subproblem, self._router)
        if route is None:
            return None
        subproblems, routes = node.subproblems.copy(), node.routes.copy()
        subproblems[robot], routes[robot] = subproblem, route
        conflicts = [c for c in node.conflicts if robot != c[0] and robot != c[1]]
        conflicts += conflicts_of(self._traffic, robot, route)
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
        dependencies = [node.dependency(*each) for each in costly.items() if self._use.heuristic]
        cover = Cover(dependencies)
        if (least := node.cost + cover.total) > bound:
            return self._put_off(node, least)
        self._traffic.place_all(node.routes)
        cause, split = self._choose(node, costly, cover, bound)
        self._blame[cause] += _BLAME_FOR_A_SPLIT
        children = []
        for subproblem in split:
            child = None if node.delay(subproblem) else self._with(node, subproblem, cause)
            if child and self._bypasses(child, node):
                child.subproblems = node.subproblems
                return self._push(child, bound)
            child = child or Node(
                node.subproblems, node.routes, node.conflicts, node.cost, cause, subproblem
            )
            children.append(
                (child, node.cost + cover.after(subproblem.robot, node.delay(subproblem)))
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
            delays = [(subproblem.robot, node.delay(subproblem)) for subproblem in split]
            alive = sum(node.cost + cover.after(*delay) <= bound for delay in delays)
            ranks.append((-alive, blame[robots], sorted(steps for _, steps in delays), robots))
        if ranks and ((best := max(ranks))[0] >= -1 or best[1] >= most):
            return best[3], costly[best[3]]

        def sides(conflict: Conflict) -> tuple[Subproblem, Subproblem, Costs, Conflict]:
            one, other = node.subproblems[conflict.robot], node.subproblems[conflict.other]
            return one, other, (one.cost, other.cost), conflict

        conflict = max(
            (conflict for conflict in others if blame[conflict[:2]] == most),
            key=lambda c: (self._splitter.cardinality(*sides(c)), -c.step),
        )
        return conflict[:2], self._splitter.any_split(*sides(conflict), node.routes)
