"""Which robot takes which order: the oldest orders first, shared out by travel cost."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import islice

from scipy.optimize import linear_sum_assignment

from .floor import Floor
from .orders import OrderBook, OrderState, Point, Ticket
from .robot import Robot


def take_back(book: OrderBook, robot: Robot, ticket: Ticket, now: float, why: str) -> None:
    robot.give_up(ticket)
    book.move(ticket, OrderState.QUEUED, now, f"taken from {robot.name}: {why}")


def review(book: OrderBook, floor: Floor, robots: Sequence[Robot], now: float) -> bool:
    """Take back the orders that their robots can no longer finish. True if there were any."""
    lost = [
        (robot, ticket, why)
        for robot in robots
        for ticket in robot.tickets
        if (why := robot.trouble or floor.why_not(ticket, {floor.region(robot.held[-1].at)}))
    ]
    for robot, ticket, why in lost:
        take_back(book, robot, ticket, now, why)
    return bool(lost)


def mark_blocked(
    book: OrderBook, floor: Floor, robots: Sequence[Robot], tickets: Sequence[Ticket], now: float
) -> None:
    """Sort waiting orders into those that one of these robots could do, and the rest."""
    regions = {floor.region(robot.held[-1].at) for robot in robots}
    for ticket in tickets:
        why = ticket.refusal or floor.why_not(ticket, regions)
        state = OrderState.BLOCKED if why else OrderState.QUEUED
        if state is not ticket.state:
            book.move(ticket, state, now, why)


def assign(book: OrderBook, floor: Floor, robots: Sequence[Robot], now: float) -> bool:
    """Give out orders, also to robots on their way to a station, so that one replan serves many."""
    free: dict[int, list[Robot]] = defaultdict(list)
    for robot in robots:
        if len(robot.tickets) <= 1 and not any(ticket.picks_left for ticket in robot.tickets):
            free[floor.region(robot.held[-1].at)].append(robot)
    assigned = False
    for region, crew in free.items():
        queued = (ticket for ticket in book.waiting() if ticket.state is OrderState.QUEUED)
        tickets = list(islice((t for t in queued if not floor.why_not(t, {region})), len(crew)))
        if not tickets:
            continue
        costs = [_travel_costs(floor, robot, tickets) for robot in crew]
        for row, column in zip(*linear_sum_assignment(costs), strict=True):
            crew[row].tickets.append(tickets[column])
            book.move(tickets[column], OrderState.ASSIGNED, now, robot=crew[row].name)
        assigned = True
    return assigned


def _travel_costs(floor: Floor, robot: Robot, tickets: Sequence[Ticket]) -> list[int]:
    """Steps until the robot could be at each order's nearest pick."""
    free_at, first = robot.held[-1].at, 0
    for ticket in robot.tickets:
        first, free_at = floor.steps(ticket.order.station.at, free_at), ticket.order.station.at
    return [
        first + min(floor.steps(free_at, stop.at) for stop in order.picks or order.locations)
        for order in (ticket.order for ticket in tickets)
    ]


def choose_homes(robots: Sequence[Robot], parking: Sequence[Point]) -> None:
    """A parking spot each, as near as can be. Robots left over keep the place where they began."""
    if parking and robots:
        costs = [[(r.home[0] - x) ** 2 + (r.home[1] - y) ** 2 for x, y in parking] for r in robots]
        for row, column in zip(*linear_sum_assignment(costs), strict=True):
            robots[int(row)].home = parking[int(column)]
