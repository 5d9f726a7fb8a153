"""What the fleet manager asks of a planner, and what it tells the world."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..model.task import Task
from .orders import Location, OrderStatus, Point
from .precedence import Precedence


@dataclass(frozen=True, eq=False)
class PlanRequest:
    tasks: Sequence[Task]
    blocked: Sequence[Point]
    time_limit: float


@dataclass(frozen=True)
class PlannedRoute:
    points: NDArray[np.float64]  # one a step
    precedence: Precedence
    visits: Sequence[tuple[int, int]]  # goal and step, in order of service


@dataclass(frozen=True)
class PlanReply:
    """`status` is a plan's, or any other word for a call that failed. Routes are in task order."""

    status: str
    message: str = ""
    step_duration: float = 1.0
    routes: Sequence[PlannedRoute] = ()

    @property
    def found(self) -> bool:
        return self.status in ("optimal", "feasible")


@dataclass(frozen=True)
class Served:
    """A pick, or an order's station, has had its dwell."""

    time: float
    robot: str
    order: str
    location: Location
    is_station: bool


@dataclass
class Updates:
    """What one tick brought. Each path replaces that robot's last, and starts at or behind it."""

    paths: dict[str, list[Point]] = field(default_factory=dict)
    statuses: list[OrderStatus] = field(default_factory=list)
    served: list[Served] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    request: PlanRequest | None = None
