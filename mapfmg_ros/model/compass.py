"""A heading as the user gives it."""

import math
from typing import Any

from .graph import is_number

COMPASS = {"east": 0.0, "north": math.pi / 2, "west": math.pi, "south": -math.pi / 2}


def as_radians(heading: Any) -> float | None:
    """A number or a point of the compass as radians from -pi to pi. None for anything else."""
    if isinstance(heading, str):
        return COMPASS.get(heading)
    return math.remainder(heading, math.tau) if is_number(heading) else None
