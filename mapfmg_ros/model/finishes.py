"""A vertex of its own for each robot to finish on, where different points snap to the same one.

Robots are matched to points and points to vertices, so one point never serves two robots.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from .graph import Graph
from .snapping import Candidates, cheapest_distinct, open_candidates
from .task import Task, goals_of, has_finish_place, stages_of

FINISH = -1  # stands for the finish place, among the numbers of a robot's goals

_LEAST_PRICE = 1e-6  # of a move, so that a point stays where it is when two vertices are as near


@dataclass(frozen=True)
class _Ending:
    """A point on which a robot may finish. Points with the same candidates count as one."""

    point: Hashable
    numbers: tuple[int, ...]  # of the robot's places that lie on it
    prices: dict[int, float]  # by vertex, and 0 on the one that it has without a rival


def distinct_finishes(
    graph: Graph, tasks: Sequence[Task], starts: Sequence[int]
) -> dict[int, dict[int, int]]:
    """By robot, the new vertex of each place that has to move. Starts never do.

    Robots that cannot be parted are left as they are, for the solver to report.
    """
    endings = [_endings(graph, task, start) for task, start in zip(tasks, starts, strict=True)]
    points: dict[Hashable, dict[int, float]] = {}
    for ending in (each for found in endings for each in found):
        known = points.get(ending.point, ending.prices)
        points[ending.point] = {v: price for v, price in ending.prices.items() if v in known}
    if not points:
        return {}
    # The columns are the vertices, then the points, then one for each robot that is left out. A
    # point that no robot takes fills its own column, and one that is taken needs a vertex.
    column = {point: graph.size + number for number, point in enumerate(points)}
    left_out = graph.size + len(points)
    penalty = 1 + sum(max(prices.values(), default=0) for prices in points.values())
    rows: list[Candidates] = [
        [*((column[each.point], 0.0) for each in found), (left_out + robot, penalty)]
        for robot, found in enumerate(endings)
    ]
    rows += [[(column[point], 0.0), *prices.items()] for point, prices in points.items()]
    chosen = cheapest_distinct(rows, left_out + len(tasks))
    vertex = dict(zip(points, chosen[len(tasks) :], strict=True))
    return {
        robot: dict.fromkeys(each.numbers, vertex[each.point])
        for robot, found in enumerate(endings)
        for each in found
        if chosen[robot] == column[each.point] and each.prices[vertex[each.point]] > 0
    }


def _endings(graph: Graph, task: Task, start: int) -> list[_Ending]:
    goals = goals_of(task)
    if has_finish_place(task):
        last = {FINISH: task.finish}
    elif task.finish == "anywhere":
        return []
    elif task.finish == "goal" and goals:
        stages = stages_of(task)
        last = {i: goal.at for i, goal in enumerate(goals) if stages[i] == max(stages)}
    else:
        found = open_candidates(graph, task.start)
        return [_Ending(tuple(found) if found[0][0] == start else start, (), {start: 0.0})]
    numbers: dict[tuple[tuple[int, float], ...], list[int]] = {}
    for number, place in last.items():
        numbers.setdefault(tuple(open_candidates(graph, place)), []).append(number)
    # On one-way edges, a robot can finish only where all of its other goals lead.
    served = [open_candidates(graph, goal.at)[0][0] for goal in goals if graph.is_directed]
    endings = []
    for point, here in numbers.items():
        before = [start, *(vertex for i, vertex in enumerate(served) if i not in here)]
        nearest, least = point[0]
        prices = {
            vertex: far**2 - least**2 + _LEAST_PRICE * (vertex != nearest)
            for vertex, far in point
            if all(graph.joins(other, vertex) for other in before)
        }
        if nearest in prices:
            endings.append(_Ending(point, tuple(here), prices))
    return endings
