"""A first plan fast, then better ones for as long as there is time."""

from collections.abc import Generator, Iterator

from ..._kernels import Tour
from ..feasibility import InfeasibleError
from ..search import Search
from .alternation import alternate
from .finishes import with_own_finishes
from .first_plan import first_plan
from .long_tours import followable_tours


def anytime(search: Search) -> Iterator[None]:
    yield from alternate(search, (yield from find_a_plan(search)))


def find_a_plan(search: Search) -> Generator[None, None, list[Tour]]:
    """Find a first plan, and return the tours that it follows."""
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
    return settled[1]
