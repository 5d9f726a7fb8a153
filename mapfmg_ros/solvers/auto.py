"""A first plan from `anytime`, then time for whatever can close the gap."""

from collections.abc import Iterator

from .anytime import anytime
from .hcbs import hcbs
from .search import Search
from .time_slicing import interleave

_EVEN_GAP = 60  # steps; with this gap left, proving and improving get equal time
_HOPELESS_GAP = 1000
_MOST_SHARE = 5.0
_SHARE_BEFORE_A_PLAN = 0.25
_LARGE_FLEET = 100


def auto(search: Search) -> Iterator[None]:
    return interleave(anytime(search), hcbs(search), lambda: _proof_share(search))


def _proof_share(search: Search) -> float:
    """Seconds for the exact solver to each of `anytime`'s. A proof takes longer with each step."""
    if search.cost is None:
        return 0.0 if len(search.tours) > _LARGE_FLEET else _SHARE_BEFORE_A_PLAN
    gap = max(search.cost - search.lower_bound, 1)
    return 0.0 if gap > _HOPELESS_GAP else min((_EVEN_GAP / gap) ** 2, _MOST_SHARE)
