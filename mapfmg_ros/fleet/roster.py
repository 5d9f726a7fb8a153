"""Which robots belong to the fleet, what each is there for, and where it parks."""

import math
from collections.abc import Sequence

from .assignment import choose_homes
from .orders import Point
from .robot import Duty, Robot


class Roster:
    def __init__(self, names: Sequence[str], parking: Sequence[Point]) -> None:
        self.duties = dict.fromkeys(names, Duty())  # of every member, heard or not
        self.robots: dict[str, Robot] = {}  # those whose place on the floor is known
        self.unheard = set(names)  # since the manager began
        self.first_heard = math.inf
        self._parking = list(parking)

    def hear(self, name: str, pose: Point, now: float) -> Robot | None:
        """The robot of this name, unless it is no member, or is retired and off the floor."""
        if name in self.unheard:
            self.unheard.remove(name)
            self.first_heard = min(self.first_heard, now)
        if name not in self.robots and name in self.duties and not self.duties[name].is_retired:
            self.robots[name] = Robot(name, pose, now, self.duties[name])
        return self.robots.get(name)

    def set_duty(self, name: str, duty: Duty) -> None:
        self.duties[name] = duty
        if name in self.robots:
            self.robots[name].duty = duty

    def house_newcomers(self) -> None:
        robots = self.robots.values()
        if newcomers := [robot for robot in robots if not robot.is_housed]:
            taken = {robot.home for robot in robots if robot.is_housed}
            choose_homes(newcomers, [spot for spot in self._parking if spot not in taken])
            for robot in newcomers:
                robot.is_housed = True
