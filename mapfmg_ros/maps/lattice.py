"""The lattice's lines, vertices and edges, in pixels."""

from dataclasses import dataclass

import numpy as np

from ..model.components import Labels, components
from ..model.errors import InvalidInputError
from ..model.graph import Vertices
from ..model.limits import MAX_VERTICES
from .clearance import Lengths, run_of
from .lines import LineChooser
from .nearby import Numbers
from .obstacles import Mask
from .occupancy import Points
from .views import View, views_at

_MAX_CROSSINGS = 8 * MAX_VERTICES
_MAX_LINES = 100_000
_ROUNDS = 8
_MAX_CROSSINGS_TO_REDO = 1_000_000
_MAX_DOORS_A_ROUND = 200
_SMALLEST_ROOM = 4  # vertices
_BOOST = 3.0


@dataclass(frozen=True, eq=False)
class Lattice:
    """A vertex's span is the longest side of the cells around it."""

    points: Points
    edges: Numbers
    spans: Lengths


@dataclass(frozen=True)
class _Crossings:
    """`index[row, column]` is the vertex at (`xs[column]`, `ys[row]`), or -1."""

    xs: Lengths
    ys: Lengths
    index: Vertices
    edges: Vertices
    size: int


def lay_out_lattice(
    blocked: Mask, radius: float, cell: float, angle: float, rounds: int = _ROUNDS
) -> Lattice:
    """The lattice for a disc, with lines at least `cell` apart and at this angle to the map.

    Doors compete for lines. One whose loss cuts a room off gets more votes in another round.
    """
    if blocked.size / cell**2 > _MAX_CROSSINGS or max(blocked.shape) / cell > _MAX_LINES:
        raise _too_fine()
    columns, rows = (LineChooser(view, cell) for view in views_at(angle, blocked, radius))
    layouts = []
    for _ in range(rounds if blocked.size / cell**2 < _MAX_CROSSINGS_TO_REDO else 1):
        layout = _connect(columns, rows)
        parts = components(layout.size, layout.edges)
        sizes = np.bincount(parts)
        layouts.append((int(sizes @ sizes), layout))
        if len(layouts) == rounds:
            break
        # Each crossing's part of the lattice, or -1 where that is too small to be a room.
        rooms = np.append(np.where(sizes[parts] >= _SMALLEST_ROOM, parts, -1), -1)[layout.index]
        lost_up = _lost_doors(columns, layout.xs, layout.ys, rooms)
        lost_across = _lost_doors(rows, layout.ys, layout.xs, rooms.T)
        if not lost_up and not lost_across:
            break
        columns.votes[lost_up] *= _BOOST
        rows.votes[lost_across] *= _BOOST
    best = max(layouts, key=lambda scored: scored[0])[1]
    row, column = np.nonzero(best.index >= 0)
    points = columns.view.to_map(np.stack([best.xs[column], best.ys[row]], axis=1))
    spans = np.maximum(_wider_gaps(best.xs)[column], _wider_gaps(best.ys)[row])
    return Lattice(points, best.edges.astype(np.intp), spans)


def _wider_gaps(lines: Lengths) -> Lengths:
    gaps = np.pad(np.diff(lines), 1)
    return np.asarray(np.maximum(gaps[:-1], gaps[1:]))


def _lost_doors(chooser: LineChooser, xs: Lengths, ys: Lengths, rooms: Labels) -> list[int]:
    """The openings without a line through which a disc could drive between two rooms."""
    missed = chooser.missed(xs)
    centres = np.stack([(chooser.starts + chooser.ends) / 2, chooser.heights], axis=1)[missed]
    columns = (xs.searchsorted(centres[:, 0])[:, None] + [-1, 0]).clip(0, len(xs) - 1)
    rows = (ys.searchsorted(centres[:, 1])[:, None] + np.arange(-3, 3)).clip(0, len(ys) - 1)
    near = rooms[rows[:, :, None], columns[:, None, :]]
    mixed = ((near >= 0) & (near < near.max(axis=(1, 2), keepdims=True))).any(axis=(1, 2))

    def reaches(door: int, row: int, column: int) -> bool:
        vertex = np.array([xs[columns[door, column]], ys[rows[door, row]]])
        bend = np.array([centres[door, 0], vertex[1]])
        return all(chooser.view.is_clear(tip, bend) for tip in (centres[door], vertex))

    def joins_rooms(door: int) -> bool:
        spots = np.argwhere(near[door] >= 0).tolist()
        return len({near[door, r, c] for r, c in spots if reaches(door, r, c)}) > 1

    suspects = np.flatnonzero(mixed)[:_MAX_DOORS_A_ROUND].tolist()
    return [int(missed[door]) for door in suspects if joins_rooms(door)]


def _connect(columns: LineChooser, rows: LineChooser) -> _Crossings:
    xs, ys = columns.choose(), rows.choose()
    across = _runs_at_crossings(columns.view, ys, xs)
    upward = _runs_at_crossings(rows.view, xs, ys).T
    clear = (across >= 0) & (upward >= 0)
    size = int(clear.sum())
    if size > MAX_VERTICES:
        raise _too_fine()
    index = np.full(clear.shape, -1, dtype=np.int32)
    index[clear] = np.arange(size)
    edges = np.concatenate([_edges_along(index, across), _edges_along(index.T, upward.T)])
    return _Crossings(xs, ys, index, edges, size)


def _runs_at_crossings(view: View, lines: Lengths, crossings: Lengths) -> Vertices:
    numbers = np.empty((len(lines), len(crossings)), dtype=np.int32)
    for row, y in enumerate(lines.tolist()):
        numbers[row] = run_of(view.runs(y, y), crossings)
    return numbers


def _edges_along(index: Vertices, runs: Vertices) -> Vertices:
    joined = (index[:, :-1] >= 0) & (index[:, 1:] >= 0) & (runs[:, :-1] == runs[:, 1:])
    return np.stack([index[:, :-1][joined], index[:, 1:][joined]], axis=1)


def _too_fine() -> InvalidInputError:
    return InvalidInputError(
        f"the cells are too small for a map of this size (the limit is {MAX_VERTICES} vertices); "
        "give a larger cell_size"
    )
