"""A problem checked and restated in vertices and steps, as solvers and the validator read it."""

import math
from collections import Counter
from collections.abc import Callable, Sequence, Sized
from dataclasses import dataclass

import numpy as np

from .errors import InvalidInputError, listing
from .graph import Graph, is_number, show
from .limits import MAX_DWELL_STEPS, MAX_GOALS, MAX_ROBOTS, MAX_STAGE
from .problem import Problem
from .task import FINISH_RULES, Goal, Place, Task

_Candidates = list[tuple[int, float]]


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


@dataclass(frozen=True)
class Instance:
    graph: Graph
    jobs: tuple[Job, ...]
    following: bool


def resolve(problem: Problem, poll: Callable[[], None] = lambda: None) -> Instance:
    """Snap every place to a vertex, or raise InvalidInputError naming the robot and goal.

    `poll` is called for each robot, and may raise to end the work on a large fleet.
    """
    _check_fleet(problem)
    graph = problem.graph.without(problem.blocked)
    starts = _distinct_starts(graph, problem.robots)
    jobs = []
    for task, start in zip(problem.robots, starts, strict=True):
        jobs.append(_job(graph, task, start, problem.step_duration))
        poll()
    return Instance(graph, tuple(jobs), graph.following_rule(problem.following))


def describe_goal(job: Job, index: int) -> str:
    return _goal_title(job.name, index, job.goals[index])


def dwell_steps(seconds: float, step_duration: float) -> int:
    # The margin keeps 0.3 s at 0.1 s a step, or a float32's last bit, from adding a step.
    return math.ceil(min(seconds / step_duration, 2.0 * MAX_DWELL_STEPS) * (1 - 1e-7))


def _goal_title(robot: str, index: int, goal: Goal) -> str:
    label = f" ({goal.label})" if goal.label else ""
    return f"robot {robot!r}: goal {index}{label} at {show(goal.at)}"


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
    for number, task in enumerate(problem.robots):
        if not isinstance(task, Task):
            raise InvalidInputError(f"robot {number} is a {type(task).__name__}, not a Task")
        if not isinstance(task.name, str) or not task.name:
            raise InvalidInputError(f"robot {number} needs a name, not {task.name!r}")
        if not isinstance(task.goals, Sized):
            raise InvalidInputError(f"robot {task.name!r}: goals must be a list")
        if len(task.goals) > MAX_GOALS:
            raise InvalidInputError(
                f"robot {task.name!r} has {len(task.goals)} goals; the limit is {MAX_GOALS}"
            )
    counts = Counter(task.name for task in problem.robots)
    if repeated := [name for name, count in counts.items() if count > 1]:
        raise InvalidInputError(f"more than one robot is named {listing(repeated)}")


def open_candidates(graph: Graph, place: Place) -> _Candidates:
    found = [option for option in graph.candidates(place) if option[0] not in graph.closed]
    if not found:
        raise InvalidInputError("is on a blocked point")
    return found


def _locate(graph: Graph, task: Task, role: str, place: Place) -> _Candidates:
    try:
        return open_candidates(graph, place)
    except InvalidInputError as error:
        raise InvalidInputError(f"robot {task.name!r}: {role} {show(place)} {error}") from None


def _distinct_starts(graph: Graph, tasks: Sequence[Task]) -> list[int]:
    options = [_locate(graph, task, "start", task.start) for task in tasks]
    nearest = [found[0][0] for found in options]
    if len(set(nearest)) == len(nearest):
        return nearest
    first_at: dict[tuple[tuple[int, float], ...], str] = {}
    for task, found in zip(tasks, options, strict=True):
        if (other := first_at.setdefault(tuple(found), task.name)) != task.name:
            raise InvalidInputError(
                f"robots {other!r} and {task.name!r} both start at {show(task.start)}"
            )
    try:
        # Squares keep the robots' ways onto the lattice from crossing.
        return cheapest_distinct(
            [[(v, far**2) for v, far in found] for found in options], graph.size
        )
    except ValueError:
        counts = Counter(nearest)
        crowd = [task.name for task, v in zip(tasks, nearest, strict=True) if counts[v] > 1]
        raise InvalidInputError(
            f"robots {listing(crowd)} start too close together to get a vertex each"
        ) from None


def cheapest_distinct(options: list[_Candidates], size: int) -> list[int]:
    """One of each list's (vertex, cost), all different, at the least cost; or ValueError."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    robots = [robot for robot, found in enumerate(options) for _ in found]
    vertices, prices = zip(*(option for found in options for option in found), strict=True)
    shape = (len(options), max(size, len(options)))
    costs = csr_matrix((1 + np.array(prices), (robots, vertices)), shape=shape)
    return [int(vertex) for vertex in min_weight_full_bipartite_matching(costs)[1]]


def _job(graph: Graph, task: Task, start: int, step_duration: float) -> Job:
    if not is_number(task.dwell) or task.dwell < 0:
        raise InvalidInputError(f"robot {task.name!r}: dwell must be 0 or more, not {task.dwell!r}")
    goals = tuple(goal if isinstance(goal, Goal) else Goal(goal) for goal in task.goals)
    merged: dict[tuple[int, int], Stop] = {}
    for index, goal in enumerate(goals):
        try:
            stop = _stop(graph, task, index, goal, step_duration)
        except InvalidInputError as error:
            raise InvalidInputError(f"{_goal_title(task.name, index, goal)} {error}") from None
        if twin := merged.get((stop.stage, stop.vertex)):
            stop = Stop(stop.vertex, stop.stage, twin.dwell + stop.dwell, twin.goals + stop.goals)
        merged[stop.stage, stop.vertex] = stop
    stops = tuple(sorted(merged.values(), key=lambda stop: stop.stage))
    if sum(stop.dwell for stop in stops) > MAX_DWELL_STEPS:
        raise InvalidInputError(
            f"robot {task.name!r}: its dwells come to more than {MAX_DWELL_STEPS} steps, the limit"
        )
    return Job(task.name, start, stops, _ends(graph, task, start, stops), goals)


def _stop(graph: Graph, task: Task, index: int, goal: Goal, step_duration: float) -> Stop:
    seconds = task.dwell if goal.dwell is None else goal.dwell
    if not is_number(seconds) or seconds < 0:
        raise InvalidInputError(f"has dwell {seconds!r}; it must be 0 or more seconds")
    if (
        not is_number(goal.stage)
        or goal.stage != int(goal.stage)
        or not 0 <= goal.stage <= MAX_STAGE
    ):
        raise InvalidInputError(f"has stage {goal.stage!r}; it must be whole, 0 to {MAX_STAGE}")
    vertex = open_candidates(graph, goal.at)[0][0]
    stage = index if task.ordered else int(goal.stage)
    return Stop(vertex, stage, dwell_steps(seconds, step_duration), (index,))


def _ends(graph: Graph, task: Task, start: int, stops: tuple[Stop, ...]) -> tuple[int, ...]:
    if not (isinstance(task.finish, str) and task.finish in FINISH_RULES):
        return (_locate(graph, task, "finish", task.finish)[0][0],)
    if task.finish == "anywhere":
        return ()
    if task.finish == "start" or not stops:
        return (start,)
    return tuple(stop.vertex for stop in stops if stop.stage == stops[-1].stage)
