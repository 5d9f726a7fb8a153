"""A problem checked and restated in vertices and steps, as solvers and the validator read it."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence, Sized
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from .diagnosis import bad_places
from .errors import InvalidInputError
from .failure import Failure, FailureCode, goal_title
from .graph import Graph, is_number
from .limits import (
    MAX_BLOCKED,
    MAX_DWELL_STEPS,
    MAX_FAILURES,
    MAX_GOALS,
    MAX_ROBOTS,
    MAX_STAGE,
    MAX_TURN_STEPS,
)
from .one_way import with_one_way
from .problem import Problem
from .snapping import distinct_starts, open_candidates
from .task import Goal, Task, goals_of, has_finish_place
from .turning import COMPASS, as_radians


@dataclass(frozen=True)
class Stop:
    """A robot's goals on one vertex and stage, merged. `goals` are their places in its list."""

    vertex: int
    stage: int
    dwell: int
    goals: tuple[int, ...]


@dataclass(frozen=True)
class Job:
    """One robot's work. `stops` are sorted by stage, and empty `ends` means anywhere."""

    name: str
    start: int
    stops: tuple[Stop, ...]
    ends: tuple[int, ...]
    goals: tuple[Goal, ...]
    heading: float | None = None  # radians at the start; None leaves the choice to the planner

    @property
    def dwell(self) -> int:
        return sum(stop.dwell for stop in self.stops)


@dataclass(frozen=True)
class Instance:
    graph: Graph
    jobs: tuple[Job, ...]
    following: bool
    tasks: Sequence[Task]  # as the user gave them, for messages
    quarter_turn: float = 0.0  # in steps, not rounded; 0 means that turns take no time


def resolve(problem: Problem, poll: Callable[[], None] = lambda: None) -> Instance:
    """Snap every place to a vertex, or raise InvalidInputError with all that is wrong.

    `poll` is called for each robot, and may raise to end the work on a large fleet.
    """
    _check_fleet(problem)
    tasks = problem.robots
    quarter_turn = _quarter_turn(problem)
    graph, failures = with_one_way(problem.graph, problem.one_way).with_obstacles(problem.blocked)
    failures += islice(_bad_values(problem), MAX_FAILURES)
    jobs: list[Job] = []
    if not failures:
        with suppress(InvalidInputError):  # the diagnosis finds this fault again, and all others
            starts = distinct_starts(graph, tasks, [open_candidates(graph, t.start) for t in tasks])
            for task, start in zip(tasks, starts, strict=True):
                jobs.append(_job(graph, task, start, problem.step_duration))
                poll()
            failures = [_too_much_dwell(job) for job in jobs if job.dwell > MAX_DWELL_STEPS]
    if failures or len(jobs) < len(tasks):
        raise InvalidInputError(*(failures + bad_places(graph, tasks))[:MAX_FAILURES])
    following = graph.following_rule(problem.following)
    return Instance(graph, tuple(jobs), following, tasks, quarter_turn)


def describe_goal(job: Job, index: int) -> str:
    goal = job.goals[index]
    return f"robot {job.name!r}: {goal_title(index, goal.label, goal.at)}"


def dwell_steps(seconds: float, step_duration: float) -> int:
    # The margin keeps 0.3 s at 0.1 s a step, or a float32's last bit, from adding a step.
    return math.ceil(min(seconds / step_duration, 2.0 * MAX_DWELL_STEPS) * (1 - 1e-7))


def _check_fleet(problem: Problem) -> None:
    if not isinstance(problem.graph, Graph):
        raise InvalidInputError("use load_map, Problem.from_grid or Problem.from_networkx")
    if not is_number(problem.step_duration) or problem.step_duration <= 0:
        raise InvalidInputError(f"step_duration must be above 0, not {problem.step_duration!r}")
    if problem.following not in (None, True, False):
        raise InvalidInputError(f"following must be true or false, not {problem.following!r}")
    if len(problem.robots) > MAX_ROBOTS:
        raise InvalidInputError(
            f"there are {len(problem.robots)} robots; the limit is {MAX_ROBOTS}"
        )
    if len(problem.blocked) > MAX_BLOCKED:
        raise InvalidInputError(
            f"there are {len(problem.blocked)} blocked points; the limit is {MAX_BLOCKED}"
        )
    for number, task in enumerate(problem.robots):
        if not isinstance(task, Task):
            raise InvalidInputError(f"robot {number} is a {type(task).__name__}, not a Task")
        if not isinstance(task.name, str) or not task.name:
            raise InvalidInputError(f"robot {number} needs a name, not {task.name!r}")
        if not isinstance(task.goals, Sized):
            raise InvalidInputError(_invalid(task.name, "goals must be a list"))
        if len(task.goals) > MAX_GOALS:
            detail = f"it has {len(task.goals)} goals; the limit is {MAX_GOALS}"
            raise InvalidInputError(_invalid(task.name, detail))
    counts = Counter(task.name for task in problem.robots)
    if repeated := [name for name, count in counts.items() if count > 1]:
        raise InvalidInputError(
            *(_invalid(n, "more than one robot has this name") for n in repeated)
        )


def _quarter_turn(problem: Problem) -> float:
    seconds = problem.turn_duration
    if not is_number(seconds) or seconds < 0:
        raise InvalidInputError(f"turn_duration must be 0 or more seconds, not {seconds!r}")
    if (steps := float(seconds / problem.step_duration)) > MAX_TURN_STEPS:
        raise InvalidInputError(
            f"turn_duration comes to {steps:g} steps; the limit is {MAX_TURN_STEPS}"
        )
    if steps and (reason := problem.graph.why_no_headings):
        raise InvalidInputError(f"turn_duration needs to know where the vertices lie, but {reason}")
    return steps


def _invalid(robot: str, detail: str) -> Failure:
    return Failure(FailureCode.INVALID_INPUT, robot=robot, detail=detail)


def _bad_values(problem: Problem) -> Iterator[Failure]:
    for task in problem.robots:
        if not is_number(task.dwell) or task.dwell < 0:
            yield _invalid(task.name, f"dwell must be 0 or more, not {task.dwell!r}")
        if task.heading is not None and as_radians(task.heading) is None:
            choices = ", ".join(COMPASS)
            yield _invalid(task.name, f"heading must be radians or {choices}, not {task.heading!r}")
        for index, goal in enumerate(task.goals):
            if isinstance(goal, Goal) and (fault := _goal_fault(goal)):
                failure = _invalid(task.name, fault)
                yield replace(failure, role="goal", goal=index, label=goal.label, place=goal.at)


def _goal_fault(goal: Goal) -> str:
    if goal.dwell is not None and (not is_number(goal.dwell) or goal.dwell < 0):
        return f"has dwell {goal.dwell!r}; it must be 0 or more seconds"
    stage = goal.stage
    if not is_number(stage) or stage != int(stage) or not 0 <= stage <= MAX_STAGE:
        return f"has stage {stage!r}; it must be whole, 0 to {MAX_STAGE}"
    return ""


def _too_much_dwell(job: Job) -> Failure:
    return _invalid(job.name, f"its dwells come to more than {MAX_DWELL_STEPS} steps, the limit")


def _job(graph: Graph, task: Task, start: int, step_duration: float) -> Job:
    goals = goals_of(task)
    merged: dict[tuple[int, int], Stop] = {}
    for index, goal in enumerate(goals):
        vertex = open_candidates(graph, goal.at)[0][0]
        stage = index if task.ordered else int(goal.stage)
        dwell = dwell_steps(task.dwell if goal.dwell is None else goal.dwell, step_duration)
        twin = merged.get((stage, vertex))
        dwell, indices = (twin.dwell + dwell, (*twin.goals, index)) if twin else (dwell, (index,))
        merged[stage, vertex] = Stop(vertex, stage, dwell, indices)
    stops = tuple(sorted(merged.values(), key=lambda stop: stop.stage))
    ends = _ends(graph, task, start, stops)
    return Job(task.name, start, stops, ends, goals, as_radians(task.heading))


def _ends(graph: Graph, task: Task, start: int, stops: tuple[Stop, ...]) -> tuple[int, ...]:
    if has_finish_place(task):
        return (open_candidates(graph, task.finish)[0][0],)
    if task.finish == "anywhere":
        return ()
    if task.finish == "start" or not stops:
        return (start,)
    return tuple(stop.vertex for stop in stops if stop.stage == stops[-1].stage)
