"""A grid of cells as a graph."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .._kernels import look_up_cells
from .errors import InvalidInputError
from .failure import Failure, FailureCode
from .graph import Angles, Graph, Vertices, as_point, as_points
from .task import Place

_FREE_CELLS = ".GS"
_BLOCKED_CELLS = "@OTW#"


class GridGraph(Graph):
    """The free cells of a 4-connected grid. A place is [column, row from the top]."""

    snaps = False

    def __init__(self, free: NDArray[np.bool_], robot_radius: float = 0.0) -> None:
        self.robot_radius = robot_radius
        self.rows, self.columns = map(np.ascontiguousarray, np.nonzero(free))
        self.index: Vertices = np.full(free.shape, -1, dtype=np.int32)
        self.index[free] = np.arange(len(self.rows))
        across = np.stack([self.index[:, :-1], self.index[:, 1:]], axis=-1).reshape(-1, 2)
        down = np.stack([self.index[:-1], self.index[1:]], axis=-1).reshape(-1, 2)
        edges = np.concatenate([across, down])
        super().__init__(len(self.rows), edges[(edges >= 0).all(axis=1)])

    @classmethod
    def from_rows(cls, rows: Sequence[str], robot_radius: float = 0.0) -> "GridGraph":
        """Read rows in MovingAI's letters, such as "..@."."""
        if isinstance(rows, str) or not rows or not all(isinstance(r, str) and r for r in rows):
            raise InvalidInputError('a grid is a list of rows, such as ["..@.", "...."]')
        for number, row in enumerate(rows):
            if len(row) != len(rows[0]):
                raise InvalidInputError(
                    f"grid row {number} has {len(row)} cells, but row 0 has {len(rows[0])}"
                )
            if strange := set(row) - set(_FREE_CELLS + _BLOCKED_CELLS):
                raise InvalidInputError(
                    f"grid row {number} holds {min(strange)!r}; '.' is free and '@' is blocked"
                )
        cells = np.frombuffer("".join(rows).encode(), dtype=np.uint8).reshape(len(rows), -1)
        return cls(np.isin(cells, list(_FREE_CELLS.encode())), robot_radius)

    @cached_property
    def coordinates(self) -> NDArray[np.float64]:
        return np.stack([self.columns, self.rows], axis=1).astype(np.float64)

    @cached_property
    def why_no_headings(self) -> str:
        return ""

    def headings(self, tails: Vertices, heads: Vertices) -> Angles:
        east = self.columns.take(heads) - self.columns.take(tails)
        north = self.rows.take(tails) - self.rows.take(heads)  # towards the top row
        angles: Angles = np.arctan2(north.astype(np.float64), east.astype(np.float64))
        return angles

    def candidates(self, place: Place) -> list[tuple[int, float]]:
        column, row = _as_cell(place)
        height, width = self.index.shape
        if not (0 <= column < width and 0 <= row < height):
            detail = f"the map has {width} x {height} cells"
            raise InvalidInputError(Failure(FailureCode.OFF_MAP, detail=detail))
        vertex = self.index.item(row, column)
        if vertex < 0:
            raise InvalidInputError(Failure(FailureCode.IN_WALL))
        return [(vertex, 0.0)]

    def places(self, vertices: Vertices) -> list[Place]:
        return list(zip(self.columns[vertices].tolist(), self.rows[vertices].tolist(), strict=True))

    def vertices(self, places: Sequence[Place]) -> Vertices:
        if type(places) is list and (found := look_up_cells(places, self.index)) is not None:
            return found
        points = as_points(places)
        height, width = self.index.shape
        inside = ((points >= 0) & (points < (width, height)) & (points == np.floor(points))).all(1)
        cells = np.where(inside[:, None], points, 0).astype(np.intp)
        return np.where(inside, self.index[cells[:, 1], cells[:, 0]], -1).astype(np.int32)


def _as_cell(place: Place) -> tuple[int, int]:
    if type(place) is tuple and len(place) == 2 and type(place[0]) is type(place[1]) is int:
        return place
    column, row = as_point(place)
    if not (column.is_integer() and row.is_integer()):
        raise InvalidInputError("is not a cell: on a grid, give a whole column and row")
    return int(column), int(row)
