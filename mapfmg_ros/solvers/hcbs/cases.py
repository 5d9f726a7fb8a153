"""One robot under one set of constraints. Equal cases are one object, so what is learnt of one
serves every branch of the tree that comes to it."""

from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

from ..._kernels import FOREVER, Constraints, Mdd, Route, Router, Tour
from ..budget import MEGABYTE
from ..search import Search

_MOST_MDD_NODES = 50_000
_MOST_SLACK = 24  # steps above the tour's bound; a wider diagram is not worth trying
_MDD_SHARE = 0.15  # of the memory limit
_BYTES_PER_MDD_NODE = 50
_LEAST_REACH = 8  # steps above its bound that a case is searched to at once


@dataclass(slots=True, eq=False)
class Case:
    robot: int
    tour: Tour
    ends: tuple[int, ...]
    constraints: Constraints
    cost: int  # a bound, and exact once there is a route; FOREVER if there can be none
    route: Route | None = None  # one of the cheapest
    reach: int = _LEAST_REACH
    children: "dict[Hashable, Case]" = field(default_factory=dict)


class Cases:
    def __init__(self, search: Search) -> None:
        self._search, self._router = search, search.new_router()[1]
        self._tours: dict[tuple[int, tuple[int, ...]], Tour] = {}
        self._mdds: OrderedDict[tuple[Case, int], Mdd | None] = OrderedDict()
        self._room = _MDD_SHARE * search.budget.memory_limit * MEGABYTE / _BYTES_PER_MDD_NODE

    def free(self, robot: int) -> Case:
        tour, ends = self._search.tours[robot], self._search.instance.jobs[robot].ends
        return Case(robot, tour, ends, Constraints(), tour.bound, reach=FOREVER)

    def banned(self, case: Case, *ban: Any) -> Case:
        if ban not in case.children:
            self._add(case, ban, constraints=case.constraints.adding(*ban))
        return case.children[ban]

    def barred(self, case: Case, cost: int, step: int, nodes: tuple[int, ...] = ()) -> Case:
        """Off these nodes, or all, of its diagram for that cost at that step."""
        if (key := (cost, step, nodes)) not in case.children:
            mdd = self.mdd(case, cost)
            assert mdd is not None
            constraints = mdd.barrier(case.constraints, step, nodes)
            self._add(case, key, constraints=constraints, cost=case.cost if nodes else cost + 1)
        return case.children[key]

    def ending(self, case: Case, ends: tuple[int, ...]) -> Case:
        """With fewer ends, and a table that knows it."""
        if ends == case.ends:
            return case
        if (key := frozenset(ends)) not in case.children:
            if (case.robot, ends) not in self._tours:
                fields = [self._search.fields[end] for end in ends]
                self._tours[case.robot, ends] = case.tour.ending_at(fields)
            tour = self._tours[case.robot, ends]
            self._add(case, key, tour=tour, ends=ends, cost=max(case.cost, tour.bound))
        return case.children[key]

    def _add(self, case: Case, key: Hashable, **changes: Any) -> None:
        case.children[key] = replace(case, route=None, reach=_LEAST_REACH, children={}, **changes)

    def route(self, case: Case, router: Router) -> Route | None:
        """A cheapest route that meets few robots in the router's traffic.

        None if it costs far more than was known. The case's bound is then higher, and the next
        call looks further: a long search is put off until the tree has nothing cheaper.
        """
        most = min(case.cost + (0 if case.route else case.reach), FOREVER - 1)
        route = router.route(case.robot, case.tour, case.constraints, max_cost=most)
        if route is None:
            case.cost, case.reach = router.next_cost, min(2 * case.reach, FOREVER)
        elif case.route is None:
            case.cost, case.route = route.cost, route
        return route

    def price(self, case: Case) -> int:
        if case.route is None and case.reach == _LEAST_REACH and case.cost < FOREVER:
            self.route(case, self._router)
        return case.cost

    def mdd(self, case: Case, cost: int) -> Mdd | None:
        if (key := (case, cost)) in self._mdds:
            self._mdds.move_to_end(key)
            return self._mdds[key]
        mdd = None
        if cost - case.tour.bound <= _MOST_SLACK:
            poll = self._search.budget.check
            mdd = Mdd.build(case.tour, case.constraints, cost, _MOST_MDD_NODES, poll)
        self._mdds[key] = mdd
        self._room -= _weight(mdd)
        while self._room < 0 and len(self._mdds) > 8:
            self._room += _weight(self._mdds.popitem(last=False)[1])
        return mdd


def _weight(mdd: Mdd | None) -> int:
    return 20 + len(mdd or ())
