import pytest

from mapfmg_ros import Goal, Plan, Problem, RobotPlan, Status, Task, Visit, validate
from mapfmg_ros.model import tracks

ROWS = ["....", "..@."]


def along(*columns):
    return [(x, 0) for x in columns]


def faults(tasks, robots, following=True, **changes):
    fields = {
        "status": Status.FEASIBLE,
        "cost": sum(robot.cost for robot in robots),
        "makespan": max(len(robot.path) for robot in robots) - 1,
        "robots": robots,
    }
    problem = Problem.from_grid(ROWS, tasks, following=following)
    return " | ".join(validate(problem, Plan(**fields | changes)))


def wander(*paths, following=True):
    tasks = [Task(name, path[0]) for name, path in zip("abcd", paths, strict=False)]
    robots = [RobotPlan(t.name, 0, path, []) for t, path in zip(tasks, paths, strict=True)]
    return faults(tasks, robots, following)


def test_two_robots_on_one_vertex():
    assert wander(along(0, 1), along(2, 1)) == "robots 'a' and 'b' meet at [1, 0] at step 1"


def test_driving_through_a_parked_robot():
    assert wander(along(2), along(0, 1, 2, 3)) == "robots 'a' and 'b' meet at [2, 0] at step 2"


def test_head_on_swap():
    assert "'a' and 'b' swap places" in wander(along(0, 1), along(1, 0))


def test_a_fault_names_its_robot_in_whichever_part_of_a_plan(monkeypatch):
    monkeypatch.setattr(tracks, "_ROWS_A_PART", 1)
    paths = along(0), [(0, 1), (1, 1)], along(1, 1, 3)
    assert wander(*paths) == "robot 'c' jumps to [3, 0] at step 2: there is no such edge"


def test_a_convoy_needs_following():
    assert wander(along(0, 1), along(1, 2)) == ""
    assert "'a' follows 'b' into [1, 0]" in wander(along(0, 1), along(1, 2), following=False)
    assert wander(along(0, 0, 1), along(1, 2), following=False) == ""


def test_a_rotation_is_following():
    ring = [(0, 0), (1, 0), (1, 1), (0, 1)]
    paths = [[ring[i], ring[i - 1]] for i in range(4)]
    assert wander(*paths) == ""
    assert "follows" in wander(*paths, following=False)


@pytest.mark.parametrize(
    ("path", "fault"),
    [
        (along(0, 2), "no such edge"),
        ([(2, 0), (2, 1)], "[2, 1] at step 1 is not a vertex"),
        ([(0, 0), (0.5, 0)], "is not a vertex"),
        ([(0, 0), (-1, 0)], "is not a vertex"),
        ([(0, 0), (4, 0)], "is not a vertex"),
        ([(0, 0), (0, 2)], "is not a vertex"),
        ([(0, 0), (2**64, 0)], "is not a vertex"),
    ],
)
def test_leaving_the_graph(path, fault):
    assert fault in wander(path)


@pytest.mark.parametrize(
    ("path", "steps", "cost", "fault"),
    [
        (along(0, 1, 2, 2, 1), {0: 3, 1: 4}, 4, ""),
        (along(0, 1, 2, 1), {0: 2, 1: 3}, 3, "goal 0 at [2, 0] is not stood on from step 1 to 2"),
        (along(0, 1, 2, 2, 1), {0: 3, 1: 1}, 4, "goal 1 (pack) at [1, 0] is begun before"),
        (along(0, 1, 2, 2, 1), {0: 3}, 4, "goal 1 (pack) at [1, 0] is never served"),
        (along(0, 1, 2, 2, 1, 0), {0: 3, 1: 4}, 5, "against its finish rule"),
        (along(0, 1, 2, 2, 1, 0, 1), {0: 3, 1: 4}, 4, "has cost 6, not 4"),
        (along(1, 1, 2, 2, 1), {0: 3, 1: 4}, 4, "not its start"),
    ],
)
def test_goals_stages_dwell_and_finish(path, steps, cost, fault):
    goals = [Goal((2, 0), dwell=1), Goal((1, 0), stage=1, label="pack")]
    visits = [Visit(goal, step, goals[goal].at) for goal, step in steps.items()]
    found = faults([Task("a", (0, 0), goals, finish="goal")], [RobotPlan("a", cost, path, visits)])
    assert fault in found if fault else not found


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"cost": 0}, "add up to 1"),
        ({"makespan": 5}, "longest path takes 1"),
        ({"lower_bound": 2}, "lower bound of 2"),
        ({"status": Status.OPTIMAL}, "lower bound of 0"),
        ({"status": Status.TIMEOUT}, "no paths"),
        ({"step_duration": 2.0}, "lasts 2 s"),
    ],
)
def test_false_totals(changes, fault):
    robot = RobotPlan("a", 1, along(0, 1), [Visit(0, 1, (1, 0))])
    assert fault in faults([Task("a", (0, 0), [(1, 0)])], [robot], **changes)
