"""What one robot is asked to do, in the user's own units."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

# [x, y] on a map or grid, and a node on a networkx graph.
Place = Hashable | list[float] | list[int]

FINISH_RULES = ("anywhere", "goal", "start")


@dataclass(frozen=True)
class Goal:
    """A place to serve. `dwell` is in seconds, and None takes the task's."""

    at: Place
    stage: int = 0
    dwell: float | None = None
    label: str = ""


@dataclass(frozen=True)
class Task:
    """One robot's start and goals. `finish` is "anywhere", "goal", "start" or a place.

    `heading` is the robot's at its start: radians, "east", "north", "west" or "south". With None,
    the planner chooses.
    """

    name: str
    start: Place
    goals: Sequence[Goal | Place] = ()
    dwell: float = 0.0
    ordered: bool = False
    finish: Place = "anywhere"
    heading: float | str | None = None


def goals_of(task: Task) -> tuple[Goal, ...]:
    return tuple(goal if isinstance(goal, Goal) else Goal(goal) for goal in task.goals)


def stages_of(task: Task) -> list[int]:
    return [
        index if task.ordered else int(goal.stage) if isinstance(goal, Goal) else 0
        for index, goal in enumerate(task.goals)
    ]


def has_finish_place(task: Task) -> bool:
    return not (isinstance(task.finish, str) and task.finish in FINISH_RULES)
