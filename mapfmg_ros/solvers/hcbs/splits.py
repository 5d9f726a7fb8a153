"""How to split on two robots that collide.

A split is a few subproblems such that any collision-free plan falls under one, and the present
routes under none. No rule here assumes a single goal, a fixed order of goals, or that a robot
passes a place only once.
"""

from typing import NamedTuple

import numpy as np

from ..._kernels import FOREVER, Ban, Route, Traffic
from .subproblems import Subproblem, SubproblemCache
from .techniques import Techniques

_MOST_MUTEX_PAIRS = 300_000
_KEPT_PAIRS = 200_000

Split = tuple[Subproblem, ...]
Costs = tuple[int, int]
_Ban = tuple[Ban, int, int, int, int]


class Conflict(NamedTuple):
    """`robot` is the lower number. In a swap it comes from `swap_from`, which is otherwise -1."""

    robot: int
    other: int
    step: int
    vertex: int
    swap_from: int


def conflicts_of(traffic: Traffic, robot: int, route: Route) -> list[Conflict]:
    return [
        Conflict(robot, other, step, vertex, origin)
        if robot < other
        else Conflict(other, robot, step, *((vertex, -1) if origin < 0 else (origin, vertex)))
        for other, step, vertex, origin in traffic.collisions(robot, route)
    ]


class Splitter:
    def __init__(
        self, subproblems: SubproblemCache, following: bool, techniques: Techniques
    ) -> None:
        self._subproblems, self._following, self._use = subproblems, following, techniques
        self._costly: dict[tuple[Subproblem, Subproblem], Split | None] = {}
        self._barriers: dict[tuple[Subproblem, Subproblem, Costs], Split | None] = {}
        self._blocked: dict[tuple[Subproblem, Subproblem], dict[Costs, int]] = {}

    def costly(self, one: Subproblem, other: Subproblem) -> Split | None:
        """A split in which every subproblem costs more than now, if one can be found."""
        if (one, other) not in self._costly:
            if len(self._costly) > _KEPT_PAIRS:
                self._costly.clear()
            self._costly[one, other] = self._find_costly(one, other)
        return self._costly[one, other]

    def barriers(self, one: Subproblem, other: Subproblem, costs: Costs) -> Split | None:
        """A split in which each robot costs more than this, if one can be found."""
        if (key := (one, other, costs)) not in self._barriers:
            if len(self._barriers) > _KEPT_PAIRS:
                self._barriers.clear()
            self._barriers[key] = self._find_barriers(*key)
        return self._barriers[key]

    def _find_costly(self, one: Subproblem, other: Subproblem) -> Split | None:
        assert one.route and other.route
        now = {one.robot: one.cost, other.robot: other.cost}
        for parked, passing in ((one, other), (other, one)) if self._use.finishes else ():
            assert parked.route and passing.route
            split = self._at_finish(parked, parked.route, passing, passing.route)
            if split is not None and all(
                subproblem.cost > now[subproblem.robot]
                or self._subproblems.price(subproblem) > now[subproblem.robot]
                for subproblem in split
            ):
                return split
        return self._find_barriers(one, other, (one.cost, other.cost))

    def any_split(
        self,
        one: Subproblem,
        other: Subproblem,
        costs: Costs,
        conflict: Conflict,
        routes: list[Route],
    ) -> Split:
        """A split that rules out these routes, which lie in the diagrams for these costs."""
        ours, theirs = routes[one.robot], routes[other.robot]
        if self._use.finishes:
            for pair in ((one, ours, other, theirs), (other, theirs, one, ours)):
                if (split := self._at_finish(*pair)) is not None:
                    return split
        if self._use.wide_barriers and (
            split := self._wide_barriers(one, ours, other, theirs, costs)
        ):
            return split
        bans = self._bans(conflict)
        return self._subproblems.banned(one, *bans[0]), self._subproblems.banned(other, *bans[1])

    def cardinality(
        self, one: Subproblem, other: Subproblem, costs: Costs, conflict: Conflict
    ) -> int:
        """How many of the two robots cannot stay out of this conflict at these costs."""
        total = 0
        for subproblem, cost, ban in zip((one, other), costs, self._bans(conflict), strict=True):
            kind, vertex, first, last, origin = ban
            if (mdd := self._subproblems.mdd(subproblem, cost)) is None:
                continue
            if kind == Ban.MOVE:
                total += mdd.forces(vertex, last) and mdd.forces(origin, last - 1)
            else:
                total += mdd.forces(vertex, first) or mdd.forces(vertex, last)
        return total

    def _bans(self, conflict: Conflict) -> tuple[_Ban, _Ban]:
        _, _, step, vertex, origin = conflict
        if origin >= 0:
            return (Ban.MOVE, vertex, step, step, origin), (Ban.MOVE, origin, step, step, vertex)
        # Without following, two robots collide wherever in these two steps each is on the vertex.
        ban = (Ban.VERTEX, vertex, step if self._following else step - 1, step, 0)
        return ban, ban

    def _at_finish(
        self, parked: Subproblem, ours: Route, passing: Subproblem, theirs: Route
    ) -> Split | None:
        """One robot comes to where another has finished.

        Sound for any goals, since it speaks only of where and when the one comes to rest: it ends
        elsewhere, or there but later, or else it stands there from that step on and the other can
        never be there again. If both end there, one of them must end elsewhere.
        """
        if ours.yields:
            return None
        subproblems, end = self._subproblems, ours.at(FOREVER)
        if not theirs.yields and theirs.at(FOREVER) == end:
            return (*self._elsewhere(parked, end), *self._elsewhere(passing, end))
        gap = 0 if self._following else 1
        visits = np.flatnonzero(theirs.path == end)
        if len(visits) == 0 or (step := int(visits[-1]) + gap) < ours.last_step:
            return None
        away = subproblems.banned(passing, Ban.VERTEX, end, step - gap, FOREVER, 0)
        later = subproblems.banned(subproblems.ending(parked, (end,)), Ban.REST, end, step, step, 0)
        later.cost = max(later.cost, step + 1)
        return (away, later, *self._elsewhere(parked, end))

    def _elsewhere(self, subproblem: Subproblem, end: int) -> Split:
        others = tuple(other for other in subproblem.ends if other != end)
        return (self._subproblems.ending(subproblem, others),) if others else ()

    def _find_barriers(self, one: Subproblem, other: Subproblem, least: Costs) -> Split | None:
        """Head-on meetings in aisles and doors, crossings in open space, and whatever else.

        If by some step all routes in one diagram have collided with all in the other, one robot
        must be outside its diagram at that step. Sound for any goals, because a node holds the
        goals served: whatever route leads to it lies in the diagram up to there. The diagrams are
        widened for as long as that holds, so that one split stands for many.
        """
        costs = least
        if not self._use.barriers or (step := self._blocked_step(one, other, costs)) < 0:
            return None
        strides, growing = [1, 1], [True, True]
        while any(strides):
            for side in (side for side in (0, 1) if strides[side]):
                trial = (costs[0] + strides[0] * (side == 0), costs[1] + strides[1] * (side == 1))
                if (later := self._blocked_step(one, other, trial)) >= 0:
                    costs, step = trial, later
                else:
                    growing[side] = False
                strides[side] = (
                    costs[side] - least[side] + 1 if growing[side] else strides[side]
                ) // 2
        return self._subproblems.barred(one, costs[0], step), self._subproblems.barred(
            other, costs[1], step
        )

    def _blocked_step(self, one: Subproblem, other: Subproblem, costs: Costs) -> int:
        if len(self._blocked) > _KEPT_PAIRS:
            self._blocked.clear()
        known = self._blocked.setdefault((one, other), {})
        if costs in known:
            return known[costs]
        # Robots that get by each other at some costs also do at higher ones.
        if any(step < 0 and a <= costs[0] and b <= costs[1] for (a, b), step in known.items()):
            return -1
        known[costs] = -1
        if (ours := self._subproblems.mdd(one, costs[0])) is not None and (
            theirs := self._subproblems.mdd(other, costs[1])
        ) is not None:
            known[costs] = ours.blocked_step(theirs, self._following, _MOST_MUTEX_PAIRS)
        return known[costs]

    def _wide_barriers(
        self, one: Subproblem, ours: Route, other: Subproblem, theirs: Route, costs: Costs
    ) -> Split | None:
        """As above and sound for the same reason, with only some nodes of each diagram."""
        first, second = self._subproblems.mdd(one, costs[0]), self._subproblems.mdd(other, costs[1])
        if first is None or second is None:
            return None
        step, xs, ys = first.widest_barriers(
            ours, second, theirs, self._following, _MOST_MUTEX_PAIRS
        )
        if len(xs) + len(ys) <= 2:  # a ban on the vertex holds for dearer routes too
            return None
        barred = self._subproblems.barred
        return barred(one, costs[0], step, tuple(xs)), barred(other, costs[1], step, tuple(ys))
