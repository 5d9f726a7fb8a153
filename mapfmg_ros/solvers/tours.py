"""Each robot's tour table, and the proofs of infeasibility that need no search."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from .._kernels import UNREACHABLE, Field, StateGraph, Tour
from ..model.diagnosis import bad_places
from ..model.errors import FailureError
from ..model.failure import Failure, FailureCode
from ..model.instance import Instance, Job
from .budget import MEGABYTE, Budget

_LARGEST_TABLE = 16  # goals in one stage
_SMALLEST_TABLE = 8  # too cheap to be worth saving
_TABLE_SHARE = 0.15  # of the time and of the memory
_SECONDS_PER_ENTRY = 5e-9
_BYTES_PER_ENTRY = 4


class InfeasibleError(FailureError):
    """It is proven that there is no plan."""


def table_limit(jobs: Sequence[Job], budget: Budget) -> int:
    """The longest stage that gets an exact table. Tables double in size with each goal."""
    sizes = Counter(size for job in jobs for size in Counter(s.stage for s in job.stops).values())
    affordable = _TABLE_SHARE * min(
        budget.time_limit / _SECONDS_PER_ENTRY, budget.memory_limit * MEGABYTE / _BYTES_PER_ENTRY
    )
    for size in range(_SMALLEST_TABLE + 1, _LARGEST_TABLE + 1):
        affordable -= sizes[size] * (size << size)
        if affordable < 0:
            return size - 1
    return _LARGEST_TABLE


def build_tour(state_graph: StateGraph, fields: Mapping[int, Field], job: Job, limit: int) -> Tour:
    goals = [(fields[stop.vertex], stop.stage, stop.dwell) for stop in job.stops]
    return Tour(state_graph, job.start, goals, [fields[end] for end in job.ends], limit)


def check_reachable(instance: Instance, fields: Mapping[int, Field]) -> None:
    for job in instance.jobs:
        targets = (*(stop.vertex for stop in job.stops), *job.ends)
        if any(fields[vertex].steps_from(job.start) == UNREACHABLE for vertex in targets):
            raise InfeasibleError(*bad_places(instance.graph, instance.tasks))


def check_distinct_finishes(instance: Instance) -> None:
    jobs = [job for job in instance.jobs if job.ends]
    taken: set[int] = set()
    for job in jobs:
        taken.add(next((end for end in job.ends if end not in taken), job.ends[0]))
    if len(taken) < len(jobs) and (rivals := _rivals_for_finishes(jobs, instance.graph.size)):
        ends = np.array(sorted({end for job in rivals for end in job.ends}))
        failure = Failure(
            FailureCode.SHARED_FINISH,
            robot=rivals[0].name,
            other_robots=tuple(job.name for job in rivals[1:]),
            role="finish",
            place=instance.graph.places(ends)[0],
            detail="they share one vertex"
            if len(ends) == 1
            else f"they share {len(ends)} vertices",
        )
        raise InfeasibleError(failure, *bad_places(instance.graph, instance.tasks))


def _rivals_for_finishes(jobs: list[Job], size: int) -> list[Job]:
    """Robots with fewer finishes between them than they number (Hall's theorem), or none."""
    from scipy.sparse import csr_matrix  # slow to import, and seldom needed
    from scipy.sparse.csgraph import maximum_bipartite_matching

    robots, ends = zip(*((i, end) for i, job in enumerate(jobs) for end in job.ends), strict=True)
    options = csr_matrix((np.ones(len(ends)), (robots, ends)), shape=(len(jobs), size))
    matched = maximum_bipartite_matching(options, perm_type="column").tolist()
    holder = {end: robot for robot, end in enumerate(matched) if end >= 0}
    rivals = [matched.index(-1)] if -1 in matched else []
    for robot in rivals:
        rivals.extend(holder.pop(end) for end in jobs[robot].ends if end in holder)
    return [jobs[robot] for robot in sorted(rivals)]
