"""Plans that the first release saved on maps whose roadmaps have changed since.

That release's own code made the files in data/version_1_plans. They are never written again.
"""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from mapfmg_ros import (
    Goal,
    Plan,
    Problem,
    RobotPlan,
    Status,
    Task,
    Visit,
    load_map,
    load_plan,
    load_problem,
    validate,
)
from mapfmg_ros.model.instance import resolve
from mapfmg_ros.model.validator import find_faults
from mapfmg_ros.report.scene import plan_scene

ROOT = Path(__file__).parents[2]
SAVED = ROOT / "test" / "data" / "version_1_plans"
STOCKROOM = ROOT / "examples" / "stockroom_map.yaml"


@cache
def saved(name):
    return load_problem(SAVED / f"{name}.yaml"), load_plan(SAVED / f"{name}.json")


@pytest.mark.filterwarnings("ignore:.*has a yaw", "ignore:.*no robot_radius")
@pytest.mark.parametrize("name", ["discs", "masked", "points", "following", "exact"])
def test_a_saved_plan_validates_and_renders(name):
    problem, plan = saved(name)
    assert validate(problem, plan) == []
    assert plan_scene(plan, problem).message == ""


def test_a_plan_of_this_release_must_keep_to_the_roadmap():
    problem, plan = saved("discs")
    assert "is not a vertex" in find_faults(resolve(problem), plan)[0]
    robots = [replace(robot, headings=[0.0] * len(robot.path)) for robot in plan.robots]
    assert "is not a vertex" in validate(problem, replace(plan, robots=robots))[0]


def test_a_saved_plan_does_not_fit_a_changed_problem():
    problem, plan = saved("discs")
    first, *others = problem.robots
    on_the_way = plan.robots[0].path[20]
    for change, fault in [
        ({"turn_duration": 1.0}, "too soon"),
        ({"step_duration": 2.0}, "a step lasts"),
        ({"blocked": [on_the_way]}, "no such edge"),
        ({"robots": [replace(first, dwell=3), *others]}, "is not stood on"),
        ({"robots": [replace(first, finish=on_the_way), *others]}, "against its finish rule"),
        ({"robots": [replace(first, start=on_the_way), *others]}, "not its start"),
        ({"graph": load_map(SAVED / "tilted.yaml", robot_radius=0.45)}, "robot '"),
    ]:
        assert fault in "\n".join(validate(replace(problem, **change), plan)), change


@cache
def floor(radius=0.25, **options):
    return load_map(STOCKROOM, robot_radius=radius, cell_size=0.55, **options)


def row(first, count, y=1.313):
    """Places on a line that no roadmap of the stockroom has."""
    return [(round(1.013 + 0.55 * column, 6), y) for column in range(first, first + count)]


def faults(*paths, goal=None, graph=None, **options):
    """Each robot's goal is the end of its path, unless one is given for the first."""
    tasks = [Task(str(n), path[0], [Goal(path[-1])]) for n, path in enumerate(paths)]
    if goal:
        tasks[0] = replace(tasks[0], goals=[goal])
    robots = [
        RobotPlan(str(n), len(path) - 1, path, [Visit(0, len(path) - 1, path[-1])])
        for n, path in enumerate(paths)
    ]
    costs = [robot.cost for robot in robots]
    plan = Plan(status=Status.FEASIBLE, cost=sum(costs), makespan=max(costs), robots=robots)
    return "\n".join(validate(Problem(graph or floor(), tasks, **options), plan))


def test_any_lattice_that_the_release_could_have_made_will_do():
    assert faults(row(0, 5), row(0, 5, y=1.9)[::-1]) == ""


@pytest.mark.parametrize("side", [1, -1])
def test_a_goal_midway_between_two_vertices_may_be_served_from_either(side):
    path = row(0, 5)[::side]
    midway = tuple(np.mean(row(4, 2) if side == 1 else row(0, 2), axis=0))
    assert faults(path, row(0, 7, y=1.9), goal=midway) == ""


@pytest.mark.parametrize(
    ("paths", "fault"),
    [
        ([row(0, 5), row(0, 5, y=1.7)], "is not a vertex"),  # the discs brush
        ([row(0, 5), row(0, 5)[::-1]], "meet at"),
        ([row(0, 5), row(1, 5)], "follows"),
        ([row(0, 5)[::2]], "jumps to"),
        ([[*row(0, 2), *row(2, 1, y=1.9)]], "jumps to"),
        ([[*row(0, 2), (2.0, 1.313)]], "is not a vertex"),
        ([row(0, 5, y=4.013)], "has no room on its way to [1.563, 4.013] at step 1"),
        ([[*row(0, 1), (float("nan"), 1.0), *row(1, 1)]], "has no room"),
    ],
)
def test_wrong_paths_are_refused(paths, fault):
    assert fault in faults(*paths)


def test_a_robot_must_not_stop_short_of_its_goal():
    assert "from too far away" in faults(row(0, 5), goal=row(5, 1)[0])
    assert "no place in the plan for its goal 0" in faults(row(0, 5), goal=row(9, 1)[0])
    assert "is not stood on" in faults(row(0, 5), goal=row(3, 1)[0])


def test_a_blocked_point_closes_only_its_own_vertex_to_point_robots():
    assert faults(row(0, 5), graph=floor(0), blocked=row(2, 1, y=1.9)) == ""
    assert "no such edge" in faults(row(0, 5), graph=floor(0), blocked=row(2, 1, y=1.4))


def test_a_plan_beside_the_lanes_of_a_route_graph_is_refused():
    lanes = floor(route_graph=ROOT / "examples" / "stockroom_graph.geojson")
    assert faults(row(1, 5, y=1.8)) == ""
    assert "is not a vertex" in faults(row(1, 5, y=1.8), graph=lanes)
