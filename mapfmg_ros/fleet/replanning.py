"""One replan: from the ends of the released paths to a request, and from its reply to waypoints."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from ..model.failure import Failure
from ..model.task import Goal, Place, Task
from .floor import Floor
from .orders import Point, Ticket
from .plan_requests import PlannedRoute, PlanReply, PlanRequest
from .precedence import NOBODY
from .robot import Errand, Robot, Waypoint

_SAME_PLACE = 1e-3  # metres


class Replan:
    """Nothing more is released while it is open, so its starts stay true."""

    def __init__(
        self, robots: Sequence[Robot], floor: Floor, step: float, time_limit: float
    ) -> None:
        self.robots = list(robots)
        self._errands: list[list[Errand | None]] = []
        # No other robot parks where one is to stay. Of two that want one vertex, the first gets it.
        stays = {floor.vertex(at): each for each in reversed(robots) if (at := each.final_place)}
        stay_on, homes = {robot: vertex for vertex, robot in stays.items()}, set(stays)
        # Their tasks may have no plan, and then the whole fleet would have none.
        shut_in = floor.shut_in(robots)
        tasks = []
        for robot in robots:
            start, errands = robot.held[-1].at, [] if robot in shut_in else robot.open_errands()
            goals = [_goal(robot, errand) for errand in errands]
            self._errands.append([*errands, None])
            # Robots reach their starts at different times. A dwell there tells the planner.
            if busy := round(robot.busy_for(step) / step):
                goals.append(Goal(start, 0, busy * step))
            last = errands[-1].location.at if errands else start
            finish = "anywhere" if robot in shut_in else _stay(stay_on.get(robot), last, floor)
            finish = finish or _finish(robot.home, last, floor, homes)
            tasks.append(Task(robot.name, start, goals, finish=finish, heading=robot.heading))
        self.request = PlanRequest(tasks, floor.blocked, time_limit)

    def adopt(self, reply: PlanReply) -> None:
        for robot, errands, route in zip(self.robots, self._errands, reply.routes, strict=True):
            waypoints = self._waypoints(route)
            steps = [waypoint.step for waypoint in waypoints]
            for goal, step in route.visits:
                if errand := errands[goal]:
                    waypoints[np.searchsorted(steps, step, side="right") - 1].errands.append(errand)
            for waypoint in robot.held:
                waypoint.step = -1
            robot.planned = deque(waypoints)
            if math.dist(waypoints[0].at, robot.held[-1].at) < _SAME_PLACE:
                robot.held[-1].errands += robot.planned.popleft().errands

    def at_fault(self, failure: Failure) -> list[tuple[Robot, Ticket | None]]:
        """The robots that a failure is about, each with the order that it is about, if any."""
        found = []
        for robot, errands in zip(self.robots, self._errands, strict=True):
            if robot.name == failure.robot or robot.name in failure.other_robots:
                errand = None if failure.goal is None else errands[failure.goal]
                latest = robot.tickets[-1] if robot.tickets and failure.role != "start" else None
                found.append((robot, errand.ticket if errand else latest))
        return found

    def _waypoints(self, route: PlannedRoute) -> list[Waypoint]:
        """The moves alone. Waits are dropped: the order of passing says what they were for."""
        moves = np.flatnonzero(np.append(True, np.diff(route.points, axis=0).any(axis=1)))
        columns = (
            moves,
            route.points[moves],
            route.precedence.robot[moves],
            route.precedence.step[moves],
        )
        return [
            Waypoint((x, y), step, None if other == NOBODY else (self.robots[other], after))
            for step, (x, y), other, after in zip(*(c.tolist() for c in columns), strict=True)
        ]


def _goal(robot: Robot, errand: Errand) -> Goal:
    order, location = errand.ticket.order, errand.location
    stage = 1 + 2 * robot.tickets.index(errand.ticket) + (errand.index == len(order.picks))
    return Goal(location.at, stage, location.dwell, f"order {order.id}")


def _stay(vertex: int | None, last: Point, floor: Floor) -> Place | None:
    """Where it is to be held or to retire, if it can get there now."""
    if vertex is None or floor.vertices_near(floor.place(vertex))[:1] != [vertex]:
        return None
    return floor.place(vertex) if floor.region(floor.place(vertex)) == floor.region(last) else None


def _finish(home: Point, last: Point, floor: Floor, taken: set[int | None]) -> Place:
    """Home, so that idle robots stand in no lane; if that is cut off, out of everyone's way."""
    region = floor.region(last)
    for vertex in floor.vertices_near(home):
        if vertex not in taken and floor.region(floor.place(vertex)) == region:
            taken.add(vertex)
            return floor.place(vertex)
    return "anywhere"
