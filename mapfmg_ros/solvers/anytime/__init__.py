"""A first plan fast, then large-neighbourhood search on it for as long as there is time."""

from collections.abc import Iterator

from ..search import Search
from .first_plan import first_plan
from .improve import Improver
from .long_tours import followable_tours


def anytime(search: Search) -> Iterator[None]:
    tours = yield from followable_tours(search)
    yield from first_plan(search, tours)
    yield from Improver(search, tours).run()
