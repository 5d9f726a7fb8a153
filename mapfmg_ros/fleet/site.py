"""A place to run a fleet in: a map and its locations."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..maps.occupancy import OccupancyMap
from .orders import Location, Point


@dataclass(frozen=True)
class Site:
    """Simulated robots start on the first parking spots."""

    grid: OccupancyMap
    robot_radius: float
    picks: Sequence[Location]
    stations: Sequence[Location]
    parking: Sequence[Point]


def robot_names(count: int) -> list[str]:
    return [f"robot_{number}" for number in range(1, count + 1)]
