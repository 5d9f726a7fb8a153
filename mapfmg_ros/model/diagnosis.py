"""Everything that is wrong with a problem's places. Run only once something is known to be."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from .errors import InvalidInputError
from .failure import Failure
from .graph import Graph
from .limits import MAX_FAILURES
from .snapping import check_place, distinct_starts, open_candidates
from .task import Task, goals_of, has_finish_place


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
        for index, goal in enumerate(goals_of(task)):
            if failure := check_place(graph, goal.at, start):
                yield replace(failure, robot=task.name, role="goal", goal=index, label=goal.label)
        if has_finish_place(task) and (failure := check_place(graph, task.finish, start)):
            yield replace(failure, robot=task.name, role="finish")
