"""What ends a search from outside: the deadline, the memory limit and cancelling."""

import os
import time
from io import FileIO
from typing import Protocol

from ..model.failure import Failure, FailureCode

MEGABYTE = 1e6
_MEMORY_CHECK_SECONDS = 0.02


class Flag(Protocol):
    def is_set(self) -> bool: ...


class OutOfBudgetError(Exception):
    """The search must stop. The message says why."""

    def __init__(self, message: str, code: FailureCode = FailureCode.MEMORY_LIMIT) -> None:
        super().__init__(message)
        self.failure = Failure(code, detail=message)


class Budget:
    """Memory is what the process has grown by since the search began, in megabytes."""

    def __init__(self, time_limit: float, memory_limit: float, cancel: Flag | None) -> None:
        self.time_limit, self.memory_limit = time_limit, memory_limit
        self.reserve = 0.0  # seconds kept back for writing out and checking the plan
        self.helper: int | None = None  # a child process whose memory counts too
        self._cancel = cancel
        self._began = time.monotonic()
        self._memory_before = _resident_megabytes()
        self._next_memory_check = _MEMORY_CHECK_SECONDS

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def allowed_overrun(self) -> float:
        return 0.05 * self.time_limit + 0.1

    @property
    def free_memory(self) -> float:
        helper = _resident_megabytes(self.helper) if self.helper else 0.0
        return self.memory_limit - (_resident_megabytes() - self._memory_before) - helper

    def check(self) -> None:
        elapsed = self.elapsed
        if elapsed >= self.time_limit - self.reserve:
            raise OutOfBudgetError(
                f"the time limit of {self.time_limit:g} s was reached", FailureCode.TIME_LIMIT
            )
        if self._cancel is not None and self._cancel.is_set():
            raise OutOfBudgetError("the search was cancelled", FailureCode.CANCELLED)
        if elapsed >= self._next_memory_check:
            self._next_memory_check = elapsed + _MEMORY_CHECK_SECONDS
            # A tenth is kept back, since a growing table doubles between two checks.
            self.need(0.1 * self.memory_limit, "the search")

    def need(self, megabytes: float, what: str) -> None:
        if megabytes > self.free_memory:
            raise OutOfBudgetError(
                f"{what} would pass the memory limit of {self.memory_limit:g} MB"
            )


def _resident_megabytes(process: int | str = "self") -> float:
    try:
        with FileIO(f"/proc/{process}/statm") as file:  # pathlib takes several times as long
            pages = int(file.read(100).split()[1])
    except OSError:  # not Linux: only the sizes known beforehand are held to the limit
        return 0.0
    return pages * os.sysconf("SC_PAGE_SIZE") / MEGABYTE
