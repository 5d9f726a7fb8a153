"""Distance fields from every vertex to a goal."""

from collections.abc import Iterable

from .._kernels import Field, Roadmap
from ..model.graph import Graph
from .budget import MEGABYTE, Budget


def distance_fields(
    graph: Graph, targets: Iterable[int], budget: Budget
) -> tuple[Roadmap, dict[int, Field]]:
    roadmap = Roadmap(graph.size, graph.edges)
    wanted = set(targets)
    budget.need(2 * graph.size * len(wanted) / MEGABYTE, "the distances to the goals")
    fields = {}
    for target in wanted:
        budget.check()
        fields[target] = Field(roadmap, target)
    return roadmap, fields
