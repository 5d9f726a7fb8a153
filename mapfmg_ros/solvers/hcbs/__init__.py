"""Hamiltonian conflict-based search (Surynek, AAAI 2021). Its plans are optimal."""

from collections.abc import Iterator

from ..joint import is_tight, joint_search
from ..search import Search
from ..time_slicing import interleave
from .cores import core_search
from .techniques import ALL, Techniques
from .tree import ConflictTree


def hcbs(search: Search, techniques: Techniques = ALL) -> Iterator[None]:
    by_cores = techniques.cores and search.instance.quarter_turn
    tree = core_search(search, techniques) if by_cores else ConflictTree(search, techniques).run()
    return interleave(tree, joint_search(search)) if is_tight(search) else tree
