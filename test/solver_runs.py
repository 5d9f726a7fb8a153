"""Maps that are hard for the solvers, and runs that are limited by work in place of time."""

from dataclasses import replace
from itertools import islice

from mapfmg_ros.solvers.anytime import anytime
from mapfmg_ros.solvers.budget import Budget
from mapfmg_ros.solvers.hcbs import conflict_search
from mapfmg_ros.solvers.hcbs.techniques import ALL
from mapfmg_ros.solvers.search import SolverOptions
from mapfmg_ros.solvers.solve import solve_with

ONE_LANE_AISLES = ["." * 23, "." + "@@@@@@@@@@." * 2] * 6 + ["." * 23]
DEAD_ENDS = ["." * 17] * 2 + ["@." * 8 + "@"] * 5
OPEN = ["." * 20] * 20
ANY_PLAN = 1e9
LAYOUTS = {
    "corridor": ["..@@@@..", "........", "..@@@@.."],
    "ring": ["......", ".@@@@.", "......"],
    "dead ends": [".......", "@.@.@.@", "@.@.@.@"],
    "room": ["....."] * 4,
}
TECHNIQUES = [ALL, *(replace(ALL, **{name: False}) for name in vars(ALL))]


def by_splits(problem, techniques=ALL, turns=1500):
    """`hcbs` without the joint search, which on small maps may answer first."""

    def solver(search):
        return islice(conflict_search(search, techniques), turns)

    return solve_with(solver, problem, Budget(600, 2000, None), SolverOptions())


def check(problem, best, techniques):
    """True if the search got to the end."""
    plan = by_splits(problem, techniques)
    assert plan.cost in (None, best)
    assert plan.status != "infeasible"
    assert plan.lower_bound <= best
    return plan.found


def after_turns(problem, turns, seed=0):
    def solver(search):
        return islice(anytime(search), turns)

    return solve_with(solver, problem, Budget(600, 2000, None), SolverOptions(seed))


def aisle(length):
    return [".." + "@" * length + "..", "." * (length + 4)]
