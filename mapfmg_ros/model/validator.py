"""Checks a plan against every rule of its problem. It shares no code with the solvers."""

from collections.abc import Iterator
from itertools import groupby, islice

import numpy as np
from numpy.typing import NDArray

from .errors import InvalidInputError
from .failure import Failure, FailureCode
from .graph import Vertices
from .instance import Instance, Job, describe_goal, resolve
from .plan import Plan, RobotPlan, Status
from .problem import Problem
from .saved_lattice import SavedLattice, may_be_on_saved_lattice
from .text import show
from .turn_faults import turn_faults

_MOST_FAULTS = 20
# What a place may fail with on one roadmap and not on another.
_SNAPPING = (FailureCode.NO_VERTEX_NEARBY, FailureCode.ON_BLOCKED_POINT, FailureCode.SHARED_START)


def validate(problem: Problem, plan: Plan) -> list[str]:
    """What is wrong with a plan, up to 20 faults. An empty list means that it is valid.

    A plan that an earlier release made on a map is checked on the lattice that its paths show.
    """
    try:
        instance = resolve(problem)
    except InvalidInputError as error:
        unsnapped = all(each.code in _SNAPPING for each in error.failures)
        is_saved = unsnapped and may_be_on_saved_lattice(problem, plan)
        if is_saved and not _saved_lattice_faults(problem, plan):
            return []
        return [f"the problem is invalid: {each.message}" for each in error.failures[:_MOST_FAULTS]]
    faults = _timing_faults(problem, plan) or find_faults(instance, plan)
    if faults and may_be_on_saved_lattice(problem, plan):
        on_lattice = _saved_lattice_faults(problem, plan)
        if not on_lattice or any((instance.graph.vertices(r.path) < 0).any() for r in plan.robots):
            return on_lattice
    return faults


def _timing_faults(problem: Problem, plan: Plan) -> list[str]:
    if plan.found and plan.step_duration != problem.step_duration:
        return [f"a step lasts {plan.step_duration:g} s, not {problem.step_duration:g} s"]
    return []


def _saved_lattice_faults(problem: Problem, plan: Plan) -> list[str]:
    if faults := _timing_faults(problem, plan):
        return faults
    try:
        lattice = SavedLattice(problem.graph, plan.robots)
    except InvalidInputError as error:
        return [str(error)]

    def faults_of(stated: Problem) -> list[str]:
        try:
            instance = resolve(stated)
        except InvalidInputError as error:
            return [_missed(each) for each in error.failures[:_MOST_FAULTS]]
        return find_faults(instance, plan) or [*islice(lattice.shortfalls(instance), _MOST_FAULTS)]

    restated = lattice.restate(problem)
    faults = faults_of(restated)
    return faults if faults and faults_of(lattice.break_ties(restated)) else []


def _missed(failure: Failure) -> str:
    role = failure.role if failure.goal is None else f"goal {failure.goal}"
    return f"robot {failure.robot!r} has no place in the plan for its {role}, {show(failure.place)}"


def find_faults(instance: Instance, plan: Plan) -> list[str]:
    if not plan.found:
        return [f"there are no paths to check: the status is {plan.status}"]
    by_name = {robot.name: robot for robot in plan.robots}
    if missing := [job.name for job in instance.jobs if job.name not in by_name]:
        return [f"robot {name!r} has no path" for name in missing[:_MOST_FAULTS]]
    if len(plan.robots) != len(instance.jobs):
        return [f"the plan has {len(plan.robots)} robots, and the problem {len(instance.jobs)}"]
    robots = [by_name[job.name] for job in instance.jobs]
    paths = [instance.graph.vertices(robot.path) for robot in robots]
    faults = list(islice(_strays(robots, paths), _MOST_FAULTS))
    return faults or list(islice(_faults(instance, plan, robots, paths), _MOST_FAULTS))


def _strays(robots: list[RobotPlan], paths: list[Vertices]) -> Iterator[str]:
    for robot, path in zip(robots, paths, strict=True):
        if len(path) == 0:
            yield f"robot {robot.name!r} has an empty path"
        elif path.min() < 0:
            step = int(path.argmin())
            yield f"robot {robot.name!r}: {show(robot.path[step])} at step {step} is not a vertex"


def _faults(
    instance: Instance, plan: Plan, robots: list[RobotPlan], paths: list[Vertices]
) -> Iterator[str]:
    for job, robot, path in zip(instance.jobs, robots, paths, strict=True):
        yield from _goal_faults(job, robot, path)
        yield from _end_faults(job, robot, path)
        yield from turn_faults(instance, job, robot, path)
    if robots:
        yield from _Motion(instance, robots, paths).faults()
    if plan.cost != (total := sum(robot.cost for robot in robots)):
        yield f"the cost is given as {plan.cost}, but the robots' costs add up to {total}"
    if plan.makespan != (makespan := max((len(path) - 1 for path in paths), default=0)):
        yield f"the makespan is given as {plan.makespan}, but the longest path takes {makespan}"
    if plan.lower_bound > total or (plan.status is Status.OPTIMAL and plan.lower_bound != total):
        yield f"a lower bound of {plan.lower_bound} does not fit a {plan.status} cost of {total}"


def _goal_faults(job: Job, robot: RobotPlan, path: Vertices) -> Iterator[str]:
    visits = {visit.goal: visit for visit in robot.visits}
    if len(visits) < len(robot.visits) or not set(visits) <= set(range(len(job.goals))):
        yield f"robot {job.name!r} lists a visit twice, or to a goal that it does not have"
    last, opens = len(path) - 1, 0
    for _, stops in groupby(job.stops, key=lambda stop: stop.stage):
        closes = opens
        for stop, goal in ((each, goal) for each in stops for goal in each.goals):
            if goal not in visits:
                yield f"{describe_goal(job, goal)} is never served"
                continue
            step = visits[goal].step
            begins, closes = step - stop.dwell, max(closes, step)
            if begins < 0 or (path[min(begins, last) : step + 1] != stop.vertex).any():
                yield f"{describe_goal(job, goal)} is not stood on from step {begins} to {step}"
            elif begins < opens:
                yield f"{describe_goal(job, goal)} is begun before the lower stages are served"
            elif visits[goal].at != robot.path[min(step, last)]:
                yield f"{describe_goal(job, goal)} has its visit where the robot is not"
        opens = closes


def _end_faults(job: Job, robot: RobotPlan, path: Vertices) -> Iterator[str]:
    if path[0] != job.start:
        yield f"robot {job.name!r} begins at {show(robot.path[0])}, which is not its start"
    cost = max((visit.step for visit in robot.visits), default=0)
    if job.ends:
        if path[-1] not in job.ends:
            yield f"robot {job.name!r} ends at {show(robot.path[-1])}, against its finish rule"
        elsewhere = np.flatnonzero(path != path[-1])
        cost = max(cost, int(elsewhere[-1]) + 1 if len(elsewhere) else 0)
    if robot.cost != cost:
        yield f"robot {job.name!r} has cost {cost}, not {robot.cost}"


class _Motion:
    """Every step of every robot as one row, so that a large fleet is checked by sorting."""

    def __init__(self, instance: Instance, robots: list[RobotPlan], paths: list[Vertices]) -> None:
        self.instance, self.robots = instance, robots
        lengths = np.array([len(path) for path in paths])
        self.ends = np.cumsum(lengths) - 1
        self.robot = np.repeat(np.arange(len(paths)), lengths)
        self.step = np.concatenate([np.arange(length) for length in lengths])
        self.vertex = np.concatenate(paths).astype(np.int64)
        self.moves = np.flatnonzero((self.step > 0) & (self.vertex != np.roll(self.vertex, 1)))

    def faults(self) -> Iterator[str]:
        graph, moves = self.instance.graph, self.moves
        here, before = self.vertex[moves], self.vertex[moves - 1]
        codes = np.minimum(here, before) * graph.size + np.maximum(here, before)
        for row in moves[~_among(before * graph.size + here, graph.arc_codes)]:
            name, where = self._name(row), self._where(row)
            if self.vertex[row] * graph.size + self.vertex[row - 1] in graph.arc_codes:
                yield f"robot {name} drives against a one-way edge into {where}"
            else:
                yield f"robot {name} jumps to {where}: there is no such edge"
        spots = self.step * graph.size + self.vertex
        for first, second in (*_repeats(spots), *self._runs_into_parked()):
            names = f"{self._name(first)} and {self._name(second)}"
            yield f"robots {names} meet at {self._where(second)}"
        if self.instance.following:
            # Codes are below 2**44 and steps below 2**20, so the key is exact.
            crossings = self.step[moves].astype(np.uint64) << np.uint64(44) | codes.astype(
                np.uint64
            )
            for first, second in _repeats(crossings.view(np.int64)):
                names = f"{self._name(moves[first])} and {self._name(moves[second])}"
                yield f"robots {names} swap places, the latter into {self._where(moves[second])}"
        else:
            for row in moves[np.isin(spots[moves] - graph.size, spots)][:_MOST_FAULTS]:
                ahead = self._name(int(np.argmax(spots == spots[row] - graph.size)))
                yield f"robot {self._name(row)} follows {ahead} into {self._where(row)}"

    def _runs_into_parked(self) -> list[tuple[int, int]]:
        parked = np.full(self.instance.graph.size, -1)
        latest_first = self.ends[np.argsort(-self.step[self.ends])]
        parked[self.vertex[latest_first]] = latest_first
        owner = parked[self.vertex]
        rows = np.flatnonzero((owner >= 0) & (self.step > self.step[owner]))
        return [(int(owner[row]), int(row)) for row in rows[:_MOST_FAULTS]]

    def _name(self, row: int) -> str:
        return repr(self.robots[self.robot[row]].name)

    def _where(self, row: int) -> str:
        step = int(self.step[row])
        return f"{show(self.robots[self.robot[row]].path[step])} at step {step}"


def _among(keys: NDArray[np.int64], ordered: NDArray[np.int64]) -> NDArray[np.bool_]:
    return np.asarray(np.append(ordered, -1)[np.searchsorted(ordered, keys)] == keys)


def _repeats(keys: NDArray[np.int64]) -> list[tuple[int, int]]:
    ordered = np.sort(keys)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]][:_MOST_FAULTS]
    return [(int(rows[0]), int(rows[1])) for rows in (np.flatnonzero(keys == k) for k in repeated)]
