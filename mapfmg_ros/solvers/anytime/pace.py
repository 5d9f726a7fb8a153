"""How many rounds each stride of a pass can have, if the pass is to end by a deadline."""

from ..budget import Budget

_MEMORY = 0.9  # of the time that a round took, at each stride
_UNMEASURED = 8.0  # rounds
_FEWEST = 1.0
_HOPELESS = 0.4  # rounds; the first strides are the slowest, so a pass may begin with too few
_STRIDES_TO_JUDGE = 5


class Pace:
    def __init__(self, budget: Budget, deadline: float | None) -> None:
        self._budget, self._deadline = budget, deadline
        self._counted_at, self._strides = budget.elapsed, 0
        self._seconds = self._tries = 0.0  # of the recent strides

    def count(self, tries: float) -> None:
        """A stride has ended."""
        now = self._budget.elapsed
        self._seconds = _MEMORY * self._seconds + now - self._counted_at
        self._tries = _MEMORY * self._tries + tries
        self._counted_at, self._strides = now, self._strides + 1

    def rounds(self, wanted: float, robots: int, strides: float) -> float:
        """For so many busy robots, with so many strides to go on average; 0 if it is too late."""
        if self._deadline is None:
            return wanted
        if not self._seconds:
            return min(wanted, _UNMEASURED)
        tries = (self._deadline - self._budget.elapsed) * self._tries / self._seconds
        affordable = tries / (robots * strides)
        # A pass that is well on its way gains more from its last strides than anything else would.
        if affordable < _HOPELESS and self._strides == _STRIDES_TO_JUDGE:
            return 0.0
        return min(wanted, max(affordable, _FEWEST))
