"""What a split asks of one robot. Equal rules are one object, and so one variable in the lemmas."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from ..._kernels import FOREVER, Ban, Constraints, Route

NO_BANS = Constraints()


@dataclass(slots=True, eq=False)
class Rule:
    number: int
    robot: int
    bans: Constraints
    first_step: int  # it says nothing of how the robot gets to a state before this step
    least_cost: int
    barred_ends: frozenset[int]

    def may_forbid(self, route: Route) -> bool:
        """If not, the route keeps this rule, provided that it is charged the least cost."""
        return self.bans.may_forbid(route) or route.at(FOREVER) in self.barred_ends


Rules = frozenset[Rule]


class Split(NamedTuple):
    """A collision-free plan that keeps all of the premises keeps one of the options."""

    options: tuple[Rule, ...]
    premises: Rules = frozenset()


def in_order(rules: Iterable[Rule]) -> list[Rule]:
    """A set's own order differs from run to run."""
    return sorted(rules, key=attrgetter("number"))


class RuleBook:
    def __init__(self) -> None:
        self._rules: dict[Hashable, Rule] = {}

    def rule(
        self,
        robot: int,
        bans: Constraints = NO_BANS,
        first_step: int = FOREVER,
        least_cost: int = 0,
        barred_ends: frozenset[int] = frozenset(),
    ) -> Rule:
        if (key := (robot, bans.key(), first_step, least_cost, barred_ends)) not in self._rules:
            number = len(self._rules)
            self._rules[key] = Rule(number, robot, bans, first_step, least_cost, barred_ends)
        return self._rules[key]

    def ban(self, robot: int, kind: Ban, vertex: int, first: int, last: int, origin: int) -> Rule:
        return self.rule(robot, NO_BANS.adding(kind, vertex, first, last, origin), first)
