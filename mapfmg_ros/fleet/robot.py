"""One robot as the manager knows it: where it is, what it may drive, and what it is to do."""

import math
from collections import deque
from dataclasses import dataclass, field
from itertools import pairwise

from .geometry import to_segment
from .orders import Location, Point, Ticket

_MOVED = 0.02  # metres; less is noise in a pose


@dataclass(frozen=True)
class Errand:
    ticket: Ticket
    index: int

    @property
    def location(self) -> Location:
        return self.ticket.order.locations[self.index]


@dataclass(slots=True)
class Waypoint:
    """`step` is when the current plan arrives here, and -1 on a stretch from an earlier plan."""

    at: Point
    step: int = -1
    after: "tuple[Robot, int] | None" = None  # who must have reached which step first
    errands: list[Errand] = field(default_factory=list)


class Robot:
    def __init__(self, name: str, pose: Point, now: float) -> None:
        self.name, self.pose, self.home = name, pose, pose
        self.heard = self.moved = now
        self._moved_from = pose
        self.held = [Waypoint(pose)]  # the last waypoint reached, then those released
        self.held_length = 0.0  # no less than the metres along `held`
        self.planned: deque[Waypoint] = deque()
        self.tickets: list[Ticket] = []
        self.serving_since: float | None = None
        self.trouble = ""  # why it is an obstacle to the others, if it is
        self.stranded = ""  # why no plan can start where it is
        self.path_changed = True

    @property
    def path(self) -> list[Point]:
        return [waypoint.at for waypoint in self.held]

    @property
    def extent(self) -> list[Point]:
        """Points that cover everywhere it may be."""
        middles = [((a[0] + b[0]) / 2, (a[1] + b[1]) / 2) for a, b in pairwise(self.path)]
        return self.path + middles

    @property
    def is_joining(self) -> bool:
        """Whether its plan begins on a vertex that it has yet to be released to."""
        return len(self.held) == 1 and bool(self.planned) and self.planned[0].step == 0

    @property
    def needs_work(self) -> bool:
        """Whether its released path holds the last of what it has to do."""
        left = sum(len(ticket.left) for ticket in self.tickets)
        return left <= 1 and not self.open_errands()

    def observe(self, pose: Point, now: float, tolerance: float) -> float:
        """Follow it along its released path, and return how far off that path it is."""
        self.pose, self.heard = pose, now
        if len(self.held) == 1 or math.dist(pose, self._moved_from) > _MOVED:
            self.moved, self._moved_from = now, pose
        if len(self.held) == 1:
            return math.dist(pose, self.held[0].at)
        # A released path never meets itself, so the nearest leg is the one that it is on.
        offsets = [to_segment(pose, a.at, b.at) for a, b in pairwise(self.held)]
        reached = offsets.index(offset := min(offsets))
        reached += math.dist(pose, self.held[reached + 1].at) <= tolerance
        if reached:
            passed = [errand for waypoint in self.held[:reached] for errand in waypoint.errands]
            del self.held[:reached]
            self.held[0].errands[:0] = passed
            self.moved = now
        return offset

    def release(self, now: float) -> None:
        if len(self.held) == 1:
            self.moved = now
        self.held.append(self.planned.popleft())
        self.held_length = sum(math.dist(a.at, b.at) for a, b in pairwise(self.held))
        self.path_changed = True

    def cut_back(self, waypoints: int) -> None:
        """Take back all but this many of the held waypoints, and the rest of the plan."""
        self.path_changed |= len(self.held) > waypoints
        del self.held[waypoints:]
        self.planned.clear()

    def stop_here(self) -> None:
        self.held, self.serving_since, self.path_changed = [Waypoint(self.pose)], None, True
        self.planned.clear()

    def give_up(self, ticket: Ticket) -> None:
        self.tickets.remove(ticket)
        if self.held[0].errands and self.held[0].errands[0].ticket is ticket:
            self.serving_since = None
        for waypoint in (*self.held, *self.planned):
            waypoint.errands = [each for each in waypoint.errands if each.ticket is not ticket]

    def serve(self, now: float) -> Errand | None:
        """The errand that it has just stood long enough for, if any."""
        errands = self.held[0].errands
        if not errands:
            return None
        if self.serving_since is None:
            self.serving_since = now
        if max(self.heard - self.serving_since, 0.0) < errands[0].location.dwell - 1e-9:
            return None
        self.serving_since = None
        return errands.pop(0)

    def busy_for(self, now: float, step_duration: float) -> float:
        """Seconds until it is free to leave the end of its released path."""
        dwell = sum(errand.location.dwell for each in self.held for errand in each.errands)
        stood = 0.0 if self.serving_since is None else now - self.serving_since
        return (len(self.held) - 1) * step_duration + max(dwell - stood, 0.0)

    def open_errands(self) -> list[Errand]:
        """What its orders still need beyond its released path."""
        committed = {errand for waypoint in self.held for errand in waypoint.errands}
        errands = (Errand(ticket, i) for ticket in self.tickets for i in sorted(ticket.left))
        return [errand for errand in errands if errand not in committed]
