"""Between a roadmap's vertices and their places, fast enough for plans of a million steps."""

from collections.abc import Sequence

import numpy as np

from ..model.graph import Vertices
from ..model.task import Place
from .occupancy import Points

_MOST_REMEMBERED = 200_000  # candidates, of all points together; about 30 MB

_Pair = tuple[float, float]


class PlaceTable:
    """One tuple a vertex, made when first asked for and shared by every path through it."""

    def __init__(self, positions: Points) -> None:
        self._positions = positions
        self._places = np.empty(len(positions), dtype=object)
        self._made = np.zeros(len(positions), dtype=bool)
        self._vertices: dict[Place, int] = {}

    def places(self, vertices: Vertices) -> list[Place]:
        made = self._made[vertices]
        if not made.all():
            self._make(np.unique(vertices[~made]))
        places: list[Place] = self._places[vertices].tolist()
        return places

    def vertices(self, places: Sequence[Place]) -> Vertices | None:
        """None unless each is a place that this table has given out."""
        try:
            return np.fromiter(map(self._vertices.__getitem__, places), np.int32, len(places))
        except (KeyError, TypeError):
            return None

    def _make(self, vertices: Vertices) -> None:
        places = list(zip(*self._positions[vertices].T.tolist(), strict=True))
        self._places[vertices] = np.fromiter(places, object, len(places))
        self._vertices.update(zip(places, vertices.tolist(), strict=True))
        self._made[vertices] = True  # last, since another thread may be reading


class SnapMemory:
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
