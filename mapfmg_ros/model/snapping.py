"""From the user's places to vertices, with a failure for each place that has none."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .errors import InvalidInputError
from .failure import Failure, FailureCode
from .graph import Graph
from .task import Place, Task

Candidates = list[tuple[int, float]]


def open_candidates(graph: Graph, place: Place) -> Candidates:
    found = graph.candidates(place)
    if graph.closed:
        found = [option for option in found if option[0] not in graph.closed]
    if not found:
        raise InvalidInputError(Failure(FailureCode.ON_BLOCKED_POINT))
    return found


def check_place(graph: Graph, place: Place, start: int | None = None) -> Failure | None:
    """Why no robot can use this place, or None. With `start`, why one that starts there cannot."""
    try:
        vertex = open_candidates(graph, place)[0][0]
    except InvalidInputError as error:
        failure = error.failures[0]
    else:
        if start is None or graph.joins(start, vertex):
            return None
        is_one_way = graph.components[start] == graph.components[vertex]
        why = "one-way edges leave no way there" if is_one_way else graph.why_apart(start, vertex)
        failure = Failure(FailureCode.UNREACHABLE, detail=why)
    return replace(failure, place=place, nearest=graph.nearest_usable(place, start))


def distinct_starts(graph: Graph, tasks: Sequence[Task], options: list[Candidates]) -> list[int]:
    """A vertex of its own for each robot, out of its options."""
    nearest = [found[0][0] for found in options]
    if len(set(nearest)) == len(nearest):
        return nearest
    if twins := _shared_starts(tasks, [tuple(found) for found in options]):
        raise InvalidInputError(*twins)
    try:
        # Squares keep the robots' ways onto the roadmap from crossing.
        squares = [[(vertex, far**2) for vertex, far in found] for found in options]
        return cheapest_distinct(squares, graph.size)
    except ValueError:
        raise InvalidInputError(*_shared_starts(tasks, nearest)) from None


def cheapest_distinct(options: list[Candidates], size: int) -> list[int]:
    """One of each list's (vertex, cost), all different, at the least cost; or ValueError."""
    robots = [robot for robot, found in enumerate(options) for _ in found]
    vertices, prices = zip(*(option for found in options for option in found), strict=True)
    table = np.array(robots), np.array(vertices), np.array(prices, dtype=float)
    return [int(vertex) for vertex in cheapest_matching(*table, (len(options), size))]


def cheapest_matching(
    robots: NDArray[np.integer],
    vertices: NDArray[np.integer],
    costs: NDArray[np.float64],
    shape: tuple[int, int],
) -> NDArray[np.int32]:
    """The same from a sparse table of robots by vertices."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    table = csr_matrix((1 + costs, (robots, vertices)), shape=(shape[0], max(shape)))
    return np.asarray(min_weight_full_bipartite_matching(table)[1], dtype=np.int32)


def _shared_starts(tasks: Sequence[Task], keys: Sequence[object]) -> list[Failure]:
    groups = defaultdict(list)
    for task, key in zip(tasks, keys, strict=True):
        groups[key].append(task)
    return [
        Failure(
            FailureCode.SHARED_START,
            robot=first.name,
            other_robots=tuple(task.name for task in others),
            role="start",
            place=first.start,
        )
        for first, *others in groups.values()
        if others
    ]
