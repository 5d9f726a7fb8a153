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


def turn_size(angle: ArrayLike) -> Angles:
    """How far it is to turn the shorter way, for any difference of two headings."""
    size = np.array(np.abs(angle), dtype=np.float64)
    if (far := size > math.pi).any():  # wrapping is slow, and most angles need none
        size[far] = np.abs(wrapped(size[far]))
    return size


def turn_steps(angle: ArrayLike, quarter_turn: float) -> NDArray[np.int64]:
    """The steps that it takes to turn the shorter way, for any difference of two headings.

    The angle is taken to the nearest degree, so that a heading of 1.57 counts as north.
    """
    degrees = np.rint(np.degrees(turn_size(angle)))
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
    stay = np.zeros(len(path), dtype=np.intp)
    np.cumsum(moved, out=stay[1:])
    headings = arrivals[stay]
    if instance.quarter_turn:
        headings[0] = wrapped(first)
        standing = np.concatenate([[False], ~moved])
        idle = np.cumsum(standing & ~dwelling(job, visits, len(path)))
        steps = np.flatnonzero(standing & (stay < len(moves)))
        stays, came = stay[steps], np.concatenate([[0], moves + 1])
        angles = arrivals[stays + 1] - arrivals[stays]
        needed = turn_steps(angles, instance.quarter_turn)
        share = np.minimum(idle[steps] - idle[came[stays]], needed) / np.maximum(needed, 1)
        headings[steps] = wrapped(headings[steps] + wrapped(angles) * share)
    rounded: list[float] = (headings.round(_DECIMALS) + 0.0).tolist()  # no -0.0
    return rounded
