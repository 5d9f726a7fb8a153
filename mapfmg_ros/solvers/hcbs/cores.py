"""The cheapest model of a growing set of clauses, by the OLL method of MaxSAT solving.

Every literal that has a price is assumed false. An unsatisfiable core proves that one of its
literals is true, so the least of their prices moves into the bound. A counter over the core then
charges that price again for each further one that is true.
"""

from collections.abc import Iterable, Sequence
from typing import Any

_SAT_SOLVER = "minisat22"  # the quickest to open and to call, and the formulas are small
_CONFLICTS_A_TURN = 1000
_CONFLICTS_TO_TRIM = 100
_CONFLICTS_TO_DROP_A_LITERAL = 3


class CoreSolver:
    def __init__(self, variables: int) -> None:
        """The caller's variables go up to this number, and the counters' come after."""
        from pysat.solvers import Solver  # slow to import, and often not needed

        self._sat = Solver(name=_SAT_SOLVER)
        self.variables = variables
        self._top = variables + 1
        self._sat.add_clause([self._top])  # a model ends at the last variable that was seen
        self._prices: dict[int, int] = {}  # by assumption, in the order in which they are made
        self._ranks: dict[int, int] = {}
        self._sorted = True
        self._counters: dict[int, tuple[Any, int]] = {}  # assumed to be at most this
        self._uncounted: list[tuple[list[int], int]] = []
        self.bound = 0

    @property
    def work(self) -> int:
        return int(self._sat.accum_stats()["propagations"])

    def add(self, clauses: Iterable[Sequence[int]]) -> None:
        self._sat.append_formula(clauses)

    def new_variable(self) -> int:
        self._top += 1
        return self._top

    def charge(self, variable: int, price: int, rank: int) -> None:
        """Cores are made of the lowest ranks that suffice. Counters have rank 0."""
        self._prices[-variable], self._ranks[-variable] = price, rank
        self._sorted = False

    def prefer(self, literals: list[int]) -> None:
        self._sat.set_phases(literals)

    def model(self) -> list[int]:
        """Variable v is true if item v - 1 is positive."""
        model: list[int] = self._sat.get_model()
        return model

    def step(self) -> bool | None:
        """True once there is a model that costs `bound`, and False if there is none at all."""
        if not self._sorted:
            order = sorted(self._prices, key=lambda literal: self._ranks.get(literal, 0))
            self._prices, self._sorted = {each: self._prices[each] for each in order}, True
        answer = self._solve(list(self._prices), _CONFLICTS_A_TURN)
        if answer is False:
            if not (core := self._small_core()):
                return False
            self._relax(core)
        elif answer and self._uncounted:
            self._count()
        elif answer:
            return True
        return None

    def close(self) -> None:
        self._sat.delete()

    def _solve(self, assumptions: list[int], conflicts: int) -> bool | None:
        self._sat.conf_budget(conflicts)
        answer: bool | None = self._sat.solve_limited(assumptions)
        return answer

    def _small_core(self) -> list[int]:
        core: list[int] = self._sat.get_core() or []
        if len(core) > 2 and self._solve(core, _CONFLICTS_TO_TRIM) is False:
            core = self._sat.get_core() or []
        if len(core) <= 2:
            return core
        first, members = core, set(core)
        core = [literal for literal in self._prices if literal in members]
        for literal in first:
            rest = [other for other in core if other != literal]
            if len(rest) < len(core) and self._solve(rest, _CONFLICTS_TO_DROP_A_LITERAL) is False:
                members = set(self._sat.get_core() or ())
                core = [other for other in rest if other in members]
        return core

    def _relax(self, core: list[int]) -> None:
        price = min(self._prices[literal] for literal in core)
        self.bound += price
        self._sat.add_clause([-literal for literal in core])
        for literal in core:
            self._prices[literal] -= price
            if not self._prices[literal]:
                del self._prices[literal]
            if literal in self._counters:
                counter, most = self._counters[literal]
                self._limit(counter, most + 1, price)
        if len(core) > 1:
            self._uncounted.append((core, price))

    def _count(self) -> None:
        """Counters wait until no core is left without them, which keeps the cores small."""
        from pysat.card import ITotalizer

        for core, price in self._uncounted:
            counter = ITotalizer([-literal for literal in core], ubound=1, top_id=self._top)
            self._top = counter.top_id
            self.add(counter.cnf.clauses)
            self._limit(counter, 1, price)
        self._uncounted.clear()

    def _limit(self, counter: Any, most: int, price: int) -> None:
        if most >= len(counter.lits):
            return
        if most > counter.ubound:
            known = len(counter.cnf.clauses)
            counter.increase(ubound=most, top_id=self._top)
            self._top = max(self._top, counter.top_id)
            self.add(counter.cnf.clauses[known:])
        literal = -counter.rhs[most]
        self._counters[literal] = counter, most
        self._prices[literal] = self._prices.get(literal, 0) + price
