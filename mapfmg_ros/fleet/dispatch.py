"""Which orders can be done, which robot has each, and what becomes of those that cannot."""

from collections.abc import Sequence

from ..model.failure import Failure
from .assignment import match_orders
from .floor import Floor
from .orders import Hindrance, Order, OrderBook, OrderState, Ticket
from .robot import Robot
from .settings import FleetSettings


class Dispatcher:
    def __init__(self, book: OrderBook, settings: FleetSettings) -> None:
        self._book, self._settings = book, settings
        self._unsorted: list[Ticket] = []
        self._blocked: list[Ticket] = []

    def submit(self, order: Order, now: float) -> None:
        known = order.id in self._book.open
        self._book.submit(order, now)
        if not known and order.id in self._book.open:
            self._unsorted.append(self._book.open[order.id])

    def forget_refusals(self) -> None:
        for ticket in self._blocked:
            ticket.refusal = ""

    def review(self, floor: Floor, robots: Sequence[Robot], now: float) -> bool:
        """Look at every order again on a new floor. True if any robot's work has changed."""
        changed = [self._review_tickets(floor, robot, now) for robot in robots if robot.tickets]
        self._unsorted = list(self._book.waiting())
        return any(changed)

    def update(self, floor: Floor, robots: Sequence[Robot], now: float) -> bool:
        """Sort new orders, and end waits that are too long. True if any robot's work changed."""
        changed = False
        for robot in robots:
            if robot.tickets and robot.tickets[0].hindrance:
                changed |= self._end_long_wait(floor, robots, robot, now)
        if self._unsorted:
            self._sort(floor, robots, now)
        for ticket in self._blocked:
            if ticket.state is OrderState.BLOCKED and self._is_hopeless(ticket, now):
                self._book.move(ticket, OrderState.FAILED, now, ticket.message)
        return changed

    def assign(self, floor: Floor, working: Sequence[Robot], now: float) -> bool:
        pairs = match_orders(self._book, floor, working)
        for robot, ticket in pairs:
            robot.tickets.append(ticket)
            self._book.move(ticket, OrderState.ASSIGNED, now, robot=robot.name)
        return bool(pairs)

    def set_aside(
        self, culprits: list[tuple[Robot, Ticket | None]], failure: Failure, now: float
    ) -> None:
        """The planner refuses something of these robots'. Without it the others can go on."""
        why = f"the planner refused it: {failure.message}"
        for robot, ticket in culprits:
            if ticket in robot.tickets:
                ticket.refusal = why
                self._take_back(robot, ticket, now, why)
        if culprits and not any(ticket for _, ticket in culprits):
            culprits[-1][0].stranded = why

    def _review_tickets(self, floor: Floor, robot: Robot, now: float) -> bool:
        """An order with picks on board stays with its robot. Any other goes back at once."""
        changed, reach, is_held_up = False, floor.reach([robot]), False
        for ticket in list(robot.tickets):
            order = ticket.order
            hindrance = floor.hindrance(order, ticket.left, reach)
            if robot.trouble:
                waits_for = (robot.name,) if not hindrance or hindrance.robots else ()
                hindrance = Hindrance(
                    f"its robot {robot.name!r} is an obstacle: {robot.trouble}", waits_for
                )
            is_begun = ticket.picks_left < len(order.picks) or robot.is_serving(ticket)
            if is_held_up or (hindrance and not is_begun):
                why = robot.trouble or (
                    hindrance.cause if hindrance else "its last order is held up"
                )
                self._take_back(robot, ticket, now, why)
                changed = True
                continue
            postponed = {i for i in ticket.left if hindrance and floor.hindrance(order, [i], reach)}
            if hindrance and floor.is_directed:  # going to one place may cut it off from the others
                postponed = set(ticket.left)
            elif postponed:
                postponed.add(len(order.picks))  # the station comes last
            changed |= postponed != ticket.postponed
            ticket.postponed, is_held_up = postponed, hindrance is not None
            if ticket.hinder(hindrance, now):
                self._book.move(ticket, OrderState.ASSIGNED, now, ticket.message, robot.name)
        return changed

    def _end_long_wait(
        self, floor: Floor, robots: Sequence[Robot], robot: Robot, now: float
    ) -> bool:
        """Pass an order that is under way to a robot that can do it. Fail it if none ever can."""
        ticket = robot.tickets[0]
        is_overdue = now - ticket.hindered_since > self._settings.reassign_timeout
        if not (is_overdue or self._is_hopeless(ticket, now)):
            return False
        whole, others = range(len(ticket.order.locations)), [r for r in robots if r is not robot]
        theirs = floor.hindrance(ticket.order, whole, floor.reach(others))
        if is_overdue and theirs is None:
            self._take_back(robot, ticket, now, f"{ticket.message} (reassign_timeout)")
        elif theirs and not theirs.robots and self._is_hopeless(ticket, now):
            robot.give_up(ticket)
            self._book.move(ticket, OrderState.FAILED, now, ticket.message, robot.name)
        return ticket not in robot.tickets

    def _is_hopeless(self, ticket: Ticket, now: float) -> bool:
        lasting = ticket.hindrance is not None and not ticket.hindrance.robots
        return lasting and now - ticket.hindered_since > self._settings.order_patience

    def _sort(self, floor: Floor, robots: Sequence[Robot], now: float) -> None:
        """Sort waiting orders into those that some robot could do now, and the rest."""
        reach = floor.reach(robots)
        for ticket in self._unsorted:
            hindrance = floor.hindrance(ticket.order, ticket.left, reach)
            if ticket.hinder(Hindrance(ticket.refusal) if ticket.refusal else hindrance, now):
                state = OrderState.BLOCKED if ticket.hindrance else OrderState.QUEUED
                self._book.move(ticket, state, now, ticket.message)
        self._unsorted = []
        self._blocked = [ticket for ticket in self._book.waiting() if ticket.hindrance]

    def _take_back(self, robot: Robot, ticket: Ticket, now: float, why: str) -> None:
        robot.give_up(ticket)
        ticket.hindrance, ticket.postponed = None, set()
        self._book.move(ticket, OrderState.QUEUED, now, f"taken from {robot.name}: {why}")
        self._unsorted.append(ticket)
