"""Decides how far each robot may drive.

The plan's order of passing (an action dependency graph, Hönig et al. 2019) rules out deadlock
however late robots run. Geometry covers what no plan knows of: stretches released under an earlier
plan or map, the way from a robot's pose onto the roadmap, robots that have stalled, and stretches
that were taken back from a robot that may not have heard.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

from .geometry import between_segments, to_segment
from .robot import Robot, Waypoint

_ROUNDING = 1e-4  # metres


class TrafficControl:
    def __init__(self, robots: Sequence[Robot], radius: float, most_steps: int) -> None:
        self._robots, self._radius, self._most_steps = robots, radius, most_steps
        self._revoked = [(robot, leg) for robot in robots for leg in robot.revoked.legs()]

    def release(self, robots: Sequence[Robot], now: float) -> None:
        # A robot that is off the roadmap goes onto it before anyone can come between.
        joining = [robot for robot in robots if robot.planned and robot.planned[0].step == 0]
        for robot in joining or robots:
            robot.waits_for = ""
            while robot.planned and self._may_go(robot, robot.planned[0]):
                robot.release(now)
                if joining:
                    break

    def _may_go(self, robot: Robot, target: Waypoint) -> bool:
        held = robot.held
        if len(held) > self._most_steps or held[-1].errands:
            return False  # a place is served only by a robot that stands there
        if len(held) > 1 and robot.revoked:
            return False  # let it first show that it stops where its path was cut
        if len(held) > 1 and (
            held[-1].step == 0 or target.step == 0 or any(w.at == target.at for w in held)
        ):
            return False  # on a path that doubles back, a pose would not tell how far it has come
        return self.is_clear(robot, target)

    def is_clear(self, robot: Robot, target: Waypoint) -> bool:
        if target.after and target.after[0].held[0].step < target.after[1]:
            robot.waits_for = target.after[0].name
            return False
        start, end = robot.held[-1].at, target.at
        reach = 2 * self._radius + math.dist(start, end)
        legs = [(other, leg) for other, leg in self._revoked if other is not robot]
        for other in self._robots:
            near = math.dist(other.held[0].at, start) <= reach + other.held_length
            if near and other is not robot:
                legs += ((other, leg) for leg in pairwise([*other.path, other.held[-1].at]))
        for other, (a, b) in legs:
            if math.dist(a, start) > reach + math.dist(a, b):
                continue
            # Robots that stand too close already may still move apart.
            room = min(2 * self._radius, to_segment(start, a, b))
            if between_segments(start, end, a, b) < room - _ROUNDING:
                robot.waits_for = other.name
                return False
        return True


class NoTrafficControl(TrafficControl):
    """Robots pass through each other. The yardstick for what keeping them apart costs."""

    def is_clear(self, robot: Robot, target: Waypoint) -> bool:
        return True
