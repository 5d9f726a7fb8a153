"""The rule for turns, the headings of a plan, and what the validator makes of both."""

import math
import random
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from mapfmg_ros import Goal, Plan, Problem, RobotPlan, Status, Task, Visit, solve, validate
from mapfmg_ros.model.instance import resolve
from mapfmg_ros.model.turning import path_headings, turn_steps

ROWS = ["...", "...", "..."]
A, B, C = (0, 1), (1, 1), (1, 0)  # east, and then north
NORTH = math.pi / 2
STEPS = {"east": (1, 0), "north": (0, -1), "west": (-1, 0), "south": (0, 1)}


def case(path, heading=None, dwell=0, served=None, **options):
    """One robot on this path, which serves the place of step `served` at that step."""
    goals = [] if served is None else [Goal(path[served], dwell=dwell)]
    visits = [Visit(0, served, path[served]) for _ in goals]
    task = Task("a", path[0], goals, heading=heading)
    problem = Problem.from_grid(ROWS, [task], **{"turn_duration": 1} | options)
    return problem, RobotPlan("a", served or 0, path, visits)


def check(problem, robot, headings=()):
    robots = [replace(robot, headings=headings)]
    plan = Plan(
        status=Status.FEASIBLE, cost=robot.cost, makespan=len(robot.path) - 1, robots=robots
    )
    return " | ".join(validate(problem, plan))


def headings_of(problem, robot):
    instance = resolve(problem)
    vertices = instance.graph.vertices(robot.path)
    return path_headings(instance, instance.jobs[:1], [vertices], [robot.visits])[0]


@pytest.mark.parametrize(
    ("degrees", "quarter_turn", "steps"),
    [
        *[(0, 1, 0), (30, 9, 0), (31, 1, 1), (45, 2, 1), (46, 2, 2), (90, 0, 0), (90, 1.5, 2)],
        *[(180, 0.5, 1), (180, 1.5, 3), (270, 1, 1), (350, 1, 0), (90.1, 1, 1), (90, 2.1 / 0.3, 7)],
    ],
)
def test_a_turn_takes_its_share_rounded_up(degrees, quarter_turn, steps):
    assert turn_steps(np.radians([degrees, -degrees]), quarter_turn).tolist() == [steps, steps]


def test_a_corner_needs_its_steps_even_without_headings():
    assert check(*case([A, B, C])) == (
        "robot 'a' leaves [1, 1] at step 1 too soon: "
        "to turn by 90 degrees it must stand for 1 step besides any dwell, not 0"
    )
    assert check(*case([A, B, B, C])) == ""
    assert check(*case([A, B, C], turn_duration=0)) == ""


def test_a_robot_does_not_reverse():
    assert "180 degrees it must stand for 2 steps" in check(*case([A, B, B, A]))
    assert "does not drive forwards" in check(*case([A, B, B, B, A]), [0] * 5)


def test_a_dwell_is_no_time_to_turn():
    assert "too soon" in check(*case([A, B, B, C], dwell=1, served=2))
    stated = case([A, B, B, B, C], dwell=1, served=2)
    assert check(*stated, [0, 0, 0, NORTH, NORTH]) == ""
    assert "during a dwell" in check(*stated, [0, 0, NORTH, NORTH, NORTH])


def test_the_start_heading_counts():
    assert "at step 0 too soon" in check(*case([A, B], "north"))
    assert check(*case([A, A, B], 1.57)) == check(*case([A, B], 0.4)) == ""
    assert "begins facing 0 degrees" in check(*case([A, A, B], "north"), [0, 0, 0])


@pytest.mark.parametrize(
    ("headings", "fault"),
    [
        ([0, 0, NORTH / 2, NORTH, NORTH + math.tau], ""),
        ([0, 0, 0, NORTH, NORTH], "faster than turn_duration allows"),
        ([0, 0, 0, NORTH / 2, NORTH], "turns by 45 degrees while it drives"),
        ([0, 0], "one finite heading for each of its 5 places"),
        ([0, 0, math.nan, NORTH, NORTH], "one finite heading"),
        (["east"] * 5, "one finite heading"),
    ],
)
def test_given_headings_must_fit_the_path(headings, fault):
    found = check(*case([A, B, B, B, C], turn_duration=2), headings)
    assert fault in found and bool(found) == bool(fault)


def test_headings_turn_evenly_after_the_dwell():
    stated = case([A, B, B, B, B, B, C], dwell=1, served=2, turn_duration=2)
    assert np.degrees(headings_of(*stated)).round().tolist() == [0, 0, 0, 45, 90, 90, 90]
    assert headings_of(*case([A], "west")) == [pytest.approx(math.pi)]


def can_drive(path, heading, dwell_steps, quarter_turn):
    """Step by step, with every heading that the robot could have, in steps of a turn."""
    circle, ways = 4 * quarter_turn, list(STEPS.values())
    facing = {list(STEPS).index(heading) * quarter_turn} if heading else set(range(circle))
    for step in range(1, len(path)):
        if path[step] != path[step - 1]:
            facing &= {ways.index(tuple(np.subtract(path[step], path[step - 1]))) * quarter_turn}
        elif step not in dwell_steps:
            facing = {(each + turn) % circle for each in facing for turn in (-1, 0, 1)}
    return bool(facing)


def test_the_validator_agrees_with_a_simulation_on_random_walks():
    draw, verdicts = random.Random(1), []
    for _ in range(400):
        path = [B] * draw.randint(1, 5)
        for _ in range(3):
            x, y = np.add(path[-1], draw.choice(list(STEPS.values()))).clip(0, 2).tolist()
            path += [(x, y)] * draw.randint(1, 5)
        served = draw.randrange(len(path))
        dwell = max(n for n in range(served + 1) if len(set(path[served - n : served + 1])) == 1)
        heading, quarter_turn = draw.choice([None, *STEPS]), draw.choice([1, 2])
        stated = case(path, heading, dwell, served, turn_duration=quarter_turn)
        dwell_steps = range(served - dwell + 1, served + 1)
        verdicts.append(can_drive(path, heading, dwell_steps, quarter_turn))
        assert (check(*stated) == "") == verdicts[-1]
        assert (check(*stated, headings_of(*stated)) == "") == verdicts[-1]
    assert 50 < sum(verdicts) < 350


@pytest.mark.parametrize("heading", ["up", "", math.nan, math.inf, True, [0, 1]])
def test_a_bad_heading_is_refused(heading):
    plan = solve(case([A], heading)[0])
    assert plan.status is Status.INVALID
    assert "robot 'a': heading must be radians or east, north, west, south" in plan.message


@pytest.mark.parametrize("seconds", [-1, math.nan, "1", None, True, 101, 1e308])
def test_a_bad_turn_duration_is_refused(seconds):
    plan = solve(case([A], turn_duration=seconds)[0])
    assert plan.status is Status.INVALID and "turn_duration" in plan.message


def bent(**positions):
    graph = nx.path_graph("abc")
    nx.set_node_attributes(graph, positions, "pos")
    return Problem.from_networkx(graph, [Task("a", "a")], turn_duration=1)


def test_a_networkx_graph_turns_by_its_positions():
    robot = RobotPlan("a", 0, list("abc"), [])
    assert check(bent(a=(0, 0), b=(1, 0), c=(2, 0.5)), robot) == ""
    corner = bent(a=(0, 0), b=(1, 0), c=np.array([1, 1]))
    assert "90 degrees" in check(corner, robot)
    assert headings_of(corner, replace(robot, path=list("abbc")))[-1] == pytest.approx(NORTH)


@pytest.mark.parametrize(
    ("position", "reason"),
    [
        (None, "node 'c' has no attribute 'pos'"),
        ((1, 2, 3), "the 'pos' of node 'c' is not a point"),
        ((1, 0), "the neighbours 'b' and 'c' have the same 'pos'"),
    ],
)
def test_only_turns_need_positions(position, reason):
    problem = bent(a=(0, 0), b=(1, 0), c=position)
    assert reason in solve(problem).message
    assert len(solve(replace(problem, turn_duration=0)).robots[0].headings) == 0
