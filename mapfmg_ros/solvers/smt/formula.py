"""The growing formula: its variables, its clauses and their weight in memory."""

from collections.abc import Generator

from ..budget import MEGABYTE, Budget
from .backends import Clause, Sat

_BYTES_PER_VARIABLE = 500  # here and in the solver, with the clause that defines it
_CLAUSES_A_BATCH = 20_000


class Formula:
    def __init__(self, sat: Sat, budget: Budget) -> None:
        self._sat, self._budget = sat, budget
        self._pending: list[Clause] = []
        self.add = self._pending.append
        self.extend = self._pending.extend
        self.top = 0

    @property
    def room(self) -> int:
        """How many more variables fit in memory."""
        return max(0, min(int(self._budget.free_memory * MEGABYTE / _BYTES_PER_VARIABLE), 2**30))

    def variables(self, count: int = 1) -> int:
        """The first of this many new variables."""
        self.top += count
        return self.top - count + 1

    def solve(
        self, assumptions: list[int], turns: float = float("inf")
    ) -> Generator[None, None, bool | None]:
        """Whether there is a model, or None if the turns run out."""
        # The solver's model ends at the last variable that it has seen.
        self.add([self.variables()])
        for first in range(0, len(self._pending), _CLAUSES_A_BATCH):
            self._sat.add(self._pending[first : first + _CLAUSES_A_BATCH])
            yield
        self._pending.clear()
        while (answer := self._sat.solve(assumptions)) is None and (turns := turns - 1):
            yield
        return answer

    def model(self) -> list[int]:
        """Variable v is true if item v - 1 is positive."""
        return self._sat.model()

    def small_core(self) -> Generator[None, None, list[int]]:
        """Of the assumptions that have just failed."""
        core = self._sat.core()
        for literal in core.copy():
            if literal in core and len(core) > 1:
                rest = [other for other in core if other != literal]
                if (yield from self.solve(rest, turns=1)) is False:
                    core = self._sat.core()
        return core
