"""Simulated differential-drive discs. They turn on the spot, then drive straight.

They drive whatever they are given. Collisions are counted from geometry alone, and stop nobody.
"""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from ..fleet.orders import Point
from .path_follower import PathFollower

_TOUCH = 1e-6  # metres of overlap that rounding may cause


@dataclass(frozen=True)
class DiscOptions:
    """Metres, radians and seconds."""

    radius: float = 0.25
    speed: float = 0.55
    turn_rate: float = 2.0
    delay_probability: float = 0.0  # of each move
    delay_seconds: float = 1.0  # a delay lasts half to one and a half times this
    breakdown_probability: float = 0.0  # of each move
    breakdown_seconds: float = 60.0
    seed: int = 0


class Disc:
    def __init__(self, start: Point, options: DiscOptions, seed: str) -> None:
        (self.x, self.y), self.yaw = start, 0.0
        self.follower = PathFollower()
        self.held_up = 0.0  # seconds before it moves again; infinite if it never will
        self._options, self._rng = options, random.Random(seed)
        self._bound_for: Point | None = None

    def advance(self, seconds: float, on_leg: Callable[[Point, Point], None]) -> None:
        while seconds > 0:
            waited = min(self.held_up, seconds)
            self.held_up, seconds = self.held_up - waited, seconds - waited
            if seconds <= 0 or (target := self.follower.target) is None:
                return
            if target == (self.x, self.y):
                self.follower.arrive()
            elif target != self._bound_for:
                self._bound_for, self.held_up = target, self._mishap()
                on_leg((self.x, self.y), target)
            else:
                seconds = self._drive(target, seconds)

    def _mishap(self) -> float:
        options, rng = self._options, self._rng
        if rng.random() < options.breakdown_probability:
            return options.breakdown_seconds
        late = rng.random() < options.delay_probability
        return options.delay_seconds * rng.uniform(0.5, 1.5) if late else 0.0

    def _drive(self, target: Point, seconds: float) -> float:
        """Return the seconds left over on arriving."""
        dx, dy = target[0] - self.x, target[1] - self.y
        turn = math.remainder(math.atan2(dy, dx) - self.yaw, math.tau)
        most = self._options.turn_rate * seconds
        self.yaw = math.remainder(self.yaw + max(-most, min(turn, most)), math.tau)
        seconds = max(seconds - abs(turn) / self._options.turn_rate, 0.0)
        needed = math.hypot(dx, dy) / self._options.speed
        if needed > seconds:
            self.x, self.y = self.x + dx * seconds / needed, self.y + dy * seconds / needed
            return 0.0
        self.x, self.y = target
        return seconds - needed


class DiscFleet:
    """`is_clear` says whether a disc can drive between two points without touching a wall."""

    def __init__(
        self,
        starts: Sequence[Point],
        options: DiscOptions,
        is_clear: Callable[[tuple[Point, Point]], bool] = lambda _: True,
    ) -> None:
        self.options, self.is_clear = options, is_clear
        self.discs = [Disc(at, options, f"{options.seed}/{n}") for n, at in enumerate(starts)]
        self.collisions = 0  # each time that two discs come to overlap, or one drives at a wall
        self._touching: set[tuple[int, int]] = set()

    @property
    def positions(self) -> NDArray[np.float64]:
        return np.array([(disc.x, disc.y) for disc in self.discs]).reshape(-1, 2)

    def advance(self, seconds: float) -> None:
        for disc in self.discs:
            disc.advance(seconds, self._check_leg)
        touching = KDTree(self.positions).query_pairs(max(2 * self.options.radius - _TOUCH, 0))
        self.collisions += len(touching - self._touching)
        self._touching = touching

    def _check_leg(self, start: Point, end: Point) -> None:
        self.collisions += not self.is_clear((start, end))
