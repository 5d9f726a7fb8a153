"""Hamiltonian conflict-based search (Surynek, AAAI 2021). Its plans are optimal."""

from collections.abc import Iterator

from ..joint import is_tight, joint_search
from ..search import Search
from ..time_slicing import interleave
from .groups import Groups
from .techniques import ALL, Techniques
from .tree import ConflictTree


def hcbs(search: Search, techniques: Techniques = ALL) -> Iterator[None]:
    conflict_tree = ConflictTree(search, techniques)
    apart = techniques.groups and search.instance.quarter_turn
    tree = Groups(search, conflict_tree).run() if apart else conflict_tree.run()
    return interleave(tree, joint_search(search)) if is_tight(search) else tree
