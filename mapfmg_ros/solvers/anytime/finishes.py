"""A finish of its own for each robot, where several could end on the same goal.

Left to choose, they would push each other off it for ever.
"""

from collections import Counter
from collections.abc import Generator, Sequence
from dataclasses import replace

from ..._kernels import Tour
from ...model.instance import Job
from ...model.snapping import cheapest_distinct
from ..search import Search
from ..tours import build_tour

_MOST_STOPS = 10  # for a table to each finish


def with_own_finishes(
    search: Search, jobs: Sequence[Job], tours: list[Tour]
) -> Generator[None, None, list[Tour]]:
    wanted = Counter(end for job in jobs for end in job.ends)
    rivals = [i for i, job in enumerate(jobs) if any(wanted[end] > 1 for end in job.ends)]
    if not rivals:
        return tours

    def tour_to(job: Job, end: int) -> Tour:
        ending = replace(job, ends=(end,))
        return build_tour(search.state_graph, search.fields, ending, search.table_limit)

    costs = []
    for job in (jobs[robot] for robot in rivals):
        if len(job.stops) <= _MOST_STOPS:
            costs.append([(end, float(tour_to(job, end).bound)) for end in job.ends])
        else:  # a good tour tends to end far from its start
            steps = {end: search.fields[end].steps_from(job.start) for end in job.ends}
            costs.append([(end, float(max(steps.values()) - steps[end])) for end in job.ends])
        yield
    own = tours.copy()
    for robot, end in zip(
        rivals, cheapest_distinct(costs, search.instance.graph.size), strict=True
    ):
        own[robot] = tour_to(jobs[robot], end)
        yield
    if all(len(jobs[robot].stops) <= min(_MOST_STOPS, search.table_limit) for robot in rivals):
        # Every plan ends on distinct vertices, and these are the cheapest.
        rise = sum(own[robot].bound - tours[robot].bound for robot in rivals)
        search.prove(sum(tour.bound for tour in search.tours) + rise)
    return own
