"""Distance fields from every vertex to a goal, kept between requests on the same map."""

import threading
from collections import OrderedDict
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice

from .._kernels import Field
from ..model.graph import Graph
from .budget import MEGABYTE, Budget
from .parallel import in_parallel
from .state_graphs import Moves

_CACHE_SHARE = 0.25  # of the memory limit
_DEFAULT_CACHE = 250.0  # megabytes, where there is no limit to take a share of
_OVERHEAD = 300  # bytes to keep a field, whatever its size
_ANY_EXIT = -1
_FLAT_SHARE = 0.4  # of the memory limit. More fields than that are packed, and slower to read.
_LARGEST_BATCH = 256  # fields that are made together
_SMALLEST_BATCH = 16
_POSES_PER_BATCH = 10_000_000  # so that the budget is checked often enough
_PACKED_GROWTH = 8  # of a batch, since its fields share their patterns
_WORKSPACE = 26  # for making a batch, in fields
_SPARE_SHARE = 0.1  # of the memory limit, for workspaces, and for batches that fail to pack
_POSES_WORTH_A_THREAD = 200_000  # where fields are made one by one
_NEEDED_FOR = "the distances to the goals"

_Way = tuple[int, int]  # target, exit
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

    def __init__(self, graph: Graph, moves: Moves | None = None, threads: int = 1) -> None:
        """Without `moves`, turns take no time."""
        self.moves, self._threads = moves or Moves(graph), threads
        self._has_turns = self.moves.poses > graph.size
        self._megabytes = (2 * self.moves.poses + _OVERHEAD) / MEGABYTE

    def field(self, target: int) -> Field:
        key = self.moves.digest, target, _ANY_EXIT
        if (field := CACHE.get(key)) is None:
            field = Field(self.moves.state_graph, target, _ANY_EXIT)
            CACHE.put(key, field, self._megabytes, _DEFAULT_CACHE)
        return field

    def fields(self, targets: Iterable[int], budget: Budget) -> dict[int, Field]:
        ways = [(target, _ANY_EXIT) for target in dict.fromkeys(targets)]
        return {way[0]: field for way, field in zip(ways, self._fields(ways, budget), strict=True)}

    def fields_by_exit(self, exits: Mapping[int, int], budget: Budget) -> dict[int, list[Field]]:
        """For each exit of each target, the steps until a robot is there and has turned to it."""
        ways = [(target, number) for target, count in exits.items() for number in range(count)]
        fields = iter(self._fields(ways, budget))
        return {target: list(islice(fields, count)) for target, count in exits.items()}

    def _fields(self, ways: Sequence[_Way], budget: Budget) -> list[Field]:
        known = {way: field for way in ways if (field := CACHE.get((self.moves.digest, *way)))}
        # Targets with close numbers lie close together, and so share most of the work.
        if missing := sorted(way for way in ways if way not in known):
            known.update(zip(missing, self._make(missing, budget), strict=True))
        return [known[way] for way in ways]

    def _make(self, ways: Sequence[_Way], budget: Budget) -> list[Field]:
        size, packs, threads = self._batching(len(ways), budget)
        if not packs:
            budget.need(len(ways) * self._megabytes, _NEEDED_FOR)

        def make(batch: Sequence[_Way]) -> list[Field]:
            if size == 1:
                return [Field(self.moves.state_graph, *batch[0])]
            return Field.many(self.moves.state_graph, [target for target, _ in batch], packs)

        fields: list[Field] = []
        batches = [ways[first : first + size] for first in range(0, len(ways), size)]
        budget.check()
        for made, batch in zip(in_parallel(make, batches, threads), batches, strict=True):
            fields += made
            if packs:  # what that saves shows only now. They are too slow to keep for others.
                each = (sum(field.bytes for field in made) / len(made) + _OVERHEAD) / MEGABYTE
                budget.need((len(ways) - len(fields)) * each, _NEEDED_FOR)
            else:
                most = _CACHE_SHARE * budget.memory_limit
                for way, field in zip(batch, made, strict=True):
                    CACHE.put((self.moves.digest, *way), field, self._megabytes, most)
            budget.check()
        return fields

    def _batching(self, count: int, budget: Budget) -> tuple[int, bool, int]:
        """How many fields to make together, whether to pack them, and on how many threads."""
        spare = int(min(_SPARE_SHARE * budget.memory_limit / self._megabytes, 1e9))  # in fields
        if self._has_turns or spare < _WORKSPACE:
            return 1, False, min(self._threads, count * self.moves.poses // _POSES_WORTH_A_THREAD)
        packs = count * self._megabytes > _FLAT_SHARE * budget.memory_limit
        growth = _PACKED_GROWTH if packs else 1
        size = min(growth * _POSES_PER_BATCH // self.moves.poses, growth * _LARGEST_BATCH, spare)
        threads = min(self._threads, spare // _WORKSPACE)
        return max(size, _SMALLEST_BATCH), packs, threads
