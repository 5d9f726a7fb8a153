"""The least extra cost that satisfies a node's dependencies: the tree's heuristic.

It generalises the weighted dependency graph of Li et al. (IJCAI 2019). A dependency here says
which of two robots must be how much later, not only what they lose between them.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache

# One robot is at least so much later, or the other robot at least so much.
Dependency = tuple[int, int, int, int]

_MOST_AT_ONCE = 30  # dependencies; leaving some out keeps the bound true
_REMEMBERED = 20_000


class Cover:
    def __init__(self, dependencies: Iterable[Dependency]) -> None:
        self._groups = list(_groups(dependencies))
        self.total = sum(map(_least_for_group, self._groups))

    def after(self, robot: int, delay: int) -> int:
        """The total if one robot is known to be this much later."""
        for group in self._groups:
            if any(robot in (a, b) for a, _, b, _ in group):
                return self.total - _least_for_group(group) + _least_after(group, robot, delay)
        return self.total + delay


@lru_cache(maxsize=_REMEMBERED)
def _least_after(group: frozenset[Dependency], robot: int, delay: int) -> int:
    return delay + _least_with(group, {robot: delay})


def _least_with(dependencies: Iterable[Dependency], late: dict[int, int]) -> int:
    rest = ((a, p - late.get(a, 0), b, q - late.get(b, 0)) for a, p, b, q in dependencies)
    return Cover(each for each in rest if each[1] > 0 and each[3] > 0).total


def _groups(dependencies: Iterable[Dependency]) -> Iterator[frozenset[Dependency]]:
    group_of: dict[int, list[Dependency]] = {}
    for dependency in dependencies:
        ours, theirs = (group_of.setdefault(robot, []) for robot in dependency[::2])
        if ours is not theirs:
            if len(ours) < len(theirs):
                ours, theirs = theirs, ours
            if len(ours) + len(theirs) >= _MOST_AT_ONCE:
                continue
            ours += theirs
            for one, _, other, _ in (*theirs, dependency):
                group_of[one] = group_of[other] = ours
        ours.append(dependency)
    return map(frozenset, {id(group): group for group in group_of.values() if group}.values())


@lru_cache(maxsize=_REMEMBERED)
def _least_for_group(group: frozenset[Dependency]) -> int:
    """Try each delay that could matter for the busiest robot; its partners bear the rest."""
    if len(group) == 1:
        return min(next(iter(group))[1::2])
    robot = Counter(who for each in group for who in each[::2]).most_common(1)[0][0]
    own = [(p, b, q) if a == robot else (q, a, p) for a, p, b, q in group if robot in (a, b)]
    others = [(a, p, b, q) for a, p, b, q in group if robot not in (a, b)]
    best = None
    for delay in sorted({0, *(needed for needed, _, _ in own)}):
        late = {partner: theirs for needed, partner, theirs in own if needed > delay}
        total = delay + sum(late.values())
        if best is None or total < best:
            total += _least_with(others, late)
            best = total if best is None else min(best, total)
    return best or 0
