"""Distance fields from every vertex to a goal, kept between requests on the same map."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Iterable

from .._kernels import Field, StateGraph
from ..model.graph import Graph
from .budget import MEGABYTE, Budget

_CACHE_SHARE = 0.25  # of the memory limit
_DEFAULT_CACHE = 250.0  # megabytes, where there is no limit to take a share of
_OVERHEAD = 300  # bytes to keep a field, whatever its size


class FieldCache:
    """The most recently used fields of all maps, up to a size."""

    def __init__(self) -> None:
        self.megabytes = 0.0
        self._fields: OrderedDict[tuple[bytes, int], tuple[Field, float]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: tuple[bytes, int]) -> Field | None:
        with self._lock:
            if key not in self._fields:
                return None
            self._fields.move_to_end(key)
            return self._fields[key][0]

    def put(self, key: tuple[bytes, int], field: Field, megabytes: float, most: float) -> None:
        with self._lock:
            if key not in self._fields:
                self._fields[key] = field, megabytes
                self.megabytes += megabytes
            while self._fields and self.megabytes > most:
                self.megabytes -= self._fields.popitem(last=False)[1][1]


CACHE = FieldCache()


class Distances:
    """A map is known by its edges, so one that is read or built again still finds its fields."""

    def __init__(self, graph: Graph) -> None:
        self.state_graph = StateGraph(graph.size, graph.edges)
        self._map = hashlib.sha256(graph.edges.tobytes() + str(graph.size).encode()).digest()
        self._megabytes = (2 * graph.size + _OVERHEAD) / MEGABYTE

    def field(self, target: int, cache_size: float = _DEFAULT_CACHE) -> Field:
        field = CACHE.get((self._map, target))
        if field is None:
            field = Field(self.state_graph, target)
            CACHE.put((self._map, target), field, self._megabytes, cache_size)
        return field

    def fields(self, targets: Iterable[int], budget: Budget) -> dict[int, Field]:
        known = {target: CACHE.get((self._map, target)) for target in targets}
        missing = sum(field is None for field in known.values())
        budget.need(missing * self._megabytes, "the distances to the goals")
        fields = {}
        for target, field in known.items():
            budget.check()
            fields[target] = field or self.field(target, _CACHE_SHARE * budget.memory_limit)
        return fields
