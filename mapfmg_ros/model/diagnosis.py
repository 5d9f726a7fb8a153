"""Everything that is wrong with a problem's places. Run only once something is known to be."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, islice

from .checks import goal_faults
from .errors import InvalidInputError
from .failure import Failure, FailureCode, goal_title
from .graph import Graph
from .limits import MAX_FAILURES
from .snapping import check_place, distinct_starts, open_candidates
from .task import Task, goals_of, has_finish_place, stages_of

_NO_WAY = "one-way edges leave no way there through"


def bad_places(graph: Graph, tasks: Sequence[Task]) -> list[Failure]:
    return list(islice(_bad_places(graph, tasks), MAX_FAILURES))


def _bad_places(graph: Graph, tasks: Sequence[Task]) -> Iterator[Failure]:
    placed = []
    for task in tasks:
        if failure := check_place(graph, task.start):
            yield replace(failure, robot=task.name, role="start")
        else:
            placed.append(task)
    options = [open_candidates(graph, task.start) for task in placed]
    try:
        vertices = distinct_starts(graph, placed, options)
    except InvalidInputError as error:
        yield from error.failures
        vertices = [found[0][0] for found in options]
    starts = {task.name: vertex for task, vertex in zip(placed, vertices, strict=True)}
    for task in tasks:
        start = starts.get(task.name)
        failures = list(_unusable_places(graph, task, start))
        yield from failures
        if graph.is_directed and start is not None and not failures and not goal_faults(task):
            yield from islice(_points_of_no_return(graph, task, start), 1)


def _unusable_places(graph: Graph, task: Task, start: int | None) -> Iterator[Failure]:
    for index, goal in enumerate(goals_of(task)):
        if failure := check_place(graph, goal.at, start):
            yield replace(failure, robot=task.name, role="goal", goal=index, label=goal.label)
    if has_finish_place(task) and (failure := check_place(graph, task.finish, start)):
        yield replace(failure, robot=task.name, role="finish")


def _points_of_no_return(graph: Graph, task: Task, start: int) -> Iterator[Failure]:
    """Pairs of places that the robot can reach, but not one after the other.

    Reachability is transitive, so without such a pair some order serves them all.
    """
    goals, stages = goals_of(task), stages_of(task)
    vertices = [open_candidates(graph, goal.at)[0][0] for goal in goals]
    titles = [goal_title(index, goal.label, goal.at) for index, goal in enumerate(goals)]
    failure = Failure(FailureCode.UNREACHABLE, robot=task.name)
    # One goal speaks for all of its stage that it can reach and be reached from.
    kinds = zip(stages, graph.strong_components[vertices].tolist(), strict=True)
    speakers = {kind: index for index, kind in reversed(list(enumerate(kinds)))}.values()
    for first, second in combinations(sorted(speakers, key=lambda i: (stages[i], i)), 2):
        if graph.joins(vertices[first], vertices[second]):
            continue
        if stages[first] < stages[second]:
            detail = f"{_NO_WAY} {titles[first]}, which must come first"
        elif not graph.joins(vertices[second], vertices[first]):
            detail = f"{_NO_WAY} {titles[first]}, nor the other way round"
        else:
            continue
        at, label = goals[second].at, goals[second].label
        yield replace(failure, role="goal", goal=second, label=label, place=at, detail=detail)
    if has_finish_place(task):
        place, end = task.finish, open_candidates(graph, task.finish)[0][0]
    elif task.finish == "start":
        place, end = task.start, start
    else:
        return
    for vertex, title in zip(vertices, titles, strict=True):
        if not graph.joins(vertex, end):
            detail = f"{_NO_WAY} {title}, which must come first"
            yield replace(failure, role="finish", place=place, detail=detail)
