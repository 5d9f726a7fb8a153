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
_BATCHES_PACKED_TOGETHER = 8  # to share their patterns, and keep those in the processor's cache
_POSES_PER_BATCH = 10_000_000  # so that the budget is checked often enough
_POSES_WORTH_A_THREAD = 200_000  # with turns, where a batch is one field
_WORKSPACE = 26  # for making a batch, in fields
_WORKSPACE_SHARE = 0.1  # of the memory limit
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
        graph, megabytes = self.moves.state_graph, len(ways) * self._megabytes
        workspaces = int(_WORKSPACE_SHARE * budget.memory_limit / (_WORKSPACE * self._megabytes))
        if self._has_turns or not workspaces:
            size, packs = 1, False
            threads = min(self._threads, len(ways) * self.moves.poses // _POSES_WORTH_A_THREAD)
        else:
            size = min(max(_POSES_PER_BATCH // self.moves.poses, _SMALLEST_BATCH), _LARGEST_BATCH)
            if packs := megabytes > _FLAT_SHARE * budget.memory_limit:
                size *= _BATCHES_PACKED_TOGETHER
            threads = min(self._threads, workspaces)
        if not packs:
            budget.need(megabytes, _NEEDED_FOR)

        def make(batch: Sequence[_Way]) -> list[Field]:
            if size == 1:
                return [Field(graph, *batch[0])]
            return Field.many(graph, [target for target, _ in batch], packs)

        fields: list[Field] = []
        batches = [ways[first : first + size] for first in range(0, len(ways), size)]
        budget.check()
        for number, made in enumerate(in_parallel(make, batches, threads)):
            if packs:  # what that saves shows only now. They are not kept for smaller problems.
                each = (sum(field.bytes for field in made) / len(made) + _OVERHEAD) / MEGABYTE
                budget.need((len(ways) - len(fields) - len(made)) * each, _NEEDED_FOR)
            else:
                for way, field in zip(batches[number], made, strict=True):
                    key = self.moves.digest, *way
                    CACHE.put(key, field, self._megabytes, _CACHE_SHARE * budget.memory_limit)
            fields += made
            budget.check()
        return fields
