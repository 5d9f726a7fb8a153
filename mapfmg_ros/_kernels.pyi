"""The compiled inner loops. The headers in kernels/ describe each class."""

from collections.abc import Callable, Sequence
from enum import Enum

import numpy as np
from numpy.typing import NDArray

_Ints = NDArray[np.int32]
_Poll = Callable[[], None]

FOREVER: int
UNREACHABLE: int

class CapacityError(Exception): ...

class Roadmap:
    def __init__(self, size: int, edges: _Ints, /) -> None: ...
    def neighbours(self, vertex: int, /) -> list[int]: ...

class Field:
    def __init__(self, roadmap: Roadmap, target: int, /) -> None: ...
    def steps_from(self, vertex: int, /) -> int: ...

class Tour:
    bound: int
    def __init__(
        self,
        roadmap: Roadmap,
        start: int,
        goals: Sequence[tuple[Field, int, int]],
        ends: Sequence[Field],
        table_limit: int,
        /,
    ) -> None: ...
    def service_steps(self, path: _Ints, /) -> list[int]: ...

class Route:
    cost: int
    yields: bool
    path: _Ints
    def __init__(self, path: _Ints, cost: int, yields: bool, /) -> None: ...
    def at(self, step: int, /) -> int: ...

class Traffic:
    def __init__(self, roadmap: Roadmap, robots: int, following: bool, /) -> None: ...
    def place(self, robot: int, route: Route | None, /) -> None: ...
    def place_all(self, routes: Sequence[Route | None], /) -> None: ...
    def collisions(self, robot: int, route: Route, /) -> list[list[int]]: ...

class Ban(Enum):
    VERTEX = ...
    MOVE = ...
    REST = ...

class Constraints:
    def __init__(self) -> None: ...
    def adding(
        self, kind: Ban, vertex: int, first: int, last: int, detail: int, /
    ) -> Constraints: ...

class Avoid(Enum):
    NOBODY = ...
    WORKING = ...
    EVERYBODY = ...

class Router:
    def __init__(self, traffic: Traffic, poll: _Poll, /) -> None: ...
    def route(
        self,
        robot: int,
        tour: Tour,
        constraints: Constraints | None = None,
        avoid: Avoid = ...,
        max_cost: int = ...,
        greed: float = 1.0,
        max_nodes: int = ...,
        resumed: Route | None = None,
    ) -> Route | None: ...

class Mdd:
    @staticmethod
    def build(
        tour: Tour,
        constraints: Constraints | None,
        cost: int,
        max_nodes: int,
        poll: _Poll,
        /,
    ) -> Mdd | None: ...
    def __len__(self) -> int: ...
    def forces(self, vertex: int, step: int, /) -> bool: ...
    def places_in(self, other: Mdd | None, /) -> _Ints: ...
    def arrays(self) -> tuple[_Ints, _Ints, _Ints, _Ints]:
        """Each node's step and vertex, then each edge's parent and child."""

class JointSearch:
    lower_bound: int
    paths: list[list[int]]
    def __init__(self, tours: Sequence[Tour], following: bool, poll: _Poll, /) -> None: ...
    def run(self, states: int, /) -> bool: ...
