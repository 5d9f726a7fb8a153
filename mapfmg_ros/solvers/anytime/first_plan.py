"""A first plan, as soon as possible."""

import random
from collections.abc import Generator, Iterator
from itertools import islice

from ..._kernels import Route, Tour
from ...model.instance import Job
from ..search import Search
from .lacam import lacam
from .schedule import Schedule

_GREED = 1.5
_MOST_STEPS_TO_SPREAD_FIRST = 20_000
_WORK_PER_MOVE = 2  # router nodes that take as long as one robot's move in PIBT


def first_plan(search: Search, jobs: list[Job], tours: list[Tour]) -> Iterator[None]:
    """LaCAM, begun again with more patience and new guides whenever it runs into a jam.

    For a large fleet, spreading the routes takes longer than LaCAM, so its first try goes without.
    """
    rng = random.Random(search.options.seed)
    turnless = search.without_turns(jobs, tours)
    patience = 200 + 10 * max(tour.bound for tour in tours)
    if sum(tour.bound for tour in tours) > _MOST_STEPS_TO_SPREAD_FIRST:
        yield from islice(lacam(search, turnless, [], rng), patience)
    while search.cost is None:
        guides = yield from _spread(search, tours, _WORK_PER_MOVE * patience * len(tours), rng)
        if search.cost is None:
            yield from islice(lacam(search, turnless, guides, rng), patience)
        patience += patience // 4


def _spread(
    search: Search, tours: list[Tour], work: int, rng: random.Random
) -> Generator[None, None, list[Route | None]]:
    """Route the robots in turn around each other. If all get through, that is a plan already."""
    schedule, robots = Schedule(search, tours), range(len(tours))
    for robot in sorted(robots, key=lambda robot: tours[robot].bound * (1 + rng.random())):
        if schedule.router.work > work:
            break
        schedule.replan([robot], _GREED)
        yield
    if len(schedule.routes) == len(tours):
        search.offer([schedule.routes[robot] for robot in robots])
    return [schedule.routes.get(robot) for robot in robots]
