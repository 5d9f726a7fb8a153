"""Hamiltonian conflict-based search (Surynek, AAAI 2021). Its plans are optimal."""

from collections.abc import Iterator

from ..joint import is_tight, joint_search
from ..search import Search
from ..turns import take_turns
from .tree import ConflictTree


def hcbs(search: Search) -> Iterator[None]:
    tree = ConflictTree(search).run()
    return take_turns(tree, joint_search(search)) if is_tight(search) else tree
