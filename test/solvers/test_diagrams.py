"""A diagram cut out of a wider one, against one built from nothing."""

import random
from itertools import product

import pytest
from exhaustive import FINISHES, random_tasks

from mapfmg_ros import Problem
from mapfmg_ros._kernels import Ban, Constraints, Mdd
from mapfmg_ros.model.instance import resolve
from mapfmg_ros.solvers.budget import Budget
from mapfmg_ros.solvers.search import Search, SolverOptions


def tours_of(rows, tasks, turn_duration):
    budget = Budget(60, 2000, None)
    instance = resolve(Problem.from_grid(rows, tasks, turn_duration=turn_duration), budget.check)
    return Search(instance, budget, SolverOptions()).tours


def build(tour, constraints, cost):
    return Mdd.build(tour, constraints, cost, 1_000_000, lambda: None)


def nodes_of(mdd):
    """Each node's step, vertex and parents."""
    steps, vertices, starts, parents = (array.tolist() for array in mdd.arrays())
    return [(steps[n], vertices[n], parents[starts[n] : starts[n + 1]]) for n in range(len(mdd))]


@pytest.mark.parametrize(("finish", "turn_duration"), list(product(FINISHES, (0, 1))))
def test_a_narrowed_diagram_is_the_one_that_would_be_built(finish, turn_duration):
    rows = [".....", ".@.@.", "....."]
    for seed in range(10):
        rng = random.Random(seed)
        (tour,) = tours_of(rows, random_tasks(rng, rows, 1, 2, [finish]), turn_duration)
        wide = build(tour, None, tour.bound + 4)
        nodes = nodes_of(wide)
        early = [node for node in nodes if 0 < node[0] < tour.bound] or nodes[1:2]
        step, vertex, parents = rng.choice(early)
        origin = nodes[parents[0]][1]
        move = (Ban.MOVE, vertex, step, step, origin)
        for ban, slack in product((move, (Ban.VERTEX, vertex, step, step, 0)), (1, 2, 4)):
            constraints, cost = Constraints().adding(*ban), tour.bound + slack
            narrowed = wide.narrowed(tour, constraints, cost)
            assert nodes_of(narrowed) == nodes_of(build(tour, constraints, cost))
            route = build(tour, None, cost).any_route(tour, constraints)
            assert (route is not None) == (len(narrowed) > 0)
            assert route is None or not constraints.may_forbid(route)
