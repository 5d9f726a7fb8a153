import itertools
import math
import random
import threading

import networkx as nx
import pytest
from exhaustive import free_cells, random_tasks

from mapfmg_ros import Goal, Problem, Status, Task, solve
from mapfmg_ros.model.instance import resolve
from mapfmg_ros.solvers.budget import Budget
from mapfmg_ros.solvers.search import Search, SolverOptions
from mapfmg_ros.solvers.solve import SOLVERS

ROOMS = ["...@.", "...@."]
OPEN = ["." * 12] * 12
every_solver = pytest.mark.parametrize("solver", SOLVERS)


def crowd():
    return Problem.from_grid(OPEN, random_tasks(random.Random(1), OPEN, 70, 6, ["start"], True))


@pytest.mark.parametrize(
    ("tasks", "message"),
    [
        ([Task("a", (0, 0), None)], "robot 'a': goals must be a list"),
        ([Task("a", (3, 0))], "robot 'a': start [3, 0] is in a wall"),
        ([Task("a", (0, 0), [(1, 0), (9, 0)])], "robot 'a': goal 1 at [9, 0] is off the map"),
        ([Task("a", (0, 0), [(math.nan, 0)])], "goal 0 at [nan, 0] is not a pair of finite"),
        ([Task("a", (0, 0), [Goal((1, 0), dwell=math.inf)])], "has dwell inf"),
        ([Task("a", (0, 0), [Goal((1, 0), stage=-1)])], "has stage -1"),
        ([Task("a", (0, 0), [(1, 0)], dwell=1e300)], "more than 10000 steps"),
        ([Task("a", (0, 0), [(1, 0)] * 65)], "has 65 goals; the limit is 64"),
        ([Task("a", (0, 0), finish="home")], "robot 'a': finish 'home' is not a point"),
        ([Task("a", (0, 0)), Task("a", (1, 0))], "robot 'a': more than one robot has this name"),
        ([Task("a", (0, 0)), Task("b", (0, 0))], "robots 'a', 'b' start too close together"),
    ],
)
def test_a_wrong_request_is_invalid(tasks, message):
    plan = solve(Problem.from_grid(ROOMS, tasks))
    assert plan.status is Status.INVALID
    assert message in plan.message


@pytest.mark.parametrize(
    "option",
    [
        {"solver": "best"},
        {"time_limit": math.nan},
        {"time_limit": 0},
        {"seed": 0.5},
        *({"threads": threads} for threads in (-1, 1.5, True, 10**6)),
    ],
)
def test_a_wrong_option_is_invalid(option):
    plan = solve(Problem.from_grid(ROOMS, []), **option)
    assert plan.status is Status.INVALID
    assert next(iter(option)) in plan.message


@pytest.mark.parametrize(
    ("tasks", "message"),
    [
        ([Task("a", (0, 0), [Goal((4, 0), label="bin")])], "goal 0 (bin) at [4, 0] cannot be"),
        ([Task("a", (0, 0), finish=(4, 1))], "finish [4, 1] cannot be reached"),
        (
            [Task("a", (0, 0), finish="start"), Task("b", (1, 0), finish=(0, 0))],
            "robots 'a', 'b' cannot all finish: they share one vertex (at [0, 0])",
        ),
        (
            [Task(n, (x, 0), [(0, 1), (1, 1)], finish="goal") for x, n in enumerate("abc")],
            "robots 'a', 'b', 'c' cannot all finish: they share 2 vertices",
        ),
    ],
)
def test_infeasible_names_the_robots(tasks, message):
    plan = solve(Problem.from_grid(ROOMS, tasks))
    assert plan.status is Status.INFEASIBLE
    assert message in plan.message


@every_solver
def test_an_empty_fleet_has_an_empty_plan(solver):
    plan = solve(Problem.from_grid(ROOMS, []), solver)
    assert (plan.status, plan.cost, plan.makespan) == (Status.OPTIMAL, 0, 0)


@every_solver
def test_a_robot_that_is_done_steps_aside_only_if_it_must(solver):
    tasks = [Task("idle", (2, 0)), Task("far", (0, 2)), Task("busy", (0, 0), [(4, 0)])]
    plan = solve(Problem.from_grid([".....", "@@.@@", "...@@"], tasks), solver)
    assert plan.cost == 4
    assert [robot.path for robot in plan.robots[:2]] == [[(2, 0), (2, 1)], [(0, 2)]]


@every_solver
def test_any_networkx_graph(solver):
    hub = nx.Graph([("hub", leaf) for leaf in ("a", "b", "c")])
    tasks = [Task("x", "a", ["b"], finish="goal"), Task("y", "b", ["a"], finish="goal")]
    plan = solve(Problem.from_networkx(hub, tasks), solver, time_limit=1)
    assert plan.cost == 7
    assert [robot.path[-1] for robot in plan.robots] == ["b", "a"]


def test_dwell_is_rounded_up_and_merged():
    goals = [Goal((1, 0), dwell=0.3), Goal((1, 0), dwell=0.11)]
    plan = solve(Problem.from_grid(ROOMS, [Task("a", (0, 0), goals)], step_duration=0.1))
    assert [(visit.goal, visit.step) for visit in plan.robots[0].visits] == [(0, 6), (1, 6)]


def test_a_blocked_point_forces_a_detour():
    problem = Problem.from_grid(ROOMS, [Task("a", (0, 0), [(2, 0)])], blocked=[(1, 0)])
    assert solve(problem).cost == 4


@pytest.mark.parametrize("seed", range(20))
def test_a_spanning_tree_bounds_what_a_table_knows(seed):
    rng = random.Random(seed)
    goals = [
        Goal(at, rng.choice((0, 0, 1)), rng.randrange(3)) for at in rng.sample(free_cells(OPEN), 13)
    ]
    task = Task("a", (0, 0), goals, finish=rng.choice(["anywhere", "goal", "start"]))
    search = Search(
        resolve(Problem.from_grid(OPEN, [task])), Budget(60, 2000, None), SolverOptions()
    )
    search.builder.table_limit = 0
    by_tree = search.builder.build(search.instance.jobs[0])
    assert by_tree.bound <= search.tours[0].bound
    assert search.new_router()[1].route(0, by_tree).cost == search.tours[0].bound


def test_the_table_finds_the_best_order():
    goals = random.Random(3).sample(free_cells(OPEN), 7)
    best = min(
        sum(abs(a[0] - b[0]) + abs(a[1] - b[1]) for a, b in itertools.pairwise([(5, 5), *order]))
        for order in itertools.permutations(goals)
    )
    assert solve(Problem.from_grid(OPEN, [Task("a", (5, 5), goals)])).cost == best


@every_solver
def test_sixty_four_goals_in_order(solver):
    task = Task("a", (0, 0), [(2, 0), (0, 0)] * 32, ordered=True)
    assert solve(Problem.from_grid(ROOMS, [task]), solver).cost == 128


def test_a_deadline_leaves_a_bound():
    plan = solve(crowd(), "hcbs", time_limit=0.5)
    assert (plan.status, plan.cost) == (Status.TIMEOUT, None)
    assert plan.lower_bound > 0
    assert "time limit of 0.5 s" in plan.message


@every_solver
def test_cancelling_from_progress(solver):
    cancel = threading.Event()
    plan = solve(crowd(), solver, 600, on_progress=lambda _: cancel.set(), cancel=cancel)
    assert "cancelled" in plan.message


def test_the_memory_limit_is_a_timeout_with_its_cause():
    hall = ["." * 500] * 500
    task = Task("a", (0, 0), [(x, 1) for x in range(60)])
    plan = solve(Problem.from_grid(hall, [task]), time_limit=60, memory_limit=10)
    assert plan.status is Status.TIMEOUT
    assert "distances to the goals would pass the memory limit of 10 MB" in plan.message


def test_a_plan_too_large_for_the_memory_limit_is_not_begun():
    tasks = [Task(f"r{x}", (x, 0), [(x, 0)], dwell=9000) for x in range(100)]
    plan = solve(Problem.from_grid(["." * 100], tasks), time_limit=60, memory_limit=100)
    assert plan.status is Status.TIMEOUT
    assert "a plan of this size would pass the memory limit of 100 MB" in plan.message
