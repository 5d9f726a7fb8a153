"""Depth-first search for routes on which no robot costs more than it is allowed.

Going back undoes constraints but not routes, which also outlast a change of the allowances. So
robots that have been parted stay parted, and the search works only where there is still trouble.
"""

from collections import defaultdict
from collections.abc import Generator
from dataclasses import dataclass

from ..._kernels import FOREVER, Route
from ..search import Search
from .nodes import Robots
from .splits import Conflict, Costs, Split, Splitter, conflicts_of
from .subproblems import Subproblem, SubproblemCache
from .techniques import Techniques

_FIRST_PATIENCE = 30  # dead ends before the search begins again with the most blamed pairs
_BLAME_GROWTH = 1.05  # with each dead end, so that recent ones count most
_MOST_BLAME = 1e50
# Steps before a collision in which a route search looks for a way round. With no limit, a collision
# that cannot be avoided would make it try every route up to there.
_LOOK_BACK = 40
_KEPT_ROUTES = 5_000

# Under the present constraints of these robots alone, one of them costs at least so much.
Core = dict[int, int]


@dataclass(slots=True)
class _Branching:
    pair: Robots
    core: Core  # of the children that have failed
    untried: list[tuple[Subproblem, Route]]
    replaced: Subproblem | None = None  # by the child that is being tried


class Fitter:
    def __init__(self, search: Search, techniques: Techniques) -> None:
        self._search = search
        self._traffic, self._router = search.new_router()
        self._cache = SubproblemCache(search)
        self._splitter = Splitter(self._cache, search.instance.following, techniques)
        self._free = [self._cache.free(robot) for robot in range(len(search.tours))]
        self._subproblems = self._free.copy()
        self._allowed: list[int] = []
        self._conflicts: dict[Robots, list[Conflict]] = {}
        self._blame: dict[Robots, float] = defaultdict(float)
        self._fresh_blame = 1.0
        # The last route within an allowance, and the robots that it met then.
        self._found: dict[tuple[Subproblem, int], tuple[Route, set[int]]] = {}
        self.routes: list[Route] = []

    def begin(self) -> Generator[None, None, list[int]]:
        """Route every robot, and return what each costs alone."""
        for subproblem in self._free:
            route = self._cache.route(subproblem, self._router)
            assert route is not None
            self.routes.append(route)
            self._allowed.append(route.cost)
            self._place(subproblem.robot, route)
            yield
        for robot in sorted({robot for robot, _ in self._conflicts}):
            self._reroute(robot)  # now that it can see the later ones
            yield
        return self._allowed

    def fit(self, allowed: list[int]) -> Generator[None, None, Core | None]:
        """Clear the routes of conflicts at these costs, or return a core that rules them out."""
        self._allowed = allowed
        for robot, route in enumerate(self.routes):
            if route.cost > allowed[robot]:
                self._reroute(robot)
                yield
        patience = _FIRST_PATIENCE
        while self._conflicts:
            if core := (yield from self._descend(patience)):
                return core
            patience += patience // 2
        return None

    def _descend(self, dead_ends: int) -> Generator[None, None, Core | None]:
        """Search from no constraints, until there is an answer or so many dead ends."""
        self._subproblems = self._free.copy()
        stack: list[_Branching] = []
        while self._conflicts and dead_ends:
            yield
            if (branching := self._branch()) is None:
                continue
            stack.append(branching)
            if not branching.untried:
                dead_ends -= 1
                if core := self._backjump(stack):
                    return core
            subproblem, route = stack[-1].untried.pop()
            stack[-1].replaced = self._subproblems[subproblem.robot]
            self._subproblems[subproblem.robot] = subproblem
            self._place(subproblem.robot, route)
        return None

    def _backjump(self, stack: list[_Branching]) -> Core | None:
        """Go back to the last split that had a part in the dead end and has a child left.

        If there is none, the core holds without any constraints, and is returned.
        """
        self._age_blame()
        dead_end = stack.pop()
        self._blame[dead_end.pair] += self._fresh_blame
        core = dead_end.core
        while stack:
            branching = stack[-1]
            assert branching.replaced is not None
            self._subproblems[branching.replaced.robot] = branching.replaced
            if branching.replaced.robot in core:
                self._blame[branching.pair] += self._fresh_blame
                for robot, cost in core.items():
                    branching.core[robot] = min(cost, branching.core.get(robot, FOREVER))
                if branching.untried:
                    return None
                core = branching.core
            stack.pop()
        return core

    def _age_blame(self) -> None:
        self._fresh_blame *= _BLAME_GROWTH
        if self._fresh_blame > _MOST_BLAME:
            self._blame.update({pair: was / self._fresh_blame for pair, was in self._blame.items()})
            self._fresh_blame = 1.0

    def _branch(self) -> _Branching | None:
        """None if a child's route meets fewer robots, and is taken without its constraints."""
        pair, split = self._choose()
        # A split rests on the constraints of both robots, even if only one of them has a child.
        core, children = dict.fromkeys(pair, FOREVER), []
        for subproblem in split:
            robot = subproblem.robot
            if (route := self._route(subproblem)) is None:
                core[robot] = min(core[robot], subproblem.cost)
                continue
            met = self._met(robot, route)
            if (more := len(met) - sum(robot in each for each in self._conflicts)) < 0:
                self._place(robot, route)
                return None
            children.append((more, subproblem, route))
        children.sort(key=lambda child: -child[0])
        return _Branching(pair, core, [child[1:] for child in children])

    def _choose(self) -> tuple[Robots, Split]:
        """A split with no child within the allowances, or else one, or else the most blamed."""
        pairs = sorted(self._conflicts, key=lambda pair: -self._blame[pair])
        forced = None
        for pair in pairs:
            self._search.budget.check()
            one, other, allowed = self._sides(pair)
            if (split := self._splitter.costly(one, other)) is None:
                continue
            alive = sum(child.cost <= self._allowed[child.robot] for child in split)
            if alive == 0:
                return pair, split
            if (barriers := self._splitter.barriers(one, other, allowed)) is not None:
                return pair, barriers
            if alive == 1:
                forced = forced or (pair, split)
        if forced:
            return forced
        most = self._blame[pairs[0]]
        conflict = max(
            (c for pair in pairs if self._blame[pair] == most for c in self._conflicts[pair]),
            key=lambda c: (self._splitter.cardinality(*self._sides(c[:2]), c), -c.step),
        )
        pair = conflict[:2]
        return pair, self._splitter.any_split(*self._sides(pair), conflict, self.routes)

    def _sides(self, pair: Robots) -> tuple[Subproblem, Subproblem, Costs]:
        a, b = pair
        return self._subproblems[a], self._subproblems[b], (self._allowed[a], self._allowed[b])

    def _route(self, subproblem: Subproblem) -> Route | None:
        """A route within the robot's allowance that meets few others."""
        robot, allowed = subproblem.robot, self._allowed[subproblem.robot]
        if not self._cache.fits(subproblem, allowed):
            return None
        if (key := (subproblem, allowed)) in self._found:
            # The same splits recur after each core, and seldom has anything changed for them.
            route, met = self._found[key]
            if self._met(robot, route) <= met:
                return route
        found = self._router.route(
            robot, subproblem.tour, subproblem.constraints, max_cost=allowed, look_back=_LOOK_BACK
        )
        assert found is not None
        route = self._search.route_along(robot, found.path)
        if len(self._found) > _KEPT_ROUTES:
            self._found.clear()
        self._found[key] = route, self._met(robot, route)
        return route

    def _met(self, robot: int, route: Route) -> set[int]:
        return {other for other, *_ in self._traffic.collisions(robot, route)}

    def _reroute(self, robot: int) -> None:
        route = self._route(self._free[robot])
        assert route is not None
        self._place(robot, route)

    def _place(self, robot: int, route: Route) -> None:
        self.routes[robot] = route
        self._traffic.place(robot, route)
        self._conflicts = {pair: its for pair, its in self._conflicts.items() if robot not in pair}
        for conflict in conflicts_of(self._traffic, robot, route):
            self._conflicts.setdefault(conflict[:2], []).append(conflict)
