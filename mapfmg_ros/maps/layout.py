"""The lattice's lines, vertices and edges, in pixels."""

from dataclasses import dataclass

import numpy as np

from ..model.errors import InvalidInputError
from ..model.graph import Vertices
from ..model.limits import MAX_VERTICES
from .clearance import Lengths, clear_runs, run_of
from .lines import LineChooser
from .obstacles import Mask

_MAX_CROSSINGS = 8 * MAX_VERTICES
_MAX_LINES = 100_000


@dataclass(frozen=True)
class Layout:
    """`index[row, column]` is the vertex at (`xs[column]`, `ys[row]`), or -1."""

    xs: Lengths
    ys: Lengths
    index: Vertices
    edges: Vertices
    size: int


def lay_out(blocked: Mask, radius: float, cell: float) -> Layout:
    """The lattice for a disc, with lines at least `cell` apart."""
    if blocked.size / cell**2 > _MAX_CROSSINGS or max(blocked.shape) / cell > _MAX_LINES:
        raise _too_fine()
    columns = LineChooser(blocked, radius, cell)
    rows = LineChooser(np.ascontiguousarray(blocked.T), radius, cell)
    return _connect(columns, rows, radius)


def _connect(columns: LineChooser, rows: LineChooser, radius: float) -> Layout:
    xs, ys = columns.choose(), rows.choose()
    across = _runs_at_crossings(columns.blocked, ys, xs, radius)
    upward = _runs_at_crossings(rows.blocked, xs, ys, radius).T
    clear = (across >= 0) & (upward >= 0)
    size = int(clear.sum())
    if size > MAX_VERTICES:
        raise _too_fine()
    index = np.full(clear.shape, -1, dtype=np.int32)
    index[clear] = np.arange(size)
    edges = np.concatenate([_edges_along(index, across), _edges_along(index.T, upward.T)])
    return Layout(xs, ys, index, edges, size)


def _runs_at_crossings(
    blocked: Mask, lines: Lengths, crossings: Lengths, radius: float
) -> Vertices:
    numbers = np.empty((len(lines), len(crossings)), dtype=np.int32)
    for row, y in enumerate(lines.tolist()):
        numbers[row] = run_of(clear_runs(blocked, y, y, radius), crossings)
    return numbers


def _edges_along(index: Vertices, runs: Vertices) -> Vertices:
    joined = (index[:, :-1] >= 0) & (index[:, 1:] >= 0) & (runs[:, :-1] == runs[:, 1:])
    return np.stack([index[:, :-1][joined], index[:, 1:][joined]], axis=1)


def _too_fine() -> InvalidInputError:
    return InvalidInputError(
        f"the cells are too small for a map of this size (the limit is {MAX_VERTICES} vertices); "
        "give a larger cell_size"
    )
