"""Matching robots to orders, in their turn and by travel cost, and to parking spots."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import islice

from scipy.optimize import linear_sum_assignment

from .floor import Floor
from .order_book import OrderBook
from .orders import Location, OrderState, Point, Ticket
from .robot import Robot

_CHANGEOVER = 2  # steps from one robot's leaving a station to the next one's standing on it


def match_orders(
    book: OrderBook, floor: Floor, robots: Sequence[Robot]
) -> list[tuple[Robot, Ticket]]:
    """Robots on their way to a station get an order too, so that one replan serves many."""
    free: dict[int, list[Robot]] = defaultdict(list)
    for robot in robots:
        is_busy = len(robot.tickets) > 1 or any(t.picks_left or t.hindrance for t in robot.tickets)
        if robot.duty.takes_orders and not is_busy:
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
        station = ticket.order.locations[-1].at
        first, free_at = floor.steps(free_at, station), station
    return [
        first + min(floor.steps(free_at, stop.at) for stop in order.picks or order.locations)
        for order in (ticket.order for ticket in tickets)
    ]


def best_station(
    floor: Floor, ticket: Ticket, stations: Sequence[Location], robots: Sequence[Robot], step: float
) -> Location:
    """The soonest free: by the way from the nearest pick, and the dwells of those bound for it."""
    bound = Counter(t.order.station for robot in robots for t in robot.tickets if t is not ticket)
    picks = [pick.at for index, pick in enumerate(ticket.order.picks) if index in ticket.left]
    origins = picks or [robot.held[-1].at for robot in robots if ticket in robot.tickets]

    def seconds(station: Location) -> float:
        way = min((floor.steps(origin, station.at) for origin in origins), default=0)
        return way * step + bound[station] * (station.dwell + _CHANGEOVER * step)

    return min(stations, key=seconds)


def choose_homes(robots: Sequence[Robot], parking: Sequence[Point]) -> None:
    """A parking spot each, as near as can be. Robots left over keep the place where they began."""
    if parking and robots:
        costs = [[(r.home[0] - x) ** 2 + (r.home[1] - y) ** 2 for x, y in parking] for r in robots]
        for row, column in zip(*linear_sum_assignment(costs), strict=True):
            robots[int(row)].home = parking[int(column)]
