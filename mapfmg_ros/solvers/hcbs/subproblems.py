"""One robot under one set of constraints. Equal subproblems are one object, so what is learnt of
one serves every branch of the tree that comes to it."""

from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

from ..._kernels import FOREVER, Constraints, Mdd, Route, Router, Tour
from ..budget import MEGABYTE
from ..search import Search

HOPELESS = FOREVER // 2  # a cost or delay that can only come of a subproblem without a route

_MOST_MDD_NODES = 50_000
_MOST_TURNING_MDD_NODES = 120_000  # a vertex has several poses
_MOST_SLACK = 24  # steps above the tour's bound; a wider diagram is not worth trying
_MDD_SHARE = 0.15  # of the memory limit
_BYTES_PER_MDD_NODE = 50
_MOST_NARROWING = 2  # steps of cost by which a diagram is cut down, rather than built anew
_NEAR_ANCESTORS = 4
_LEAST_REACH = 8  # steps above its bound that a subproblem is searched to at once


@dataclass(slots=True, eq=False)
class Subproblem:
    robot: int
    tour: Tour
    ends: tuple[int, ...]
    constraints: Constraints
    cost: int  # a bound, and exact once there is a route; FOREVER if there can be none
    route: Route | None = None  # one of the cheapest
    reach: int = _LEAST_REACH
    too_wide: int = FOREVER  # the least cost whose diagram is known to have too many nodes
    ancestors: "tuple[Subproblem, ...]" = ()  # the nearest ones with the same tour
    children: "dict[Hashable, Subproblem]" = field(default_factory=dict)


class SubproblemCache:
    def __init__(self, search: Search) -> None:
        self._search, self._router = search, search.new_router()[1]
        self._tours: dict[tuple[int, tuple[int, ...]], Tour] = {}
        self._mdds: OrderedDict[tuple[Subproblem, int], Mdd | None] = OrderedDict()
        self._room = _MDD_SHARE * search.budget.memory_limit * MEGABYTE / _BYTES_PER_MDD_NODE

    def free(self, robot: int) -> Subproblem:
        tour, ends = self._search.tours[robot], self._search.instance.jobs[robot].ends
        return Subproblem(robot, tour, ends, Constraints(), tour.bound, reach=FOREVER)

    def banned(self, subproblem: Subproblem, *ban: Any) -> Subproblem:
        if ban not in subproblem.children:
            constraints = subproblem.constraints.adding(*ban)
            # One ban seldom takes much from a large diagram.
            self._add(subproblem, ban, constraints=constraints, too_wide=subproblem.too_wide)
        return subproblem.children[ban]

    def barred(
        self, subproblem: Subproblem, cost: int, step: int, nodes: tuple[int, ...] = ()
    ) -> Subproblem:
        """Off these nodes, or all, of its diagram for that cost at that step."""
        if (key := (cost, step, nodes)) not in subproblem.children:
            mdd = self.mdd(subproblem, cost)
            assert mdd is not None
            constraints = mdd.barrier(subproblem.constraints, step, nodes)
            self._add(
                subproblem,
                key,
                constraints=constraints,
                cost=subproblem.cost if nodes else cost + 1,
            )
        return subproblem.children[key]

    def ending(self, subproblem: Subproblem, ends: tuple[int, ...]) -> Subproblem:
        """With fewer ends, and a table that knows it."""
        if ends == subproblem.ends:
            return subproblem
        if (key := frozenset(ends)) not in subproblem.children:
            if (subproblem.robot, ends) not in self._tours:
                fields = [self._search.fields[end] for end in ends]
                self._tours[subproblem.robot, ends] = subproblem.tour.ending_at(fields)
            tour = self._tours[subproblem.robot, ends]
            self._add(subproblem, key, tour=tour, ends=ends, cost=max(subproblem.cost, tour.bound))
        return subproblem.children[key]

    def _add(self, subproblem: Subproblem, key: Hashable, **changes: Any) -> None:
        near = () if "tour" in changes else (subproblem, *subproblem.ancestors)[:_NEAR_ANCESTORS]
        changes.setdefault("too_wide", FOREVER)
        subproblem.children[key] = replace(
            subproblem, route=None, reach=_LEAST_REACH, ancestors=near, children={}, **changes
        )

    def route(self, subproblem: Subproblem, router: Router) -> Route | None:
        """A cheapest route that meets few robots in the router's traffic.

        None if it costs far more than was known. The subproblem's bound is then higher, and the
        next call looks further: a long search is put off until the tree has nothing cheaper.
        """
        most = min(subproblem.cost + (0 if subproblem.route else subproblem.reach), FOREVER - 1)
        route = router.route(
            subproblem.robot, subproblem.tour, subproblem.constraints, max_cost=most
        )
        if route is None:
            subproblem.cost, subproblem.reach = router.next_cost, min(2 * subproblem.reach, FOREVER)
        elif subproblem.route is None:
            subproblem.cost, subproblem.route = route.cost, route
        return route

    def price(self, subproblem: Subproblem) -> int:
        if (
            subproblem.route is None
            and subproblem.reach == _LEAST_REACH
            and subproblem.cost < FOREVER
        ):
            self.route(subproblem, self._router)
        return subproblem.cost

    def fits(self, subproblem: Subproblem, allowed: int) -> bool:
        """Whether it has a route within this cost. If so, its own cost is now exact."""
        while subproblem.route is None and subproblem.cost <= allowed:
            self.route(subproblem, self._router)
        return subproblem.cost <= allowed

    def mdd(self, subproblem: Subproblem, cost: int) -> Mdd | None:
        if (key := (subproblem, cost)) in self._mdds:
            self._mdds.move_to_end(key)
            return self._mdds[key]
        mdd = None
        if (wider := self._wider_mdd(subproblem, cost)) is not None:
            mdd = wider.narrowed(subproblem.tour, subproblem.constraints, cost)
        elif cost - subproblem.tour.bound <= _MOST_SLACK and cost < subproblem.too_wide:
            most = (
                _MOST_TURNING_MDD_NODES if self._search.instance.quarter_turn else _MOST_MDD_NODES
            )
            poll = self._search.budget.check
            mdd = Mdd.build(subproblem.tour, subproblem.constraints, cost, most, poll)
            if mdd is None:
                subproblem.too_wide = cost
        self._mdds[key] = mdd
        self._room -= _weight(mdd)
        while self._room < 0 and len(self._mdds) > 8:
            self._room += _weight(self._mdds.popitem(last=False)[1])
        return mdd

    def _wider_mdd(self, subproblem: Subproblem, cost: int) -> Mdd | None:
        """A diagram at hand that holds the one for this cost, and not much else."""
        for more in range(_MOST_NARROWING + 1):
            for constrained in (subproblem, *subproblem.ancestors):
                if (mdd := self._mdds.get((constrained, cost + more))) is not None:
                    return mdd
        return None


def _weight(mdd: Mdd | None) -> int:
    return 20 + len(mdd or ())
