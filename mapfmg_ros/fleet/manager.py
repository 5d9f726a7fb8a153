"""The fleet manager: orders and poses in; released paths, order states and plan requests out.

It has no clock, thread or transport of its own. The node and the simulation both drive it.
"""

import math
from collections.abc import Sequence

from ..maps.roadmap import Roadmap
from .arrival import EXACT, ArrivalTolerance
from .assignment import choose_homes
from .dispatch import Dispatcher
from .floor import Floor
from .orders import Order, OrderBook, OrderState, Point
from .plan_requests import PlanReply, PlanRequest
from .replanning import Replan
from .robot import Robot
from .settings import FleetSettings
from .supervision import find_trouble, fit_to_map, obstacle_points
from .tracking import track
from .traffic import NoTrafficControl, TrafficControl
from .updates import Served, Updates

_MOST_DOUBLINGS = 5  # of the planner's time limit
_PLAN_LIFE = 10.0  # seconds


class FleetManager:
    def __init__(
        self,
        names: Sequence[str],
        settings: FleetSettings,
        parking: Sequence[Point] = (),
        pass_through: bool = False,
    ) -> None:
        self.book = OrderBook()
        self.robots: dict[str, Robot] = {}  # those whose pose is known
        self.replans = 0
        self._settings, self._parking = settings, list(parking)
        self._traffic_control = NoTrafficControl if pass_through else TrafficControl
        self._dispatcher = Dispatcher(self.book, settings)
        self._tolerance = ArrivalTolerance(settings.arrival_tolerance, math.inf)
        self._unseen = set(names)
        self._housed: set[str] = set()
        self._roadmap: Roadmap | None = None
        self._floor: Floor | None = None  # None while it must be made again
        self._replan: Replan | None = None
        self._plan_is_void, self._has_served, self._has_warned = True, False, False
        self._began = math.inf
        self._asked = self._adopted = -math.inf
        self._timeouts, self._step_duration = 0, 1.0
        self._updates = Updates()

    def set_roadmap(self, roadmap: Roadmap, now: float) -> None:
        """A new map costs a replan only if it is in a robot's way."""
        self._roadmap, self._floor = roadmap, None
        self._tolerance.fit_to(roadmap.cell_size)
        self._try_again()
        affected = [fit_to_map(robot, roadmap, now) for robot in self.robots.values()]
        if self._replan or any(affected):
            self._void_plan()

    def submit(self, order: Order, now: float) -> None:
        self._dispatcher.submit(order, now)

    def observe(
        self, name: str, pose: Point, now: float, taken: float | None = None, yaw: float = 0.0
    ) -> None:
        """`taken` is when the robot was there, if that was before now."""
        taken = now if taken is None else min(taken, now)
        if name in self._unseen:
            self._unseen.remove(name)
            self.robots[name] = Robot(name, pose, taken)
            self._began = min(self._began, now)
            self._robots_changed()
        robot = self.robots[name]
        robot.yaw = yaw
        if (offset := track(robot, pose, now, taken, self._tolerance)) is not None:
            self._updates.warnings.append(f"{name} is {offset:.2f} m off its released path")
            self._try_again()
            self._robots_changed()
        if not self._has_warned and robot.stops.count and robot.stops.mean > 2 * EXACT:
            self._has_warned = True
            self._updates.warnings.append(
                f"{name} stops {robot.stops.mean:.2f} m from the end of its path. That counts as "
                f"arrived, so robot_radius must include {self._tolerance.widest / 2:.2f} m for it"
            )

    def acknowledge(self, name: str, stamp: int, now: float) -> None:
        """A robot has taken up its path with this stamp."""
        if name in self.robots:
            self.robots[name].delivery.acknowledge(stamp, now)

    def accept(self, request: PlanRequest, reply: PlanReply, now: float) -> None:
        """Every request needs a reply, if only that the call failed. A stale one is ignored."""
        replan = self._replan
        if replan is None or replan.request is not request:
            return
        self._replan = None
        if reply.found:
            replan.adopt(reply)
            self._plan_is_void, self._adopted, self._timeouts = False, now, 0
            self._step_duration, self._has_served = reply.step_duration, False
            return
        self._updates.warnings.append(f"no plan ({reply.status}): {reply.message}")
        self._timeouts += reply.status == "timeout"
        if reply.status in ("invalid", "infeasible"):
            for failure in reply.failures:
                self._dispatcher.set_aside(replan.at_fault(failure), failure, now)

    def update(self, now: float, planner_is_up: bool = True) -> Updates:
        """Call this about ten times a second."""
        everyone = list(self.robots.values())
        for robot in everyone:
            self._serve(robot, now)
            self._watch(robot, now)
        # Until a robot has been heard from, it could be anywhere.
        waited = now - self._began > self._settings.stall_timeout
        if self._roadmap and everyone and (waited or not self._unseen):
            floor = self._survey(self._roadmap, everyone, now)
            working = [robot for robot in everyone if not robot.trouble]
            if self._dispatcher.update(floor, everyone, now):
                self._void_plan()
            if planner_is_up:
                self._ask(floor, working, now)
            if planner_is_up and not self._plan_is_void:
                radius, steps = self._roadmap.robot_radius, self._settings.release_steps
                self._traffic_control(everyone, radius, steps).release(working, now)
        return self._take_updates(now)

    def _void_plan(self) -> None:
        self._plan_is_void, self._replan = True, None

    def _robots_changed(self) -> None:
        self._floor = None
        self._void_plan()

    def _try_again(self) -> None:
        """Something has moved, so what was impossible may not be."""
        for robot in self.robots.values():
            robot.stranded = ""
        self._dispatcher.forget_refusals()

    def _serve(self, robot: Robot, now: float) -> None:
        while robot.held[0].errands and (errand := robot.serve()):
            ticket, self._has_served = errand.ticket, True
            ticket.left.remove(errand.index)
            state = OrderState.ASSIGNED if ticket.left else OrderState.DONE
            self.book.move(ticket, state, now, ticket.message if ticket.left else "", robot.name)
            served = Served(now, robot.name, ticket.order.id, errand.location, not ticket.left)
            self._updates.served.append(served)
            if not ticket.left:
                robot.tickets.remove(ticket)

    def _watch(self, robot: Robot, now: float) -> None:
        timeout = self._settings.stall_timeout
        if robot.is_joining and not self._plan_is_void and now - self._adopted > timeout:
            robot.stranded = "other robots keep it from reaching the roadmap"
        self._set_trouble(robot, find_trouble(robot, now, timeout, self._tolerance))

    def _set_trouble(self, robot: Robot, trouble: str) -> None:
        if trouble != robot.trouble:
            if not trouble:
                self._try_again()
            robot.trouble = trouble
            robot.planned.clear()
            news = f"is an obstacle: {trouble}" if trouble else "is back at work"
            self._updates.warnings.append(f"{robot.name} {news}")
            self._robots_changed()

    def _obstacles(self, radius: float) -> dict[str, list[Point]]:
        robots = (robot for robot in self.robots.values() if robot.trouble or robot.revoked)
        return {robot.name: obstacle_points(robot, radius) for robot in robots}

    def _survey(self, roadmap: Roadmap, robots: list[Robot], now: float) -> Floor:
        if self._floor and self._floor.obstacles == self._obstacles(roadmap.robot_radius):
            return self._floor
        if self._floor:
            self._try_again()
            self._robots_changed()
        newcomers = [robot for robot in robots if robot.name not in self._housed]
        choose_homes(newcomers, self._parking)
        self._housed |= {robot.name for robot in newcomers}
        self._parking = sorted(set(self._parking) - {robot.home for robot in newcomers})
        while self._floor is None:  # one stranded robot may strand the next
            floor = self._floor = Floor(roadmap, self._obstacles(roadmap.robot_radius))
            for robot in robots:
                if not robot.trouble and (why := floor.why_unusable(robot.held[-1].at)):
                    robot.stranded = f"its position {why}"
                    self._set_trouble(robot, robot.stranded)
        if self._dispatcher.review(floor, robots, now):
            self._void_plan()
        return floor

    def _ask(self, floor: Floor, working: list[Robot], now: float) -> None:
        if self._replan or not working or now - self._asked < self._settings.replan_period:
            return
        # Robots drift from a plan's timing, and its order of passing then makes them wait. A new
        # plan needs work done since the last, so that replanning can never take the place of work.
        self._plan_is_void |= self._has_served and now - self._adopted > _PLAN_LIFE
        if self._plan_is_void or any(robot.needs_work for robot in working):
            self._asked = now
            self._plan_is_void |= self._dispatcher.assign(floor, working, now)
        if self._plan_is_void:
            limit = self._settings.plan_time * 2 ** min(self._timeouts, _MOST_DOUBLINGS)
            self._replan = Replan(working, floor, self._step_duration, limit)
            self._updates.request = self._replan.request
            self.replans += 1

    def _take_updates(self, now: float) -> Updates:
        updates, self._updates = self._updates, Updates()
        updates.statuses, self.book.news = self.book.news, []
        for robot in self.robots.values():
            if path := robot.path_to_send(now):
                updates.paths[robot.name] = path
        return updates
