"""Core-guided search gives the optimum, and only true cores and bounds on the way."""

import random
from itertools import product

import pytest
from exhaustive import FINISHES, grid_network, odd_network, optimum, random_tasks, turning_case
from solver_runs import LAYOUTS, by_cores, by_tree

from mapfmg_ros import Problem
from mapfmg_ros.solvers.hcbs import fitting


@pytest.fixture(params=["patient", "restless"])
def _either_way(request, monkeypatch):
    if request.param == "restless":
        monkeypatch.setattr(fitting, "_FIRST_PATIENCE", 2)
        monkeypatch.setattr(fitting, "_MOST_BLAME", 2)


def agrees(problem, best):
    """True if the search got to the end."""
    plan = by_cores(problem)
    assert plan.status != "infeasible"
    assert plan.lower_bound <= best
    assert plan.cost in (None, best)
    return plan.status == "optimal"


@pytest.mark.usefixtures("_either_way")
def test_cores_agree_with_exhaustive_search():
    finished = 0
    for seed in range(25):
        rng = random.Random(seed)
        network = odd_network(rng, 6) if seed % 4 else grid_network(LAYOUTS["ring"])
        network, problem = turning_case(rng, network, 3 if seed % 4 else 2, 1)
        if (best := optimum(network, problem)) is not None:
            finished += agrees(problem, best)
    assert finished >= 8


@pytest.mark.usefixtures("_either_way")
def test_no_core_rules_out_the_plan_of_one_tree(monkeypatch):
    cores, fit = [], fitting.Fitter.fit

    def recording(fitter, allowed):
        if core := (yield from fit(fitter, allowed)):
            assert all(cost > allowed[robot] for robot, cost in core.items())
            cores.append(core)
        return core

    monkeypatch.setattr(fitting.Fitter, "fit", recording)
    rows, finished, largest = [".........", ".@..@..@.", "........."] * 3, 0, 0
    for seed, (finish, following) in enumerate(product(FINISHES, (True, False))):
        tasks = random_tasks(random.Random(seed), rows, 6, 2, [finish], plain=seed % 3)
        problem = Problem.from_grid(rows, tasks, following=following, turn_duration=1)
        if (best := by_tree(problem)).found:
            cores.clear()
            finished += agrees(problem, best.cost)
            for core in cores:
                assert any(best.robots[robot].cost >= cost for robot, cost in core.items())
                largest = max(largest, len(core))
    assert finished >= 4
    assert largest > 2
