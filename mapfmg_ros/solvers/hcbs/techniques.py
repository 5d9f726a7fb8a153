"""Switches for testing each technique alone, and for measuring what it is worth."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Techniques:
    finishes: bool = True  # splits on robots that have finished
    barriers: bool = True  # splits from mutexes, where one robot must be late
    wide_barriers: bool = True  # the same, where neither must
    blame: bool = True  # split first on the pairs that have given most trouble


ALL = Techniques()
