"""Solving groups of robots apart gives the optimum, and only true bounds on the way."""

import random
from itertools import product

import pytest
from exhaustive import FINISHES, grid_network, odd_network, optimum, random_tasks, turning_case
from solver_runs import LAYOUTS, by_groups, by_tree

from mapfmg_ros import Problem
from mapfmg_ros.solvers.hcbs import groups


@pytest.fixture(params=["with repairs", "without", "joining at once"])
def _every_way(request, monkeypatch):
    if request.param == "without":
        monkeypatch.setattr(groups, "_REPAIR_NODES", 0)
    if request.param == "joining at once":
        monkeypatch.setattr(groups, "_MOST_MEETINGS", 0)


def agrees(problem, best):
    """True if the groups got to the end."""
    plan = by_groups(problem)
    assert plan.status != "infeasible"
    assert plan.lower_bound <= best
    assert plan.cost in (None, best)
    return plan.status == "optimal"


@pytest.mark.usefixtures("_every_way")
def test_groups_agree_with_exhaustive_search():
    finished = 0
    for seed in range(25):
        rng = random.Random(seed)
        network = odd_network(rng, 6) if seed % 4 else grid_network(LAYOUTS["ring"])
        network, problem = turning_case(rng, network, 3 if seed % 4 else 2, 1)
        if (best := optimum(network, problem)) is not None:
            finished += agrees(problem, best)
    assert finished >= 8


@pytest.mark.usefixtures("_every_way")
def test_groups_agree_with_one_tree_on_larger_fleets():
    rows, finished = [".........", ".@..@..@.", "........."] * 3, 0
    for seed, (finish, following) in enumerate(product(FINISHES, (True, False))):
        tasks = random_tasks(random.Random(seed), rows, 6, 2, [finish], plain=seed % 3)
        problem = Problem.from_grid(rows, tasks, following=following, turn_duration=1)
        if (best := by_tree(problem).cost) is not None:
            finished += agrees(problem, best)
    assert finished >= 4
