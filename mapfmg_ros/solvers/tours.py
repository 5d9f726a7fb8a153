"""Each robot's tour table, as exact as the time and the memory allow."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain

from .._kernels import Field, Tour
from ..model.instance import Instance, Job, Stop
from .budget import MEGABYTE, Budget
from .distances import Distances
from .feasibility import check_reachable
from .parallel import in_parallel
from .state_graphs import TurningMoves

_LARGEST_TABLE = 16  # goals in one stage
_SMALLEST_TABLE = 8  # too cheap to be worth saving
_TABLE_SHARE = 0.15  # of the time and of the memory
_SECONDS_PER_ENTRY = 5e-9
_BYTES_PER_ENTRY = 4
_SETS_WORTH_A_THREAD = 4000  # of goals served, in a mean robot's table
_TURNING_SHARE = 0.25  # of the time and of the memory, for fields that count turns
_SECONDS_PER_POSE = 1.5e-8
_BYTES_PER_POSE = 2


class TourBuilder:
    """Builds tours as if turns took no time. `fields` lead to every goal and finish."""

    def __init__(self, instance: Instance, budget: Budget, threads: int = 1) -> None:
        distances = Distances(instance.graph, threads=threads)
        self.moves, self.fields = distances.moves, distances.fields(_targets(instance), budget)
        check_reachable(instance, self.fields)
        self.table_limit = _table_limit(instance.jobs, budget, ways=1)

    def build(self, job: Job) -> Tour:
        goals = [(self._ways(job, stop), stop.stage, stop.dwell) for stop in job.stops]
        ends = [self.fields[end] for end in job.ends]
        return Tour(self.moves.of(job), goals, ends, self.table_limit)

    def build_all(self, jobs: Sequence[Job], budget: Budget, threads: int) -> list[Tour]:
        # A small table takes less time than handing the interpreter's lock to another thread.
        is_large = sum(
            1 << min(len(job.stops), self.table_limit) for job in jobs
        ) > _SETS_WORTH_A_THREAD * max(len(jobs), 8)
        tours = []
        for tour in in_parallel(self.build, jobs, threads if is_large else 1):
            budget.check()
            tours.append(tour)
        return tours

    def _ways(self, job: Job, stop: Stop) -> list[Field]:
        return [self.fields[stop.vertex]]


class TurningTourBuilder(TourBuilder):
    """Routes always take their turns. The tables count all of them, those between the goals, or
    none, whichever is the most that the limits pay for. Each is a true bound."""

    def __init__(
        self, instance: Instance, budget: Budget, turnless: TourBuilder, threads: int = 1
    ) -> None:
        self.moves = moves = TurningMoves(instance.graph, instance.quarter_turn)
        distances = Distances(instance.graph, moves, threads)
        left = {s.vertex for job in instance.jobs for s in job.stops if _is_left(job, s)}
        exits = {vertex: moves.count_exits(vertex) for vertex in sorted(left)}
        affordable = _affordable(budget, _TURNING_SHARE, _SECONDS_PER_POSE, _BYTES_PER_POSE)
        spare = affordable / moves.poses - len(turnless.fields)
        self.fields = distances.fields(turnless.fields, budget) if spare >= 0 else turnless.fields
        self._by_exit = (
            distances.fields_by_exit(exits, budget) if spare >= sum(exits.values()) else {}
        )
        ways = 1 + sum(map(len, self._by_exit.values())) / max(len(exits), 1)
        self.table_limit = _table_limit(instance.jobs, budget, ways)

    def _ways(self, job: Job, stop: Stop) -> list[Field]:
        by_exit = self._by_exit.get(stop.vertex, []) if _is_left(job, stop) else []
        return [self.fields[stop.vertex], *by_exit]


def _targets(instance: Instance) -> Iterable[int]:
    return chain.from_iterable(
        (*(stop.vertex for stop in job.stops), *job.ends) for job in instance.jobs
    )


def _is_left(job: Job, stop: Stop) -> bool:
    """Whether the robot may have to go on from this stop."""
    last = stop is job.stops[-1] and all(other.stage < stop.stage for other in job.stops[:-1])
    return not last or any(end != stop.vertex for end in job.ends)


def _affordable(budget: Budget, share: float, seconds: float, size: float) -> float:
    return share * min(budget.time_limit / seconds, budget.memory_limit * MEGABYTE / size)


def _table_limit(jobs: Sequence[Job], budget: Budget, ways: float) -> int:
    """The longest stage that gets a table. Tables double in size with each goal."""
    sizes = Counter(size for job in jobs for size in Counter(s.stage for s in job.stops).values())
    seconds, entry = _SECONDS_PER_ENTRY * ways**2, _BYTES_PER_ENTRY * ways
    affordable = _affordable(budget, _TABLE_SHARE, seconds, entry)
    for size in range(_SMALLEST_TABLE + 1, _LARGEST_TABLE + 1):
        affordable -= sizes[size] * (size << size)
        if affordable < 0:
            return size - 1
    return _LARGEST_TABLE
