"""The lattice as it is now, with robots that cannot move as obstacles on it."""

from collections.abc import Iterable

from ..maps.lattice import Lattice
from ..model.errors import InvalidInputError
from ..model.failure import FailureCode
from ..model.snapping import check_place, open_candidates
from ..solvers.distances import Distances
from .orders import Point, Ticket, describe

NOWHERE = -1


class Floor:
    def __init__(self, lattice: Lattice, obstacles: Iterable[Point]) -> None:
        self.obstacles = [point for point in obstacles if lattice.holds(point)]
        self._graph = lattice.without(self.obstacles)
        self._regions: list[int] = self._graph.components.tolist()
        self._distances = Distances(self._graph)

    def vertices_near(self, point: Point) -> list[int]:
        try:
            return [vertex for vertex, _ in open_candidates(self._graph, point)]
        except InvalidInputError:
            return []

    def region(self, point: Point) -> int:
        """Points of one region can be driven between."""
        near = self.vertices_near(point)
        return self._regions[near[0]] if near else NOWHERE

    def why_unusable(self, point: Point) -> str:
        failure = check_place(self._graph, point)
        if failure and failure.code is FailureCode.ON_BLOCKED_POINT:
            return "is on a spot that a stalled robot blocks"
        return failure.reason if failure else ""

    def why_not(self, ticket: Ticket, regions: set[int]) -> str:
        """Why no robot in these regions can serve what is left of an order, or nothing."""
        for index in sorted(ticket.left):
            point = ticket.order.locations[index].at
            regions = regions & {self.region(point)} - {NOWHERE}
            if not regions:
                cause = self.why_unusable(point) or "cannot be reached by any working robot"
                return f"{describe(ticket.order, index)} {cause}"
        return ""

    def steps(self, start: Point, end: Point) -> int:
        return self._distances.field(self.vertices_near(start)[0]).steps_from(
            self.vertices_near(end)[0]
        )

    def place(self, vertex: int) -> Point:
        x, y = self._graph.positions[vertex].tolist()
        return x, y
