"""Answers the manager's requests in this process, with work limited in place of time.

So a simulated run depends on its seed alone, and not on the machine.
"""

from collections.abc import Iterator, Sequence
from itertools import islice

from ..fleet.plan_requests import PlannedRoute, PlanReply, PlanRequest
from ..fleet.precedence import precedences
from ..maps.roadmap import Roadmap
from ..model.graph import as_points
from ..model.plan import Plan
from ..model.problem import Problem
from ..model.task import Task
from ..solvers.anytime import first_then_better
from ..solvers.budget import Budget
from ..solvers.search import Search, SolverOptions
from ..solvers.solve import solve_with

_IMPROVING_MOVES = 20
_PATIENCE = 100  # times the request's time limit, for a first plan
_MEMORY_LIMIT = 2000.0


def plan_locally(
    roadmap: Roadmap,
    request: PlanRequest,
    step_duration: float,
    seed: int,
    alone: bool = False,
    turn_duration: float = 0.0,
) -> PlanReply:
    """With `alone`, each robot is planned as if there were no others."""

    def solve(tasks: Sequence[Task]) -> Plan:
        problem = Problem(
            roadmap,
            tasks,
            step_duration=step_duration,
            turn_duration=turn_duration,
            blocked=request.blocked,
        )
        budget = Budget(_PATIENCE * request.time_limit, _MEMORY_LIMIT, None)
        return solve_with(_solver, problem, budget, SolverOptions(seed))

    plans = [solve([task]) for task in request.tasks] if alone else [solve(request.tasks)]
    routes = []
    for plan in plans:
        if not plan.found:
            return PlanReply(plan.status.value, plan.message, failures=plan.failures)
        orders = precedences([roadmap.vertices(robot.path) for robot in plan.robots])
        routes += [
            PlannedRoute(as_points(robot.path), order, [(v.goal, v.step) for v in robot.visits])
            for robot, order in zip(plan.robots, orders, strict=True)
        ]
    return PlanReply("feasible", "", step_duration, routes)


def _solver(search: Search) -> Iterator[None]:
    improver = yield from first_then_better(search)
    yield from islice(improver, _IMPROVING_MOVES)
