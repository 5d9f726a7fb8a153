"""The validator's check of turns: on the path alone, and then on the headings that a plan gives."""

import math
from collections.abc import Iterator

import numpy as np

from .graph import Angles, Vertices
from .instance import Instance, Job
from .plan import RobotPlan
from .text import show
from .turning import FREE_BEND, dwelling, turn_size, turn_steps, wrapped

_SLACK = math.radians(1)  # turns are taken to the nearest degree


def turn_faults(instance: Instance, job: Job, robot: RobotPlan, path: Vertices) -> Iterator[str]:
    has_headings = len(robot.headings) > 0
    if not (instance.graph.has_headings and (has_headings or instance.quarter_turn)):
        return
    drive = _Drive(instance, job, robot, path)
    if instance.quarter_turn:
        yield from drive.hurried_turns()
    if has_headings:
        yield from drive.heading_faults()


class _Drive:
    """One robot's moves. A step is named by its end, so move i ends at step `moves[i]`."""

    def __init__(self, instance: Instance, job: Job, robot: RobotPlan, path: Vertices) -> None:
        self.quarter_turn, self.job, self.robot = instance.quarter_turn, job, robot
        self.moves = np.flatnonzero(path[1:] != path[:-1]) + 1
        self.driven = instance.graph.headings(path[self.moves - 1], path[self.moves])

    def hurried_turns(self) -> Iterator[str]:
        """Each turn needs its steps on the vertex, besides those of any dwell there."""
        if not len(self.moves):
            return
        first = self.driven[0] if self.job.heading is None else self.job.heading
        angles = turn_size(_changes(self.driven, first))
        needed = turn_steps(angles, self.quarter_turn)
        spare = np.cumsum(~dwelling(self.job, self.robot.visits, len(self.robot.path)))
        had = spare[self.moves - 1] - spare[np.append(0, self.moves[:-1])]
        for move in np.flatnonzero(had < needed):
            yield (
                f"robot {self.job.name!r} leaves {self._where(self.moves[move] - 1)} too soon: "
                f"to turn by {_degrees(angles[move])} it must stand for {needed[move]} "
                f"step{'s' * int(needed[move] > 1)} besides any dwell, not {had[move]}"
            )

    def heading_faults(self) -> Iterator[str]:
        name, steps = f"robot {self.job.name!r}", len(self.robot.path)
        headings = _as_angles(self.robot.headings)
        if headings.shape != (steps,) or not np.isfinite(headings).all():
            yield f"{name} needs one finite heading for each of its {steps} places, or none at all"
            return
        if self.job.heading is not None and abs(wrapped(headings[0] - self.job.heading)) > _SLACK:
            yield (
                f"{name} begins facing {_degrees(headings[0])}, "
                f"but its heading is {_degrees(self.job.heading)}"
            )
        for move in np.flatnonzero(turn_size(headings[self.moves] - self.driven) > _SLACK):
            step = self.moves[move]
            yield (
                f"{name} does not drive forwards into {self._where(step)}: it faces "
                f"{_degrees(headings[step])} and drives towards {_degrees(self.driven[move])}"
            )
        if self.quarter_turn:
            yield from self._fast_turns(turn_size(_changes(headings, headings[0])))

    def _fast_turns(self, turned: Angles) -> Iterator[str]:
        dwells = dwelling(self.job, self.robot.visits, len(turned))
        most = np.where(dwells, 0.0, math.pi / 2 / self.quarter_turn)
        most[self.moves] = FREE_BEND
        for step in np.flatnonzero(turned > most + _SLACK):
            standing = "during a dwell" if dwells[step] else "faster than turn_duration allows"
            how = "while it drives" if step in self.moves else standing
            yield (
                f"robot {self.job.name!r} turns by {_degrees(turned[step])} {how}, "
                f"at {self._where(step)}"
            )

    def _where(self, step: int | np.integer) -> str:
        return f"{show(self.robot.path[int(step)])} at step {step}"


def _changes(headings: Angles, first: float) -> Angles:
    return np.asarray(headings - np.concatenate([[first], headings[:-1]]))


def _as_angles(headings: object) -> Angles:
    try:
        return np.array(headings, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        return np.empty(0)


def _degrees(angle: float) -> str:
    return f"{round(math.degrees(wrapped(angle)))} degrees"
