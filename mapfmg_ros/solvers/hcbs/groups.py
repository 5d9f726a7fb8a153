"""Independence detection (Standley, AAAI 2010): the work on separate groups adds up, where in one
tree it multiplies.

Each group's routes always cost its optimum with the other robots left out. The fleet's cost is
therefore a lower bound, and it is the optimum once no conflict is left.
"""

from collections import Counter
from collections.abc import Generator, Iterator

from ..search import Search
from .nodes import Group, Node, Robots
from .tree import ConflictTree

_REPAIR_NODES = 40
_MOST_MEETINGS = 4  # of two robots before their groups join, since one repair may undo another


class Groups:
    def __init__(self, search: Search, tree: ConflictTree) -> None:
        self._search, self._tree = search, tree
        self._group = [frozenset([robot]) for robot in range(len(search.tours))]
        self._meetings: Counter[Robots] = Counter()

    def run(self) -> Iterator[None]:
        fleet = yield from self._tree.root()
        while fleet.conflicts:
            pair = min(fleet.pairs, key=lambda pair: (sum(map(len, self._of(pair))), pair))
            fleet = yield from self._part(fleet, pair)
        self._search.prove(fleet.cost)
        self._search.offer(fleet.routes)

    def _of(self, pair: Robots) -> tuple[Group, Group]:
        return self._group[pair[0]], self._group[pair[1]]

    def _part(self, fleet: Node, pair: Robots) -> Generator[None, None, Node]:
        """Clear the conflicts between two robots' groups. They stay two if that costs nothing."""
        one, other = self._of(pair)
        both = one | other
        self._meetings[pair] += 1
        apart = self._meetings[pair] <= _MOST_MEETINGS
        if apart and (repaired := (yield from self._tree.repair(fleet, both, _REPAIR_NODES))):
            return repaired
        solved = yield from self._tree.solve(fleet, both, (one, other))
        if solved.cost > fleet.cost or not apart:
            for robot in both:
                self._group[robot] = both
        return solved
