"""The validator's view of a plan: a row for every step of every robot, to check them together."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

import numpy as np

from .graph import Vertices
from .instance import Job
from .plan import RobotPlan
from .text import show

_ROWS_A_PART = 30_000  # so that a part's arrays stay in the processor's cache


class Tracks:
    """Robot i has the rows from `bounds[i]` up to `bounds[i + 1]`. No path may be empty.

    A step is named by its end, so `moves` holds the rows at which a robot arrives. Those of robot
    i are from `move_bounds[i]` up to `move_bounds[i + 1]`.
    """

    def __init__(
        self, jobs: Sequence[Job], robots: Sequence[RobotPlan], paths: Sequence[Vertices]
    ) -> None:
        self.jobs, self.robots, self.paths = jobs, robots, paths
        self.bounds = np.array([0, *accumulate(map(len, paths))])
        self.vertex = np.concatenate(paths)
        moved = np.empty(len(self.vertex), dtype=bool)
        moved[1:] = self.vertex[1:] != self.vertex[:-1]
        moved[self.bounds[:-1]] = False
        self.moves = moved.nonzero()[0]
        self.move_bounds = self.moves.searchsorted(self.bounds)

    def parts(self) -> Iterator["Tracks"]:
        """The same, a few robots at a time."""
        count = max(len(self.paths) * _ROWS_A_PART // len(self.vertex), 1)
        if count >= len(self.paths):
            yield self
            return
        for first in range(0, len(self.paths), count):
            some = slice(first, first + count)
            yield Tracks(self.jobs[some], self.robots[some], self.paths[some])

    def last_move(self, robot: int) -> int:
        """The step at which a robot reaches the end of its path."""
        first, end = self.move_bounds[robot : robot + 2].tolist()
        return int(self.moves.item(end - 1) - self.bounds.item(robot)) if end > first else 0

    def name(self, row: int | np.integer) -> str:
        return repr(self.robots[self._robot(row)].name)

    def where(self, row: int | np.integer) -> str:
        robot = self._robot(row)
        step = int(row - self.bounds[robot])
        return f"{show(self.robots[robot].path[step])} at step {step}"

    def _robot(self, row: int | np.integer) -> int:
        return int(self.bounds.searchsorted(row, "right")) - 1
