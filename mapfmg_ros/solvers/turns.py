"""Sharing one core between solvers."""

import time
from collections.abc import Iterator


def take_turns(*shares: tuple[Iterator[None], float]) -> Iterator[None]:
    """Run generators side by side, each for its share of the time, until all have ended."""
    spent = {work: 0.0 for work, _ in shares}
    share = dict(shares)
    while spent:
        work = min(spent, key=spent.__getitem__)
        began = time.perf_counter()
        try:
            next(work)
        except StopIteration:
            del spent[work]
        else:
            spent[work] += (time.perf_counter() - began) / share[work]
        yield
