"""One robot's routes as clauses.

A variable stands for a node of its decision diagram: a step, a vertex and the goals served. The
only rule is that a true node has a true parent. A node's parents are all there from the moment it
is, so growing the diagram only ever adds clauses. Nothing forbids a second true path, since that
could only add collisions.
"""

from bisect import bisect_left, bisect_right

import numpy as np
from numpy.typing import NDArray

from ..._kernels import Mdd, Route
from ..budget import OutOfBudgetError
from ..search import Search
from .backends import Clause
from .formula import Formula


class RobotEncoding:
    """A spot is a vertex at a step, coded as step * vertices + vertex."""

    def __init__(self, search: Search, formula: Formula, robot: int, solo_cost: int) -> None:
        self._search, self._formula, self._solo_cost = search, formula, solo_cost
        self._tour = search.tours[robot]
        self._yields = not search.instance.jobs[robot].ends
        self._size = search.instance.graph.size
        self._mdd: Mdd | None = None
        self._spots: list[int] = []  # of the diagram's nodes, sorted
        self._variables: NDArray[np.int64] = np.empty(0, dtype=np.int64)
        self._nodes: dict[int, tuple[int, Clause]] = {}  # variable: vertex, parents
        self._late: list[int] = []  # [d]: it is more than d steps late
        self._finishes: list[dict[int, tuple[int, int]]] = []  # [d][vertex]: its variable, node
        self._occupies: dict[int, int] = {}
        self._roams: dict[int, int] = {}  # spot: it is there, and done
        self._roams_on: set[int] = set()  # spots from which it must go on somewhere

    def late_by(self, steps: int) -> int:
        """The literal for being at least this late. Every smaller delay gets its routes."""
        while len(self._late) < steps:
            self._grow()
        return self._late[steps - 1]

    def at(self, vertex: int, step: int) -> int:
        """A literal that is true whenever the robot is there."""
        spot = step * self._size + vertex
        if spot not in self._occupies:
            variable = self._occupies[spot] = self._formula.variables()
            nodes = slice(bisect_left(self._spots, spot), bisect_right(self._spots, spot))
            causes = self._variables[nodes].tolist()
            if not self._yields:
                earlier = self._finishes[: max(step - self._solo_cost, 0)]
                causes += [ends[vertex][0] for ends in earlier if vertex in ends]
            elif spot in self._roams:
                causes.append(self._roams[spot])
            self._formula.extend([-cause, variable] for cause in causes)
        return self._occupies[spot]

    def roam_until(self, vertex: int, step: int) -> None:
        """A robot that is done vanishes from the formula, until a collision shows where not."""
        if self._yields:
            for spot in range(self._solo_cost * self._size + vertex, step * self._size, self._size):
                if spot in self._roams and spot not in self._roams_on:
                    self._roams_on.add(spot)
                    onward = [self._roaming(there) for there in self._onward(spot)]
                    self._formula.add([-self._roams[spot], *onward])

    def cost(self, model: list[int]) -> int:
        return self._solo_cost + sum(model[late - 1] > 0 for late in self._late)

    def route(self, model: list[int], horizon: int) -> Route:
        """Its route in a model. At `horizon` every robot is done, and so may stay where it is."""
        cost = self.cost(model)
        finishes = self._finishes[cost - self._solo_cost].values()
        parents: Clause = [node for finish, node in finishes if model[finish - 1] > 0]
        path = []
        while parents:
            for node in parents:
                if model[node - 1] > 0:
                    break
            vertex, parents = self._nodes[node]
            path.append(vertex)
        path.reverse()
        spot = cost * self._size + path[-1]
        while spot in self._roams_on and len(path) <= horizon:
            spot = next(there for there in self._onward(spot) if model[self._roams[there] - 1] > 0)
            path.append(spot % self._size)
        return Route(np.array(path, dtype=np.int32), cost, self._yields)

    def _onward(self, spot: int) -> list[int]:
        vertex, later = spot % self._size, spot + self._size
        return [later, *(later - vertex + v for v in self._search.state_graph.neighbours(vertex))]

    def _roaming(self, spot: int) -> int:
        if spot not in self._roams:
            self._roams[spot] = self._formula.variables()
            if spot in self._occupies:
                self._formula.add([-self._roams[spot], self._occupies[spot]])
        return self._roams[spot]

    def _grow(self) -> None:
        cost, budget = self._solo_cost + len(self._late), self._search.budget
        most_nodes = len(self._spots) + self._formula.room
        mdd = Mdd.build(self._tour, None, cost, most_nodes, budget.check)
        if mdd is None:
            raise OutOfBudgetError(
                f"the formula would pass the memory limit of {budget.memory_limit:g} MB"
            )
        self._add_nodes(mdd)
        self._add_finishes(cost)

    def _add_nodes(self, mdd: Mdd) -> None:
        known = mdd.places_in(self._mdd)
        fresh = np.flatnonzero(known < 0)
        variables = np.append(self._variables, 0)[known]
        variables[fresh] = self._formula.variables(len(fresh)) + np.arange(len(fresh))
        steps, vertices, starts, parents = mdd.arrays()
        spots = steps.astype(np.int64) * self._size + vertices
        bounds = starts[fresh].tolist(), starts[fresh + 1].tolist()
        all_parents = tuple(variables[parents].tolist())
        rows = zip(variables[fresh].tolist(), spots[fresh].tolist(), *bounds, strict=True)
        for count, (variable, spot, first, last) in enumerate(rows):
            self._nodes[variable] = spot % self._size, all_parents[first:last]
            if first < last:
                self._formula.add((-variable, *all_parents[first:last]))
            if spot in self._occupies:
                self._formula.add([-variable, self._occupies[spot]])
            if count % 20_000 == 0:
                self._search.budget.check()
        self._mdd, self._variables, self._spots = mdd, variables, spots.tolist()

    def _add_finishes(self, cost: int) -> None:
        """Unless it is earlier or later, the robot finishes on a node of the last layer."""
        formula, finishes = self._formula, {}
        for index in range(bisect_left(self._spots, cost * self._size), len(self._spots)):
            spot, node = self._spots[index], int(self._variables[index])
            finish = formula.variables()
            finishes[spot % self._size] = finish, node
            formula.add([-finish, node])
            if self._yields:
                formula.add([-finish, self._roaming(spot)])
            else:
                formula.extend(
                    [-finish, occupied]
                    for there, occupied in self._occupies.items()
                    if there > spot and (there - spot) % self._size == 0
                )
        later, earlier = formula.variables(), [-late for late in self._late[-1:]]
        formula.add([later, *earlier, *(finish for finish, _ in finishes.values())])
        formula.extend([-later, late] for late in self._late[-1:])
        self._late.append(later)
        self._finishes.append(finishes)
