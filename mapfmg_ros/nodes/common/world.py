"""A map with its keepout mask. Free of ROS, since worker processes receive it."""

from dataclasses import dataclass, field

from ...maps.occupancy import OccupancyMap


@dataclass(frozen=True)
class World:
    """A map and its keepout mask. Worlds with equal content have equal keys."""

    key: bytes
    frame: str
    grid: OccupancyMap = field(compare=False)
    keepout: OccupancyMap | None = field(default=None, compare=False)
