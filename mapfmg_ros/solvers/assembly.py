"""From the solvers' routes to the robots' plans."""

from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from .._kernels import Avoid, Route, Router, Traffic
from ..model.graph import Graph
from ..model.plan import RobotPlan, Visit
from ..model.task import Place
from ..model.turning import path_headings
from .search import Search

_MOST_TIDYING_NODES = 2000


def robot_plans(search: Search) -> list[RobotPlan]:
    routes = [search.route_along(robot, route.path) for robot, route in enumerate(search.routes)]
    tidied = _tidy(search, routes)
    paths = _places(search.instance.graph, tidied)
    return [_robot_plan(search, i, route, paths[i]) for i, route in enumerate(tidied)]


def _places(graph: Graph, routes: Sequence[Route]) -> list[list[Place]]:
    """The paths share one object for each place, since a large plan passes it many times."""
    is_passed = np.zeros(graph.size, dtype=bool)
    for route in routes:
        is_passed[route.path] = True
    passed = np.flatnonzero(is_passed).astype(np.int32)
    places = np.fromiter(graph.places(passed), object, len(passed))
    number = np.empty(graph.size, dtype=np.intp)
    number[passed] = np.arange(len(passed))
    return [places[number[route.path]].tolist() for route in routes]


def _tidy(search: Search, routes: list[Route]) -> Sequence[Route]:
    """Robots that are done may have stepped aside for a route that has changed since."""
    restless = [robot for robot, route in enumerate(routes) if len(route.path) > route.cost + 1]
    if not restless or not search.has_time_to_tidy:
        return routes
    traffic = Traffic(search.state_graph, len(routes), search.instance.following)
    router = Router(traffic, lambda: None)
    traffic.place_all(routes)
    changed = True
    while changed:
        changed = False
        for robot in takewhile(lambda _: search.has_time_to_tidy, restless):
            route = router.route(
                robot,
                search.tours[robot],
                avoid=Avoid.EVERYBODY,
                max_nodes=_MOST_TIDYING_NODES,
                resumed=routes[robot],
            )
            if route is not None and len(route.path) < len(routes[robot].path):
                routes[robot], changed = route, True
                traffic.place(robot, route)
    return routes


def _robot_plan(search: Search, robot: int, route: Route, path: list[Place]) -> RobotPlan:
    job, vertices = search.instance.jobs[robot], route.path
    served = zip(job.stops, search.tours[robot].service_steps(vertices), strict=True)
    visits = [
        Visit(goal, step, path[step], job.goals[goal].label)
        for stop, step in sorted(served, key=lambda pair: pair[1])
        for goal in stop.goals
    ]
    headings = path_headings(search.instance, job, vertices, visits)
    return RobotPlan(job.name, route.cost, path, visits, headings)
