"""A first plan fast, then large-neighbourhood search on it for as long as there is time."""

from collections.abc import Generator, Iterator

from ..search import Search
from ..tours import InfeasibleError
from .finishes import with_own_finishes
from .first_plan import first_plan
from .improve import Improver
from .long_tours import followable_tours


def anytime(search: Search) -> Iterator[None]:
    yield from (yield from first_then_better(search))


def first_then_better(search: Search) -> Generator[None, None, Iterator[None]]:
    """Find a first plan, and return the search that improves it."""
    jobs, tours = yield from followable_tours(search)
    settled = yield from with_own_finishes(search, jobs, tours)
    try:
        yield from first_plan(search, settled)
    except InfeasibleError:
        if settled is tours:
            raise
        settled = tours  # other finishes may do
        yield from first_plan(search, settled)
    return Improver(search, settled).run()
