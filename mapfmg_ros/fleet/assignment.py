"""Matching robots to orders, the oldest first and by travel cost, and to parking spots."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import islice

from scipy.optimize import linear_sum_assignment

from .floor import Floor
from .orders import OrderBook, OrderState, Point, Ticket
from .robot import Robot


def match_orders(
    book: OrderBook, floor: Floor, robots: Sequence[Robot]
) -> list[tuple[Robot, Ticket]]:
    """Robots on their way to a station get an order too, so that one replan serves many."""
    free: dict[int, list[Robot]] = defaultdict(list)
    for robot in robots:
        if len(robot.tickets) <= 1 and not any(t.picks_left or t.hindrance for t in robot.tickets):
            free[floor.region(robot.held[-1].at)].append(robot)
    pairs = []
    for crew in free.values():
        reach = floor.reach(crew[:1])
        queued = (ticket for ticket in book.waiting() if ticket.state is OrderState.QUEUED)
        doable = (each for each in queued if not floor.hindrance(each.order, each.left, reach))
        if tickets := list(islice(doable, len(crew))):
            costs = [_travel_costs(floor, robot, tickets) for robot in crew]
            rows, columns = linear_sum_assignment(costs)
            pairs += [(crew[i], tickets[j]) for i, j in zip(rows, columns, strict=True)]
    return pairs


def _travel_costs(floor: Floor, robot: Robot, tickets: Sequence[Ticket]) -> list[int]:
    """Steps until the robot could be at each order's nearest pick."""
    free_at, first = robot.held[-1].at, 0
    for ticket in robot.tickets:
        first, free_at = floor.steps(free_at, ticket.order.station.at), ticket.order.station.at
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
