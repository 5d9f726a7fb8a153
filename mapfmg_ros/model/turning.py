"""How long a robot takes to turn, and which way it faces along a path.

Headings are radians, anticlockwise from east. A robot turns once on each vertex, from the heading
with which it came to that with which it leaves, so two free bends never add up on the spot.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .graph import Angles
from .instance import Instance, Job
from .plan import Visit

FREE_BEND = math.radians(30)  # a robot drives through a bend of up to this without stopping

_DECIMALS = 6


def wrapped(angle: ArrayLike) -> Angles:
    """The same angle, above -pi and at most pi."""
    return np.asarray(math.pi - (math.pi - np.asarray(angle, dtype=np.float64)) % math.tau)


def turn_steps(angle: ArrayLike, quarter_turn: float) -> NDArray[np.int64]:
    """The steps that it takes to turn the shorter way, for any difference of two headings.

    The angle is taken to the nearest degree, so that a heading of 1.57 counts as north.
    """
    degrees = np.rint(np.degrees(np.abs(wrapped(np.abs(angle)))))
    # The margin keeps 0.3 s at 0.1 s a step, or a float32's last bit, from adding a step.
    steps = np.ceil(degrees / 90 * quarter_turn * (1 - 1e-7))
    return np.where(degrees > round(math.degrees(FREE_BEND)), steps, 0).astype(np.int64)


def dwelling(job: Job, visits: Sequence[Visit], length: int) -> NDArray[np.bool_]:
    """For each step of a path, whether the robot spent the time since the step before on a goal."""
    dwells = {goal: stop.dwell for stop in job.stops if stop.dwell for goal in stop.goals}
    mask = np.zeros(length, dtype=bool)
    for visit in visits if dwells else ():
        after = max(visit.step + 1, 0)
        mask[max(after - dwells.get(visit.goal, 0), 0) : after] = True
    return mask


def path_headings(
    instance: Instance, job: Job, vertices: ArrayLike, visits: Sequence[Visit]
) -> list[float]:
    """The heading at each step of a valid path, or none on a graph without directions.

    The robot turns evenly, in the first steps on a vertex that no dwell takes.
    """
    if not instance.graph.has_headings:
        return []
    path = np.asarray(vertices)
    moved = path[1:] != path[:-1]
    moves = np.flatnonzero(moved)
    driven = instance.graph.headings(path[moves], path[moves + 1])
    first = job.heading if job.heading is not None else driven[0] if len(driven) else 0.0
    arrivals = np.concatenate([[first], driven])
    stay = np.concatenate([[0], np.cumsum(moved)])
    headings = arrivals[stay]
    if instance.quarter_turn:
        angles = np.append(np.diff(arrivals), 0.0)
        needed = turn_steps(angles, instance.quarter_turn)[stay]
        idle = np.cumsum(np.concatenate([[False], ~moved]) & ~dwelling(job, visits, len(path)))
        turned = np.minimum(idle - idle[np.concatenate([[0], moves + 1])][stay], needed)
        headings = wrapped(headings + wrapped(angles)[stay] * turned / np.maximum(needed, 1))
    rounded: list[float] = (headings.round(_DECIMALS) + 0.0).tolist()  # no -0.0
    return rounded
