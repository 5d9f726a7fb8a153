"""Core-guided search, after Lazy CBS (Gange et al., ICAPS 2019): the work on separate meetings adds
up, where in one tree it multiplies.

Each robot is allowed a cost, and the sum is the least that satisfies every core so far. It is
therefore a lower bound. Routes that fit are optimal, and a failure to find them gives a new core.
"""

from collections.abc import Generator, Iterator
from contextlib import closing
from functools import partial

from ..joint import exhausted
from ..search import Search
from ..smt.backends import DEFAULT_SAT_BACKEND, open_sat
from ..smt.delays import DelayBudget
from ..smt.formula import Formula
from .fitting import Core, Fitter
from .subproblems import HOPELESS
from .techniques import Techniques


def core_search(search: Search, techniques: Techniques) -> Iterator[None]:
    fitter = Fitter(search, techniques)
    alone = yield from fitter.begin()
    search.prove(sum(alone))
    if core := (yield from fitter.fit(alone)):
        with closing(open_sat(DEFAULT_SAT_BACKEND, search.budget)) as sat:
            allowances = _Allowances(search, Formula(sat, search.budget), alone)
            while core:
                allowances.add(core)
                core = yield from fitter.fit((yield from allowances.cheapest()))
    search.offer(fitter.routes)


class _Allowances:
    """The cores as clauses over "this robot is at least so many steps late"."""

    def __init__(self, search: Search, formula: Formula, alone: list[int]) -> None:
        self._search, self._formula, self._alone = search, formula, alone
        self._delays = DelayBudget(formula)
        self._late: dict[int, list[int]] = {}

    def add(self, core: Core) -> None:
        delays = {r: cost - self._alone[r] for r, cost in core.items() if cost < HOPELESS}
        if not delays:
            raise exhausted(self._search)
        for robot in delays:
            if robot not in self._late:
                self._delays.watch(partial(self._late_by, robot))
        self._formula.add([self._late_by(*delay) for delay in delays.items()])

    def cheapest(self) -> Generator[None, None, list[int]]:
        while not (yield from self._formula.solve(self._delays.assumptions)):
            yield from self._delays.relax()
            self._search.prove(sum(self._alone) + self._delays.total)
        model, costs = self._formula.model(), self._alone.copy()
        for robot, variables in self._late.items():
            costs[robot] += sum(model[variable - 1] > 0 for variable in variables)
        return costs

    def _late_by(self, robot: int, steps: int) -> int:
        variables = self._late.setdefault(robot, [])
        while len(variables) < steps:
            variables.append(self._formula.variables())
            if len(variables) > 1:
                self._formula.add([-variables[-1], variables[-2]])
        return variables[steps - 1]
