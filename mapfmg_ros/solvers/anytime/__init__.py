"""A first plan fast, then large-neighbourhood search on it for as long as there is time."""

from collections.abc import Generator, Iterator

from ..feasibility import InfeasibleError
from ..search import Search
from .finishes import with_own_finishes
from .first_plan import first_plan
from .improve import Improver
from .long_tours import followable_tours


def anytime(search: Search) -> Iterator[None]:
    yield from (yield from first_then_better(search))


def first_then_better(search: Search) -> Generator[None, None, Iterator[None]]:
    """Find a first plan, and return the search that improves it."""
    whole = list(search.instance.jobs), search.tours
    windowed = yield from followable_tours(search)
    settled = yield from with_own_finishes(search, *windowed)
    # Other finishes may do, and where moves cannot be undone, so may another order of the goals.
    widest = whole if search.instance.graph.is_directed else windowed
    try:
        yield from first_plan(search, *settled)
    except InfeasibleError:
        if settled[0] == widest[0]:
            raise
        settled = widest
        yield from first_plan(search, *settled)
    yield  # the first plan may be good enough, and setting up to improve a large one is slow
    return Improver(search, settled[1]).run()
