"""A node of the constraint tree, and what its splits say about its cost."""

from dataclasses import dataclass

from ..._kernels import FOREVER, Route
from .splits import Conflict, Split
from .subproblems import Subproblem

Robots = tuple[int, int]
# One robot is at least so much later, or the other robot at least so much.
Dependency = tuple[int, int, int, int]


@dataclass(slots=True)
class Node:
    """A node shares its parent's lists until its own subproblem, `pending`, is routed."""

    subproblems: list[Subproblem]
    routes: list[Route]
    conflicts: list[Conflict]
    cost: int
    cause: Robots | None = None
    pending: Subproblem | None = None

    @property
    def pairs(self) -> set[Robots]:
        return {conflict[:2] for conflict in self.conflicts}

    def delay(self, subproblem: Subproblem) -> int:
        return subproblem.cost - self.routes[subproblem.robot].cost

    def dependency(self, robots: Robots, split: Split) -> Dependency:
        ours, theirs = (
            min((self.delay(each) for each in split if each.robot == robot), default=FOREVER)
            for robot in robots
        )
        return robots[0], ours, robots[1], theirs
