"""The validator's check of turns: on the path alone, and then on the headings that a plan gives."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .graph import Angles
from .instance import Instance
from .tracks import Tracks
from .turning import FREE_BEND, dwelling, turn_size, turn_steps, wrapped

_SLACK = math.radians(1)  # turns are taken to the nearest degree


def turn_faults(instance: Instance, tracks: Tracks) -> Iterator[str]:
    for part in tracks.parts() if instance.graph.has_headings else ():
        drive = _Drive(instance, part)
        if instance.quarter_turn:
            yield from drive.hurried_turns()
        if any(len(robot.headings) for robot in part.robots):
            yield from drive.heading_faults()


class _Drive:
    def __init__(self, instance: Instance, tracks: Tracks) -> None:
        self.quarter_turn, self.tracks, self.moves = instance.quarter_turn, tracks, tracks.moves
        self.driven = instance.graph.headings(
            tracks.vertex[self.moves - 1], tracks.vertex[self.moves]
        )

    @cached_property
    def dwells(self) -> NDArray[np.bool_]:
        pairs = zip(self.tracks.jobs, self.tracks.robots, strict=True)
        return np.concatenate(
            [dwelling(job, robot.visits, len(robot.path)) for job, robot in pairs]
        )

    def hurried_turns(self) -> Iterator[str]:
        """Each turn needs its steps on the vertex, besides those of any dwell there."""
        tracks = self.tracks
        faced, came = np.roll(self.driven, 1), np.roll(self.moves, 1)
        for robot, job in enumerate(tracks.jobs):
            if (first := tracks.move_bounds[robot]) < tracks.move_bounds[robot + 1]:
                faced[first] = self.driven[first] if job.heading is None else job.heading
                came[first] = tracks.bounds[robot]
        angles = turn_size(self.driven - faced)
        needed = turn_steps(angles, self.quarter_turn)
        spare: NDArray[np.intp] = np.cumsum(~self.dwells)
        had = spare[self.moves - 1] - spare[came]
        for move in np.flatnonzero(had < needed):
            row = self.moves[move] - 1
            yield (
                f"robot {tracks.name(row)} leaves {tracks.where(row)} too soon: "
                f"to turn by {_degrees(angles[move])} it must stand for {needed[move]} "
                f"step{'s' * int(needed[move] > 1)} besides any dwell, not {had[move]}"
            )

    def heading_faults(self) -> Iterator[str]:
        tracks = self.tracks
        headings = np.empty(len(tracks.vertex))
        for job, robot, first in zip(
            tracks.jobs, tracks.robots, tracks.bounds.tolist(), strict=False
        ):
            name, steps = f"robot {job.name!r}", len(robot.path)
            given = _as_angles(robot.headings)
            if given.shape != (steps,) or not np.isfinite(given).all():
                headings[first : first + steps] = np.nan  # which no test below finds fault with
                if len(robot.headings):
                    wanted = f"one finite heading for each of its {steps} places"
                    yield f"{name} needs {wanted}, or none at all"
                continue
            headings[first : first + steps] = given
            if job.heading is not None and abs(wrapped(given[0] - job.heading)) > _SLACK:
                yield (
                    f"{name} begins facing {_degrees(given[0])}, "
                    f"but its heading is {_degrees(job.heading)}"
                )
        for move in (turn_size(headings[self.moves] - self.driven) > _SLACK).nonzero()[0]:
            row = self.moves[move]
            yield (
                f"robot {tracks.name(row)} does not drive forwards into {tracks.where(row)}: it "
                f"faces {_degrees(headings[row])} and drives towards {_degrees(self.driven[move])}"
            )
        if self.quarter_turn:
            turned = turn_size(headings - np.roll(headings, 1))
            turned[tracks.bounds[:-1]] = 0
            yield from self._fast_turns(turned)

    def _fast_turns(self, turned: Angles) -> Iterator[str]:
        most = np.where(self.dwells, 0.0, math.pi / 2 / self.quarter_turn)
        most[self.moves] = FREE_BEND
        for row in np.flatnonzero(turned > most + _SLACK):
            standing = "during a dwell" if self.dwells[row] else "faster than turn_duration allows"
            how = "while it drives" if row in self.moves else standing
            yield (
                f"robot {self.tracks.name(row)} turns by {_degrees(turned[row])} {how}, "
                f"at {self.tracks.where(row)}"
            )


def _as_angles(headings: object) -> Angles:
    try:
        return np.array(headings, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        return np.empty(0)


def _degrees(angle: float) -> str:
    return f"{round(math.degrees(wrapped(angle)))} degrees"
