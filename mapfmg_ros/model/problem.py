"""A planning problem as the user states it."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from .graph import Graph
from .grid_graph import GridGraph
from .network_graph import NetworkGraph
from .task import Place, Task


@dataclass(frozen=True)
class Problem:
    """Robots and their goals on a graph.

    `following` None means true for point robots and false for robots with a radius.
    `step_duration` is in seconds, and `blocked` lists places to treat as obstacles.
    `turn_duration` is the seconds that a quarter turn on the spot takes. On a grid, `one_way` lists
    pairs of neighbouring cells that may be driven only from the first to the second.
    """

    graph: Graph
    robots: Sequence[Task]
    _: KW_ONLY
    following: bool | None = None
    step_duration: float = 1.0
    blocked: Sequence[Place] = ()
    turn_duration: float = 0.0
    one_way: Sequence[Sequence[Place]] = ()

    @classmethod
    def from_grid(cls, rows: Sequence[str], robots: Sequence[Task], **options: Any) -> "Problem":
        """Plan on rows such as "..@.", where a place is (column, row from the top)."""
        return cls(GridGraph.from_rows(rows), robots, **options)

    @classmethod
    def from_networkx(cls, graph: Any, robots: Sequence[Task], **options: Any) -> "Problem":
        """Plan on a `networkx.Graph` or `DiGraph`, where a place is a node. Turns need `pos`."""
        return cls(NetworkGraph(graph), robots, **options)
