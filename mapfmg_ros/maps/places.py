"""Between a lattice's vertices and their places, fast enough for plans of a million steps."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..model.graph import Vertices
from ..model.task import Place
from .occupancy import Points

_STEPS_REMEMBERED = 4_000_000  # at least, and at most twice this; 4 bytes each
_STEPS_FOR_AN_ENTRY = 64  # what an entry itself takes


class PlaceTable:
    """One tuple a vertex, made when first asked for and shared by every path through it."""

    def __init__(self, positions: Points) -> None:
        self._positions = positions
        self._places = np.empty(len(positions), dtype=object)
        self._made = np.zeros(len(positions), dtype=bool)
        # The vertices of the lists given out, by each list's id, in two generations.
        self._newer: dict[int, Vertices] = {}
        self._older: dict[int, Vertices] = {}
        self._newer_steps = 0

    def places(self, vertices: Vertices) -> list[Place]:
        vertices = np.array(vertices, dtype=np.int32)
        made = self._made[vertices]
        if not made.all():
            self._make(vertices[~made])
        places: list[Place] = self._places[vertices].tolist()
        self._remember(id(places), vertices)
        return places

    def vertices(self, places: Sequence[Place]) -> Vertices | None:
        """None unless this list came from `places` lately. Reading it would cost 20 times more."""
        hint = self._newer.get(id(places), self._older.get(id(places)))
        if hint is None or not isinstance(places, list):
            return None
        # The list may have been changed, or its id reused. Shared tuples compare at once.
        with suppress(ValueError):  # a place that is an array
            if self._places[hint].tolist() == places:
                return hint.copy()
        return None

    def _remember(self, key: int, vertices: Vertices) -> None:
        if self._newer_steps > _STEPS_REMEMBERED:
            self._older, self._newer, self._newer_steps = self._newer, {}, 0
        self._newer[key] = vertices
        self._newer_steps += len(vertices) + _STEPS_FOR_AN_ENTRY

    def _make(self, vertices: Vertices) -> None:
        places = list(zip(*self._positions[vertices].T.tolist(), strict=True))
        self._places[vertices] = np.fromiter(places, object, len(places))
        self._made[vertices] = True  # last, since another thread may be reading
