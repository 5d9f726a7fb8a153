"""Best-first search over the constraint tree."""

import heapq
from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from itertools import count, islice

from ..._kernels import FOREVER, Cover, Route
from ..joint import exhausted
from ..search import Search
from .nodes import Group, Node, Robots
from .splits import Conflict, Split, Splitter
from .subproblems import Subproblem, SubproblemCache
from .techniques import Techniques

_HOPELESS = FOREVER // 2  # a delay that can only come of a subproblem without a route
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
        self._free = [self._subproblems.free(robot) for robot in range(len(search.tours))]
        # Splits on pairs that do not matter multiply the work on those that do, so they go last.
        self._blame: dict[Robots, float] = defaultdict(float)

    def run(self) -> Iterator[None]:
        root = yield from self.root()
        best = yield from self.solve(root, frozenset(range(len(root.routes))))
        self._search.offer(best.routes)

    def solve(
        self, fleet: Node, group: Group, parts: Sequence[Group] = ()
    ) -> Generator[None, None, Node]:
        """The cheapest routes on which the group's robots miss each other.

        The other robots keep their routes. Together these must cost no more than in any plan, and
        so must those of each of the group's `parts`.
        """
        node = self._narrowed(fleet, group)
        for robot in sorted(group):
            if node.subproblems[robot] is not self._free[robot]:
                self._traffic.place_all(node.routes)
                freed = self._with(node, self._free[robot])
                assert freed is not None
                node = freed
                yield
        self._blame.clear()
        optima = {part: fleet.cost_of(part) for part in parts if len(part) > 1}
        for bound, found in self._explore(node, group, optima):
            self._search.prove(bound)
            yield
            if found:
                return found.rejoining(fleet, group)
        raise exhausted(self._search)

    def repair(self, fleet: Node, group: Group, nodes: int) -> Generator[None, None, Node | None]:
        """The same at no extra cost, if a short search from the present routes finds that."""
        for bound, found in islice(self._explore(self._narrowed(fleet, group), group, {}), nodes):
            if bound > fleet.cost:
                break
            yield
            if found:
                return found.rejoining(fleet, group)
        return None

    def _narrowed(self, fleet: Node, group: Group) -> Node:
        """With the group's conflicts only, and no constraints on robots that are not late."""
        subproblems = [
            free if free.cost == now.cost else now
            for free, now in zip(self._free, fleet.subproblems, strict=True)
        ]
        conflicts = [c for c in fleet.conflicts if c.robot in group or c.other in group]
        return Node(subproblems, fleet.routes, conflicts, fleet.cost)

    def _explore(
        self, root: Node, group: Group, optima: dict[Group, int]
    ) -> Iterator[tuple[int, Node | None]]:
        """Each node's bound, with the node if it has no conflict within the group.

        Conflicts with other robots only break ties.
        """
        self._frontier = []
        self._push(root, root.cost)
        while self._frontier:
            if next(self._turns) % _BLAME_HALF_LIFE == 0:
                self._blame.update({robots: was / 2 for robots, was in self._blame.items()})
            bound, _, _, node = heapq.heappop(self._frontier)
            if node.pending:
                yield bound, None
                self._route_pending(node, node.pending, bound)
                continue
            inner = node.conflicts
            if len(group) < len(node.routes):
                inner = [c for c in inner if c[0] in group and c[1] in group]
            yield bound, None if inner else node
            if inner:
                self._expand(node, inner, bound, optima)

    def root(self) -> Generator[None, None, Node]:
        root = Node([], [], [], 0)
        for robot, subproblem in enumerate(self._free):
            root.subproblems.append(subproblem)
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

    def _expand(
        self, node: Node, conflicts: list[Conflict], bound: int, optima: dict[Group, int]
    ) -> None:
        costly = {}
        for a, b in {conflict[:2] for conflict in conflicts}:
            self._search.budget.check()
            if (
                split := self._splitter.costly(node.subproblems[a], node.subproblems[b])
            ) is not None:
                costly[a, b] = split
        dependencies = [node.dependency(*each) for each in costly.items() if self._use.heuristic]
        cover = Cover(dependencies)
        if (least := node.cost + max(cover.total, node.least_delay(optima, dependencies))) > bound:
            return self._put_off(node, least)
        self._traffic.place_all(node.routes)
        cause, split = self._choose(node, conflicts, costly, cover, bound)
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
        self,
        node: Node,
        conflicts: list[Conflict],
        costly: dict[Robots, Split],
        cover: Cover,
        bound: int,
    ) -> tuple[Robots, Split]:
        """A split that leaves at most one child at this bound, or else the most blamed pair."""
        blame = self._blame if self._use.blame else defaultdict(float)
        others = [conflict for conflict in conflicts if conflict[:2] not in costly]
        most = max((blame[conflict[:2]] for conflict in others), default=-1.0)
        ranks = []
        for robots, split in costly.items():
            delays = [(subproblem.robot, node.delay(subproblem)) for subproblem in split]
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
