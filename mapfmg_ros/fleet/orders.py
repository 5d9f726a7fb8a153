"""Orders, and what is known of one while it is open."""

import hashlib
from dataclasses import dataclass, field, replace
from enum import Enum

from ..model.graph import is_number
from ..model.limits import MAX_DWELL, MAX_PICKS
from ..model.text import printable, show

Point = tuple[float, float]


@dataclass(frozen=True)
class Location:
    """Somewhere to stand for `dwell` seconds, or with `confirm` until somebody says so."""

    at: Point
    dwell: float = 0.0
    label: str = ""
    confirm: bool = False


@dataclass(frozen=True)
class Order:
    """One robot serves the picks in any order, and then the station. None takes the best one."""

    id: str
    picks: tuple[Location, ...]
    station: Location | None
    priority: int = 0  # higher goes first

    @property
    def locations(self) -> tuple[Location, ...]:
        return (*self.picks, self.station) if self.station else self.picks

    @property
    def fingerprint(self) -> bytes:
        """Equal for orders that ask for the same work."""
        places = [(*map(float, (*at.at, at.dwell)), at.label, at.confirm) for at in self.locations]
        return hashlib.blake2b(repr((len(self.picks), places)).encode(), digest_size=12).digest()


class OrderState(str, Enum):
    QUEUED = "queued"
    ASSIGNED = "assigned"
    BLOCKED = "blocked"  # no robot can do it now
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"
    REFUSED = "refused"  # said of a submission only: the order that has its id goes on

    @property
    def is_end(self) -> bool:
        return self in (OrderState.DONE, OrderState.FAILED, OrderState.CANCELLED)


@dataclass(frozen=True)
class OrderStatus:
    """Times are seconds on the manager's clock. `awaiting` is where a confirmation is due."""

    id: str
    state: OrderState
    robot: str
    picks_done: int
    picks: int
    message: str
    received: float
    changed: float
    priority: int = 0
    awaiting: Location | None = None


@dataclass(frozen=True)
class Hindrance:
    """Why an order cannot go on. If it only waits for `robots` to move, that will pass."""

    cause: str
    robots: tuple[str, ...] = ()


@dataclass(eq=False)
class Ticket:
    """An open order. `left` indexes its locations that are still to serve, the station last."""

    order: Order  # with its station, once one has been chosen
    received: float
    number: int  # in the sequence of arrival
    any_station: bool = False
    state: OrderState = OrderState.QUEUED
    robot: str = ""
    left: set[int] = field(default_factory=set)
    failed: dict[int, str] = field(default_factory=dict)  # places that were not served, and why
    awaiting: int | None = None  # the place at which its robot stands for a confirmation
    postponed: set[int] = field(default_factory=set)  # places that its robot cannot reach now
    hindrance: Hindrance | None = None
    hindered_since: float = 0.0
    overtaken: int = 0  # by higher priorities, while it was the oldest
    refusal: str = ""  # why the planner would not take it

    @property
    def message(self) -> str:
        return self.hindrance.cause if self.hindrance else ""

    @property
    def picks_left(self) -> int:
        return len(self.left - {len(self.order.picks)})

    @property
    def on_board(self) -> list[Location]:
        picks = enumerate(self.order.picks)
        return [pick for i, pick in picks if i not in self.left and i not in self.failed]

    def hinder(self, hindrance: Hindrance | None, now: float) -> bool:
        """True if this is news. The wait begins again only if its kind changes."""
        before, self.hindrance = self.hindrance, hindrance
        if hindrance and (before is None or bool(before.robots) != bool(hindrance.robots)):
            self.hindered_since = now
        return hindrance != before

    def go_to(self, station: Location) -> None:
        self.order = replace(self.order, station=station)


def order_fault(order: Order) -> str:
    """What makes an order unfit on any map, or nothing."""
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
