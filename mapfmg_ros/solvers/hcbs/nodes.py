"""A node of the constraint tree, and what its splits say about its cost."""

from dataclasses import dataclass

from ..._kernels import FOREVER, Cover, Route
from .splits import Conflict, Split
from .subproblems import Subproblem

Robots = tuple[int, int]
Group = frozenset[int]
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

    def cost_of(self, group: Group) -> int:
        return sum(self.routes[robot].cost for robot in group)

    def delay(self, subproblem: Subproblem) -> int:
        return subproblem.cost - self.routes[subproblem.robot].cost

    def dependency(self, robots: Robots, split: Split) -> Dependency:
        ours, theirs = (
            min((self.delay(each) for each in split if each.robot == robot), default=FOREVER)
            for robot in robots
        )
        return robots[0], ours, robots[1], theirs

    def least_delay(self, optima: dict[Group, int], dependencies: list[Dependency]) -> int:
        """Each of these separate groups must meet its own dependencies, and cost its optimum."""
        total = 0
        for group, optimum in optima.items():
            own = [each for each in dependencies if each[0] in group and each[2] in group]
            total += max(Cover(own).total, optimum - self.cost_of(group))
        return total

    def rejoining(self, fleet: "Node", group: Group) -> "Node":
        """A group's node, with the conflicts among the rest of the fleet put back."""
        rest = [c for c in fleet.conflicts if c.robot not in group and c.other not in group]
        return Node(self.subproblems, self.routes, self.conflicts + rest, self.cost)
