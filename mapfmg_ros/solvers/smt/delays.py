"""The cost bound, as assumptions that unsatisfiable cores relax one step at a time.

This is the OLL method of MaxSAT solving. A counter gives the literal "at least n": of one robot's
steps of delay, or of the members of an earlier core that are late. Each counter is assumed to be
at its least. A core proves that one of its counters is higher, so each may rise, and a new counter
holds them to one rise between them.
"""

from collections.abc import Callable, Generator, Iterator

from .formula import Formula

Counter = Callable[[int], int | None]


class DelayBudget:
    def __init__(self, formula: Formula) -> None:
        self._formula = formula
        self._held: dict[int, tuple[Counter, int]] = {}
        self.total = 0  # steps of delay proven necessary

    @property
    def assumptions(self) -> list[int]:
        return list(self._held)

    def watch(self, counter: Counter, least: int = 1) -> None:
        if (literal := counter(least)) is not None:
            self._held[-literal] = counter, least

    def relax(self) -> Iterator[None]:
        core = yield from self._smallest(self._formula.core())
        self.total += 1
        self._formula.add([-literal for literal in core])
        for literal in core:
            counter, least = self._held.pop(literal)
            self.watch(counter, least + 1)
        if len(core) > 1:
            self.watch(self._totalizer([-literal for literal in core]), 2)

    def _smallest(self, core: list[int]) -> Generator[None, None, list[int]]:
        """Each robot that leaves the core is a diagram that need not grow."""
        for literal in core.copy():
            if literal in core and len(core) > 1:
                rest = [other for other in core if other != literal]
                if (yield from self._formula.solve(rest, turns=1)) is False:
                    core = self._formula.core()
        return core

    def _totalizer(self, literals: list[int]) -> Counter:
        from pysat.card import ITotalizer  # slow to import, and often not needed

        with ITotalizer(literals, ubound=len(literals), top_id=self._formula.top) as totalizer:
            self._formula.top = totalizer.top_id
            self._formula.extend(totalizer.cnf.clauses)
            at_least: list[int] = list(totalizer.rhs)
        return lambda count: at_least[count - 1] if count <= len(at_least) else None
