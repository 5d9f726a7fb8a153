"""Orders, and the book that keeps each one's state."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum

from ..model.graph import is_number
from ..model.limits import MAX_DWELL, MAX_PICKS
from ..model.text import printable, show

Point = tuple[float, float]

_ENDED_REMEMBERED = 100_000  # orders, so that a manager that runs for months does not grow


@dataclass(frozen=True)
class Location:
    """Somewhere to stand for `dwell` seconds."""

    at: Point
    dwell: float = 0.0
    label: str = ""


@dataclass(frozen=True)
class Order:
    """One robot serves the picks in any order, and then the station."""

    id: str
    picks: tuple[Location, ...]
    station: Location

    @property
    def locations(self) -> tuple[Location, ...]:
        return (*self.picks, self.station)


class OrderState(str, Enum):
    QUEUED = "queued"
    ASSIGNED = "assigned"
    BLOCKED = "blocked"  # no robot can do it now
    DONE = "done"
    FAILED = "failed"


@dataclass(frozen=True)
class OrderStatus:
    """Times are seconds on the manager's clock."""

    id: str
    state: OrderState
    robot: str
    picks_done: int
    picks: int
    message: str
    received: float
    changed: float


@dataclass(frozen=True)
class Hindrance:
    """Why an order cannot go on. If it only waits for `robots` to move, that will pass."""

    cause: str
    robots: tuple[str, ...] = ()


@dataclass(eq=False)
class Ticket:
    """An open order. `left` indexes its locations that are still to serve."""

    order: Order
    received: float
    state: OrderState = OrderState.QUEUED
    robot: str = ""
    left: set[int] = field(default_factory=set)
    postponed: set[int] = field(default_factory=set)  # those that its robot cannot reach now
    hindrance: Hindrance | None = None
    hindered_since: float = 0.0
    refusal: str = ""  # why the planner would not take it

    @property
    def message(self) -> str:
        return self.hindrance.cause if self.hindrance else ""

    def hinder(self, hindrance: Hindrance | None, now: float) -> bool:
        """True if this is news. The wait begins again only if its kind changes."""
        before, self.hindrance = self.hindrance, hindrance
        if hindrance and (before is None or bool(before.robots) != bool(hindrance.robots)):
            self.hindered_since = now
        return hindrance != before

    @property
    def picks_left(self) -> int:
        return len(self.left - {len(self.order.picks)})


class OrderBook:
    def __init__(self) -> None:
        self.open: dict[str, Ticket] = {}  # oldest first
        self.news: list[OrderStatus] = []
        self._latest: dict[str, OrderStatus] = {}
        self._ended: deque[OrderStatus] = deque()

    def submit(self, order: Order, now: float) -> None:
        """An id that is known is only reported again, so a sender may safely repeat itself."""
        known = self._latest.get(order.id)
        if known and known.state is not OrderState.FAILED:
            self.news.append(known)
            return
        ticket = self.open[order.id] = Ticket(order, now)
        fault = _fault(order)
        self.move(ticket, OrderState.FAILED if fault else OrderState.QUEUED, now, fault)

    def status(self, order_id: str) -> OrderStatus:
        return self._latest[order_id]

    def waiting(self) -> Iterator[Ticket]:
        return (ticket for ticket in self.open.values() if not ticket.robot)

    def move(
        self, ticket: Ticket, state: OrderState, now: float, message: str = "", robot: str = ""
    ) -> None:
        if not robot:  # what was picked stays on the robot that lost the order
            ticket.left = set(range(len(ticket.order.locations)))
        ticket.state, ticket.robot = state, robot
        picks = len(ticket.order.picks)
        done = picks - ticket.picks_left
        status = OrderStatus(
            ticket.order.id, state, robot, done, picks, message, ticket.received, now
        )
        self._latest[status.id] = status
        self.news.append(status)
        if state in (OrderState.DONE, OrderState.FAILED):
            del self.open[status.id]
            self._ended.append(status)
        if len(self._ended) > _ENDED_REMEMBERED:
            oldest = self._ended.popleft()
            if self._latest.get(oldest.id) is oldest:
                del self._latest[oldest.id]


def _fault(order: Order) -> str:
    if not order.id:
        return "an order needs an id"
    if len(order.picks) > MAX_PICKS:
        return f"it has {len(order.picks)} picks; the limit is {MAX_PICKS}"
    for index, location in enumerate(order.locations):
        if not all(map(is_number, (*location.at, location.dwell))) or location.dwell < 0:
            return f"{describe(order, index)} needs finite numbers, and a dwell of 0 or more"
        if location.dwell > MAX_DWELL:
            return f"{describe(order, index)} has a dwell above the limit of {MAX_DWELL:g} s"
    return ""


def describe(order: Order, index: int) -> str:
    location = order.locations[index]
    title = "the station" if index == len(order.picks) else f"pick {index}"
    label = f" ({printable(location.label)})" if location.label else ""
    return f"{title}{label} at {show(location.at)}"
