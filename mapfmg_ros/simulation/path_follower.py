"""A robot's side of `released_path`: which point to drive to next."""

from collections import deque
from collections.abc import Sequence

from ..fleet.orders import Point


class PathFollower:
    def __init__(self) -> None:
        self._ahead: deque[Point] = deque()
        self._reached: Point | None = None

    @property
    def target(self) -> Point | None:
        return self._ahead[0] if self._ahead else None

    def follow(self, path: Sequence[Point]) -> None:
        """A new path may begin behind the robot, which then goes on from where it has got to."""
        first = 0
        if self.target is not None and self.target in path:
            first = path.index(self.target)
        elif self.target is None and self._reached in path:
            first = path.index(self._reached) + 1
        elif self._reached in path:  # cut back behind the robot
            first = path.index(self._reached)
        self._ahead = deque(path[first:])

    def arrive(self) -> None:
        self._reached = self._ahead.popleft()
