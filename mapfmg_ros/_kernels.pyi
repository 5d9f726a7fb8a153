"""The compiled inner loops. The headers in kernels/ describe each class."""

from collections.abc import Callable, Sequence
from enum import Enum

import numpy as np
from numpy.typing import NDArray

_Ints = NDArray[np.int32]
_Stance = tuple[int, int, int]
_Poll = Callable[[], None]

FOREVER: int
UNREACHABLE: int

class CapacityError(Exception): ...

class StateGraph:
    def __init__(
        self, size: int, arcs: _Ints, directed: bool, turns: _Ints = ..., half_turn: int = 0
    ) -> None: ...

class Field:
    def __init__(self, graph: StateGraph, target: int, exit: int, /) -> None: ...
    def steps_from(self, vertex: int, /) -> int: ...

class Motion:
    def __init__(self, graph: StateGraph, start: int, first_turns: Sequence[int], /) -> None: ...

class Tour:
    bound: int
    def __init__(
        self,
        motion: Motion,
        goals: Sequence[tuple[Sequence[Field], int, int]],
        ends: Sequence[Field],
        table_limit: int,
        /,
    ) -> None: ...
    def ending_at(self, ends: Sequence[Field], /) -> Tour: ...
    def roaming(self, stance: _Stance, /) -> list[_Stance]:
        """Where a robot that is done can be a step later, as (vertex, pose, steps turned)."""
    def turns_along(self, path: _Ints, /) -> _Ints:
        """For each step that ends a move, the steps of turning that must come before it."""
    def short_order(self, kicks: int, /) -> list[int]: ...
    def service_steps(self, path: _Ints, /) -> list[int]: ...

class Route:
    cost: int
    yields: bool
    path: _Ints
    last_step: int
    def __init__(self, path: _Ints, cost: int, yields: bool, /) -> None: ...
    def at(self, step: int, /) -> int: ...

class Traffic:
    def __init__(self, graph: StateGraph, robots: int, following: bool, /) -> None: ...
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
    next_cost: int
    work: int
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
        look_back: int = 0,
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
    def narrowed(self, tour: Tour, constraints: Constraints | None, cost: int, /) -> Mdd:
        """The diagram of the same tour for more constraints, a lower cost, or both."""
    def __len__(self) -> int: ...
    def forces(self, vertex: int, step: int, /) -> bool: ...
    def barrier(
        self, constraints: Constraints, step: int, nodes: Sequence[int], /
    ) -> Constraints: ...
    def widest_barriers(
        self, ours: Route, other: Mdd, theirs: Route, following: bool, max_pairs: int, /
    ) -> tuple[int, list[int], list[int]]: ...
    def blocked_step(self, other: Mdd, following: bool, max_pairs: int, /) -> int: ...
    def places_in(self, other: Mdd | None, /) -> _Ints: ...
    def stance(self, node: int, /) -> _Stance: ...
    def arrays(self) -> tuple[_Ints, _Ints, _Ints, _Ints]:
        """Each node's step and vertex, where its parents start in the list, and that list."""

class Cover:
    total: int
    def __init__(self, dependencies: Sequence[tuple[int, int, int, int]], /) -> None: ...
    def after(self, robot: int, delay: int, /) -> int: ...

class JointSearch:
    lower_bound: int
    paths: list[list[int]]
    def __init__(self, tours: Sequence[Tour], following: bool, poll: _Poll, /) -> None: ...
    def run(self, states: int, /) -> bool: ...

class Stepper:
    def __init__(
        self,
        tours: Sequence[Tour],
        guides: Sequence[Route | None],
        turning: StateGraph | None,
        rotations: bool,
        seed: int,
        /,
    ) -> None: ...
    def start(self) -> _Ints: ...
    def at_rest(self, states: _Ints, /) -> NDArray[np.bool_]: ...
    def count_choices(self, robot: int, vertex: int, phase: int, busy: int, /) -> int: ...
    def step(
        self, states: _Ints, came_from: _Ints, order: _Ints, forced: Sequence[int], /
    ) -> _Ints | None: ...
