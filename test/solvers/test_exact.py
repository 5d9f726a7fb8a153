import pytest
from exhaustive import FINISHES, optimum, random_case, small_cases
from solver_runs import check

from mapfmg_ros import Status, solve
from mapfmg_ros.solvers.hcbs.techniques import ALL


@pytest.mark.parametrize("solver", ["hcbs", "auto"])
def test_small_cases_get_their_optimum_or_a_proof_that_there_is_none(solver):
    for line, (problem, cost) in enumerate(small_cases(), 1):
        plan = solve(problem, solver, time_limit=60)
        status = Status.INFEASIBLE if cost is None else Status.OPTIMAL
        assert (line, plan.status, plan.cost) == (line, status, cost)


def test_smt_hcbs_gets_the_optimum_of_the_small_cases():
    for line, (problem, cost) in enumerate(small_cases(), 1):
        plan = solve(problem, "smt-hcbs", time_limit=0.05 if cost is None else 60)
        assert (line, plan.cost) == (line, cost)


@pytest.mark.parametrize("finish", FINISHES)
@pytest.mark.parametrize("seed", range(1000, 1050))
def test_smt_hcbs_agrees_with_hcbs(seed, finish):
    _, problem = random_case(seed, [finish])
    best = solve(problem, "hcbs", time_limit=60).cost
    assert solve(problem, "smt-hcbs", time_limit=0.05 if best is None else 60).cost == best


@pytest.mark.parametrize("seed", range(120))
def test_hcbs_agrees_with_exhaustive_search(seed):
    rows, problem = random_case(seed)
    best = optimum(rows, problem)
    assert solve(problem, "hcbs", time_limit=60).cost == best
    if best is not None:
        check(problem, best, ALL)
