"""The 4-connected graph on which a disc can drive over a map, and how points snap to it."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..model.components import components
from ..model.errors import InvalidInputError
from ..model.failure import Failure, FailureCode
from ..model.graph import Graph, Vertices, as_point, as_points
from ..model.task import Place
from .clearance import MARGIN, Lengths, distances_to_segments, path_clears_mask, segment_is_clear
from .lattice import lay_out
from .obstacles import Mask, blocked_pixels
from .occupancy import OccupancyMap, Points
from .options import RoadmapOptions
from .places import PlaceTable
from .regions import FreeSpace

__all__ = ["Roadmap", "RoadmapOptions", "build_roadmap"]

_SAME_PLACE = 1e-4  # metres
_MAX_CANDIDATES = 256
_MOST_REMEMBERED = 200_000  # candidates, of all points together; about 30 MB
_RAY = 1e-6  # pixels; the width of a line of sight

_Pair = tuple[float, float]


class Roadmap(Graph):
    """Crossings of lines that run with the map's axes, one to two `cell_size` apart.

    A place is [x, y] in metres, and `positions` holds each vertex's.
    """

    def __init__(self, grid: OccupancyMap, options: RoadmapOptions, blocked: Mask) -> None:
        self.grid, self.options, self._blocked = grid, options, blocked
        self.robot_radius = float(options.robot_radius)
        self.cell_size = options.cell_size_on(grid.resolution)
        self._radius = (self.robot_radius + 2 * MARGIN) / grid.resolution
        self._layout = layout = lay_out(blocked, self._radius, self.cell_size / grid.resolution)
        super().__init__(layout.size, layout.edges)
        rows, columns = np.nonzero(layout.index >= 0)
        self._pixels = np.stack([layout.xs[columns], layout.ys[rows]], axis=1)
        self.positions: Points = grid.to_world(self._pixels).round(6) + 0.0  # no -0.0
        self._xs: list[float] = layout.xs.tolist()
        self._ys: list[float] = layout.ys.tolist()
        self._table = PlaceTable(self.positions)
        self._snapped = _SnapMemory()

    @property
    def coordinates(self) -> Points:
        return self.positions

    def holds(self, point: Place) -> bool:
        """Whether this point is on the map, be it free or blocked."""
        try:
            return self._is_inside(self._pixel(as_point(point)))
        except InvalidInputError:
            return False

    def is_clear(self, points: ArrayLike) -> bool:
        """Whether the robot can drive straight from each point to the next and touch nothing."""
        return path_clears_mask(self.grid, self._blocked, self.robot_radius, points)

    def candidates(self, place: Place) -> list[tuple[int, float]]:
        point = as_point(place)
        found = self._snapped.get(point)
        if found is None:
            found = self._snap(point)
            self._snapped.add(point, found)
        return list(found)

    def _snap(self, point: _Pair) -> list[tuple[int, float]]:
        pixel = self._on_map(point)
        self._check_free(pixel)
        tolerance = self._tolerance_at(pixel)
        reach = tolerance + _SAME_PLACE
        near = self._around(pixel, reach)
        positions = self.positions.take(near, axis=0)
        distances = np.hypot(positions[:, 0] - point[0], positions[:, 1] - point[1])
        order = distances.argsort(kind="stable")[:_MAX_CANDIDATES]
        # Start inside the pixel, so that a point on a wall's face does not touch the wall.
        eye = np.array([part + (math.floor(part) + 0.5 - part) * 1e-3 for part in pixel])
        found = [
            (vertex, distance)
            for vertex, distance in zip(
                near[order].tolist(), distances[order].tolist(), strict=True
            )
            if distance <= reach
            and segment_is_clear(self._blocked, eye, self._pixels[vertex], _RAY)
        ]
        if not found:
            detail = (
                f"within {tolerance:g} m (snap_tolerance) there is none, so it may be too near a "
                f"wall, or in a gap too narrow for robot_radius {self.robot_radius:g} "
                f"and cell_size {self.cell_size:g}"
            )
            raise InvalidInputError(Failure(FailureCode.NO_VERTEX_NEARBY, detail=detail))
        return found

    def places(self, vertices: Vertices) -> list[Place]:
        return self._table.places(vertices)

    def vertices(self, places: Sequence[Place]) -> Vertices:
        if (known := self._table.vertices(places)) is not None:
            return known
        points = np.nan_to_num(as_points(places), nan=np.inf).clip(-1e12, 1e12)
        if self.size == 0:
            return np.full(len(points), -1, dtype=np.int32)
        x, y = self.grid.to_pixels(points).T
        found = self._layout.index[_nearest(self._layout.ys, y), _nearest(self._layout.xs, x)]
        exact = (np.abs(self.positions[found] - points) <= _SAME_PLACE).all(axis=1)
        return np.where(exact, found, -1).astype(np.int32)

    def obstructed(self, place: Place) -> tuple[list[int], Vertices]:
        """What a robot cannot use while another of its size stands at this place."""
        if self.robot_radius == 0:
            return super().obstructed(place)
        point = np.array(as_point(place))
        reach = max(2 * self.robot_radius - MARGIN, MARGIN)
        near = self._around(self._on_map(as_point(place)), reach + 2 * self.cell_size)
        closed = near[np.hypot(*(self.positions[near] - point).T) < reach]
        numbers = self._edges_from[near]
        edges = self._layout.edges[numbers[numbers >= 0]]
        starts, ends = self.positions[edges.T]
        cut = distances_to_segments(point - starts, ends - starts) < reach
        return closed.tolist(), edges[cut]

    def why_apart(self, first: int, second: int) -> str:
        if self._components[first] == self._components[second]:
            return "blocked points close the way"
        ends = self._pixels[first], self._pixels[second]
        if not self._floor.joins(*ends):
            return ""
        if self.robot_radius > 0 and not self._room_for_robot.joins(*ends):
            return (
                f"a door or aisle on the way is too narrow for robot_radius {self.robot_radius:g}"
            )
        return (
            f"the robot fits, but a door or aisle on the way is too narrow for cell_size "
            f"{self.cell_size:g}; try a smaller cell_size or robot_radius"
        )

    def following_rule(self, asked: bool | None) -> bool:
        following = super().following_rule(self.options.following if asked is None else asked)
        # The options refuse a cell on which discs would touch under this rule.
        replace(self.options, following=following, cell_size=self.cell_size)
        return following

    @cached_property
    def _components(self) -> NDArray[np.intp]:
        return components(self.size, self._layout.edges)

    @cached_property
    def _edges_from(self) -> Vertices:
        """For each vertex, the numbers of the edges that are listed from it, padded with -1."""
        first = self._layout.edges[:, 0]
        order = np.argsort(first, kind="stable")
        ranks = np.arange(len(first)) - np.searchsorted(first[order], first[order])
        table = np.full((self.size, ranks.max(initial=0) + 1), -1, dtype=np.int32)
        table[first[order], ranks] = order
        return table

    @cached_property
    def _floor(self) -> FreeSpace:
        return FreeSpace(self._blocked, _RAY)

    @cached_property
    def _room_for_robot(self) -> FreeSpace:
        return FreeSpace(self._blocked, self._radius)

    def _pixel(self, point: _Pair) -> _Pair:
        """As `to_pixels`, whose arrays are slow for a single point."""
        left, bottom, yaw = self.grid.origin
        x, y, cos, sin = point[0] - left, point[1] - bottom, math.cos(yaw), math.sin(yaw)
        size = self.grid.resolution
        return round((x * cos + y * sin) / size, 6), round((y * cos - x * sin) / size, 6)

    def _is_inside(self, pixel: _Pair) -> bool:
        return 0 <= pixel[0] < self.grid.width and 0 <= pixel[1] < self.grid.height

    def _on_map(self, point: _Pair) -> _Pair:
        grid, pixel = self.grid, self._pixel(point)
        if not self._is_inside(pixel):
            corners = grid.to_world([(x, y) for x in (0, grid.width) for y in (0, grid.height)])
            (x0, y0), (x1, y1) = corners.min(axis=0), corners.max(axis=0)
            detail = f"the map lies within x {x0:g} to {x1:g} and y {y0:g} to {y1:g}"
            raise InvalidInputError(Failure(FailureCode.OFF_MAP, detail=detail))
        return pixel

    def _check_free(self, pixel: _Pair) -> None:
        at = int(pixel[1]), int(pixel[0])
        if not self._blocked[at]:
            return
        if self.grid.data[at] >= self.options.occupied_threshold:
            raise InvalidInputError(Failure(FailureCode.IN_WALL))
        if self.grid.data[at] < 0 and not self.options.allow_unknown:
            raise InvalidInputError(Failure(FailureCode.IN_UNKNOWN_SPACE))
        raise InvalidInputError(Failure(FailureCode.IN_KEEPOUT_ZONE))

    def _tolerance_at(self, pixel: _Pair) -> float:
        """By default one cell: the longer side of the one that holds this pixel."""
        if self.options.snap_tolerance is not None:
            return self.options.snap_tolerance
        longest = self.cell_size
        for lines, position in ((self._xs, pixel[0]), (self._ys, pixel[1])):
            if 0 < (after := bisect_left(lines, position)) < len(lines):
                longest = max(longest, (lines[after] - lines[after - 1]) * self.grid.resolution)
        return longest

    def _around(self, pixel: _Pair, metres: float) -> Vertices:
        """The vertices in a square that reaches this far from a pixel."""
        reach = metres / self.grid.resolution
        left, right = (bisect_left(self._xs, pixel[0] + side) for side in (-reach, reach))
        bottom, top = (bisect_left(self._ys, pixel[1] + side) for side in (-reach, reach))
        window = self._layout.index[bottom:top, left:right]
        return window[window >= 0]


class _SnapMemory:
    """Fleets ask for the same points again and again. When full, it starts afresh."""

    def __init__(self) -> None:
        self._found: dict[_Pair, list[tuple[int, float]]] = {}
        self._size = 0

    def get(self, point: _Pair) -> list[tuple[int, float]] | None:
        return self._found.get(point)

    def add(self, point: _Pair, found: list[tuple[int, float]]) -> None:
        if self._size + len(found) > _MOST_REMEMBERED:
            self._found, self._size = {}, 0
        self._found[point] = found
        self._size += len(found)


def build_roadmap(
    grid: OccupancyMap, options: RoadmapOptions, keepout: OccupancyMap | None = None
) -> Roadmap:
    """The roadmap on whose vertices and edges the whole disc clears every blocked pixel."""
    return Roadmap(grid, options, blocked_pixels(grid, options, keepout))


def _nearest(lines: Lengths, positions: Lengths) -> NDArray[np.intp]:
    return np.searchsorted((lines[:-1] + lines[1:]) / 2, positions)
