"""Distance fields from every vertex to a goal, kept between requests on the same map."""

import threading
from collections import OrderedDict
from collections.abc import Iterable

from .._kernels import Field
from ..model.graph import Graph
from .budget import MEGABYTE, Budget
from .state_graphs import Moves

_CACHE_SHARE = 0.25  # of the memory limit
_DEFAULT_CACHE = 250.0  # megabytes, where there is no limit to take a share of
_OVERHEAD = 300  # bytes to keep a field, whatever its size
_ANY_EXIT = -1

_Key = tuple[bytes, int, int]  # map, target, exit


class FieldCache:
    """The most recently used fields of all maps, up to a size."""

    def __init__(self) -> None:
        self.megabytes = 0.0
        self._fields: OrderedDict[_Key, tuple[Field, float]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: _Key) -> Field | None:
        with self._lock:
            if key not in self._fields:
                return None
            self._fields.move_to_end(key)
            return self._fields[key][0]

    def put(self, key: _Key, field: Field, megabytes: float, most: float) -> None:
        with self._lock:
            if key not in self._fields:
                self._fields[key] = field, megabytes
                self.megabytes += megabytes
            while self._fields and self.megabytes > most:
                self.megabytes -= self._fields.popitem(last=False)[1][1]


CACHE = FieldCache()


class Distances:
    """A map is known by its edges, so one that is read or built again still finds its fields."""

    def __init__(self, graph: Graph, moves: Moves | None = None) -> None:
        """Without `moves`, turns take no time."""
        self.moves = moves or Moves(graph)
        self._megabytes = (2 * self.moves.poses + _OVERHEAD) / MEGABYTE

    def field(self, target: int) -> Field:
        key = self.moves.digest, target, _ANY_EXIT
        return CACHE.get(key) or self._make(key, _DEFAULT_CACHE)

    def fields(self, targets: Iterable[int], budget: Budget) -> dict[int, Field]:
        ways = dict.fromkeys((target, _ANY_EXIT) for target in targets)
        return {way[0]: field for way, field in zip(ways, self._fields(ways, budget), strict=True)}

    def fields_by_exit(self, target: int, exits: int, budget: Budget) -> list[Field]:
        """For each exit of the target, the steps until a robot is there and has turned to it."""
        return self._fields([(target, number) for number in range(exits)], budget)

    def _fields(self, ways: Iterable[tuple[int, int]], budget: Budget) -> list[Field]:
        known = {key: CACHE.get(key) for key in ((self.moves.digest, *way) for way in ways)}
        if missing := sum(field is None for field in known.values()):
            budget.need(missing * self._megabytes, "the distances to the goals")
        fields = []
        for key, field in known.items():
            budget.check()
            fields.append(field or self._make(key, _CACHE_SHARE * budget.memory_limit))
        return fields

    def _make(self, key: _Key, cache_size: float) -> Field:
        field = Field(self.moves.state_graph, *key[1:])
        CACHE.put(key, field, self._megabytes, cache_size)
        return field
