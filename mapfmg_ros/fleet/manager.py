"""The fleet manager: orders and poses in; released paths, order states and plan requests out.

It has no clock, thread or transport of its own. The node and the simulation both drive it.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

from ..maps.lattice import Lattice
from ..model.failure import Failure
from .dispatch import assign, choose_homes, mark_blocked, review, take_back
from .floor import Floor
from .orders import Order, OrderBook, OrderState, Point, Ticket
from .plan_requests import PlanReply, PlanRequest
from .replanning import Replan
from .robot import Robot
from .settings import FleetSettings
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
        self._unseen = set(names)
        self._housed: set[str] = set()
        self._lattice: Lattice | None = None
        self._floor: Floor | None = None  # None while it must be made again
        self._unsorted: list[Ticket] = []
        self._blocked: list[Ticket] = []
        self._replan: Replan | None = None
        self._plan_is_void, self._has_served = True, False
        self._began = math.inf
        self._asked = self._adopted = -math.inf
        self._timeouts, self._step_duration = 0, 1.0
        self._updates = Updates()

    def set_lattice(self, lattice: Lattice) -> None:
        """A new map costs a replan only if it is in a robot's way."""
        self._lattice, self._floor = lattice, None
        self._try_again()
        if self._replan:
            self._void_plan()
        for robot in self.robots.values():
            ahead = [robot.pose, *robot.path[1:], *(waypoint.at for waypoint in robot.planned)]
            if len(ahead) == 1 or lattice.is_clear(ahead):
                continue
            clear = [lattice.is_clear(leg) for leg in pairwise(ahead[: len(robot.held)])]
            if clear and not clear[0]:
                robot.stop_here()
            robot.cut_back([*clear, False].index(False) + 1)
            self._void_plan()

    def submit(self, order: Order, now: float) -> None:
        known = order.id in self.book.open
        self.book.submit(order, now)
        if not known and order.id in self.book.open:
            self._unsorted.append(self.book.open[order.id])

    def observe(self, name: str, pose: Point, now: float) -> None:
        if name in self._unseen:
            self._unseen.remove(name)
            self.robots[name] = Robot(name, pose, now)
            self._began = min(self._began, now)
            self._robots_changed()
        robot = self.robots[name]
        offset = robot.observe(pose, now, self._settings.arrival_tolerance)
        if self._lattice and offset > self._lattice.cell_size:
            self._updates.warnings.append(f"{name} is {offset:.2f} m off its released path")
            robot.stop_here()
            self._try_again()
            self._robots_changed()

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
                self._set_aside(replan.at_fault(failure), failure, now)

    def update(self, now: float, planner_is_up: bool = True) -> Updates:
        """Call this about ten times a second."""
        self._serve(now)
        self._watch_robots(now)
        # Until a robot has been heard from, it could be anywhere.
        waited = now - self._began > self._settings.stall_timeout
        if self._lattice and self.robots and (waited or not self._unseen):
            floor = self._floor or self._survey(self._lattice, now)
            working = [robot for robot in self.robots.values() if not robot.trouble]
            self._sort_orders(floor, working, now)
            if planner_is_up:
                self._ask(floor, working, now)
            if planner_is_up and not self._plan_is_void:
                everyone, steps = list(self.robots.values()), self._settings.release_steps
                self._traffic_control(everyone, self._lattice.robot_radius, steps).release(
                    working, now
                )
        return self._take_updates()

    def _void_plan(self) -> None:
        self._plan_is_void, self._replan = True, None

    def _robots_changed(self) -> None:
        self._floor = None
        self._void_plan()

    def _try_again(self) -> None:
        """Something has moved, so what was impossible may not be."""
        for robot in self.robots.values():
            robot.stranded = ""
        for ticket in self._blocked:
            ticket.refusal = ""

    def _serve(self, now: float) -> None:
        for robot in self.robots.values():
            while robot.held[0].errands and (errand := robot.serve(now)):
                ticket, self._has_served = errand.ticket, True
                ticket.left.remove(errand.index)
                state = OrderState.ASSIGNED if ticket.left else OrderState.DONE
                self.book.move(ticket, state, now, robot=robot.name)
                served = Served(now, robot.name, ticket.order.id, errand.location, not ticket.left)
                self._updates.served.append(served)
                if not ticket.left:
                    robot.tickets.remove(ticket)

    def _watch_robots(self, now: float) -> None:
        patience = self._settings.stall_timeout
        for robot in self.robots.values():
            trouble = robot.stranded
            if now - robot.heard > patience:
                trouble = "it has gone silent"
            elif len(robot.held) > 1 and robot.heard - robot.moved > patience:
                trouble = "it has stalled"
                robot.cut_back(2)  # one cell stays released, so that it can show that it is back
            elif robot.is_joining and not self._plan_is_void and now - self._adopted > patience:
                trouble = robot.stranded = "other robots keep it from reaching the lattice"
            self._set_trouble(robot, trouble)

    def _set_trouble(self, robot: Robot, trouble: str) -> None:
        if trouble != robot.trouble:
            if not trouble:
                self._try_again()
            robot.trouble = trouble
            robot.planned.clear()
            news = f"is an obstacle: {trouble}" if trouble else "is back at work"
            self._updates.warnings.append(f"{robot.name} {news}")
            self._robots_changed()

    def _survey(self, lattice: Lattice, now: float) -> Floor:
        robots = list(self.robots.values())
        newcomers = [robot for robot in robots if robot.name not in self._housed]
        choose_homes(newcomers, self._parking)
        self._housed |= {robot.name for robot in newcomers}
        self._parking = sorted(set(self._parking) - {robot.home for robot in newcomers})
        while self._floor is None:  # one stranded robot may strand the next
            floor = self._floor = Floor(lattice, (p for r in robots if r.trouble for p in r.extent))
            for robot in robots:
                if not robot.trouble and (why := floor.why_unusable(robot.held[-1].at)):
                    robot.stranded = f"its position {why}"
                    self._set_trouble(robot, robot.stranded)
        if review(self.book, floor, robots, now):
            self._void_plan()
        self._unsorted = list(self.book.waiting())
        return floor

    def _sort_orders(self, floor: Floor, working: list[Robot], now: float) -> None:
        if self._unsorted:
            mark_blocked(self.book, floor, working, self._unsorted, now)
            self._unsorted = []
            self._blocked = [t for t in self.book.waiting() if t.state is OrderState.BLOCKED]
        for ticket in self._blocked:
            overdue = now - ticket.blocked_since > self._settings.order_patience
            if overdue and ticket.state is OrderState.BLOCKED:
                why = self.book.status(ticket.order.id).message
                self.book.move(ticket, OrderState.FAILED, now, why)

    def _ask(self, floor: Floor, working: list[Robot], now: float) -> None:
        if self._replan or not working or now - self._asked < self._settings.replan_period:
            return
        # Robots drift from a plan's timing, and its order of passing then makes them wait. A new
        # plan needs work done since the last, so that replanning can never take the place of work.
        self._plan_is_void |= self._has_served and now - self._adopted > _PLAN_LIFE
        if self._plan_is_void or any(robot.needs_work for robot in working):
            self._asked = now
            self._plan_is_void |= assign(self.book, floor, working, now)
        if self._plan_is_void:
            limit = self._settings.plan_time * 2 ** min(self._timeouts, _MOST_DOUBLINGS)
            self._replan = Replan(working, floor, now, self._step_duration, limit)
            self._updates.request = self._replan.request
            self.replans += 1

    def _set_aside(
        self, culprits: list[tuple[Robot, Ticket | None]], failure: Failure, now: float
    ) -> None:
        """The planner refuses something of these robots'. Without it the others can go on."""
        for robot, ticket in culprits:
            if ticket in robot.tickets:
                ticket.refusal = f"the planner refused it: {failure.message}"
                take_back(self.book, robot, ticket, now, ticket.refusal)
                self._unsorted.append(ticket)
        if culprits and not any(ticket for _, ticket in culprits):
            culprits[-1][0].stranded = f"the planner refused it: {failure.message}"

    def _take_updates(self) -> Updates:
        updates, self._updates = self._updates, Updates()
        updates.statuses, self.book.news = self.book.news, []
        for robot in self.robots.values():
            if robot.path_changed:
                updates.paths[robot.name], robot.path_changed = robot.path, False
        return updates
