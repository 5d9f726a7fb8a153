"""What a running planner must do, whether launch or a plain process started it."""

import itertools
import math

import numpy as np
import psutil
import pytest
from action_msgs.msg import GoalStatus
from nav_msgs.msg import Path
from ros_client import FOUND, RADIUS, crossing, room, search_processes
from scipy.spatial import KDTree
from visualization_msgs.msg import MarkerArray

from mapfmg_ros.action import ComputePlan
from mapfmg_ros.msg import FleetPlan


def assert_discs_touch_nothing(plan, grid):
    """Sample the motion ten times a step, against the squares of blocked pixels and each other."""
    times = np.arange(10 * plan.makespan + 1) / 10
    tracks = [
        np.stack([np.interp(times, range(len(axis)), axis) for axis in (robot.x, robot.y)], axis=1)
        for robot in plan.robots
    ]
    for first, second in itertools.combinations(tracks, 2):
        assert np.linalg.norm(first - second, axis=1).min() >= 2 * RADIUS
    blocked = np.argwhere((grid.data < 0) | (grid.data >= 65))[:, ::-1] + 0.5
    centres, radius = grid.to_pixels(np.concatenate(tracks)), RADIUS / grid.resolution
    nearby = KDTree(blocked).query_ball_point(centres, radius + 1)
    for centre, near in zip(centres, nearby, strict=True):
        gaps = np.maximum(np.abs(blocked[near] - centre) - 0.5, 0)
        assert (np.linalg.norm(gaps, axis=1) >= radius).all()


def assert_serves(plan, tasks, grid):
    assert plan.status in FOUND, plan.message
    assert plan.lower_bound <= plan.cost == sum(robot.cost for robot in plan.robots)
    for robot, task in zip(plan.robots, tasks, strict=True):
        assert robot.name == task.name
        assert math.dist((robot.x[0], robot.y[0]), (task.start.x, task.start.y)) <= plan.cell_size
        assert sorted(visit.goal for visit in robot.visits) == list(range(len(task.goals)))
        for visit in robot.visits:
            goal = task.goals[visit.goal]
            assert (robot.x[visit.step], robot.y[visit.step]) == (visit.x, visit.y)
            assert math.dist((visit.x, visit.y), (goal.x, goal.y)) <= plan.cell_size
    assert_discs_touch_nothing(plan, grid)


def seconds(stamp):
    return stamp.sec + stamp.nanosec / 1e9


def tasks_become_paths(client):
    paths = client.listen(Path, "left/path")
    client.publish_tasks("paths", crossing())
    plan = client.published_plan("paths")
    assert plan.status == FleetPlan.OPTIMAL
    assert_serves(plan, crossing(), room())
    path = client.wait_for(lambda: [path for path in paths if path.header == plan.header])[0]
    assert path.header.frame_id == "map"
    assert [pose.pose.position.x for pose in path.poses] == list(plan.robots[0].x)
    delays = [seconds(pose.header.stamp) - seconds(plan.header.stamp) for pose in path.poses]
    assert delays == pytest.approx(range(len(delays)), abs=1e-5)


def the_service_plans_and_publishes_nothing(client):
    plan = client.call(crossing(), id="service")
    assert (plan.id, plan.status) == ("service", FleetPlan.OPTIMAL)
    assert_serves(plan, crossing(), room())
    client.pause(0.2)
    assert "service" not in [plan.id for plan in client.plans]


def the_action_plans(client):
    client.wait_for(client.action.server_is_ready)
    handle = client.result(client.action.send_goal_async(ComputePlan.Goal(tasks=crossing())))
    answer = client.result(handle.get_result_async())
    assert answer.status == GoalStatus.STATUS_SUCCEEDED
    assert_serves(answer.result.plan, crossing(), room())


def cancelling_ends_a_search(client):
    handle, feedback = client.start_long_search()
    assert feedback[0].lower_bound > 0
    assert client.call(crossing()).status == FleetPlan.OPTIMAL  # meanwhile
    assert client.result(handle.cancel_goal_async()).goals_canceling
    answer = client.result(handle.get_result_async())
    assert answer.status == GoalStatus.STATUS_CANCELED
    assert answer.result.plan.status in (FleetPlan.TIMEOUT, FleetPlan.FEASIBLE)


def a_late_subscriber_gets_the_plan(client):
    client.publish_tasks("late", crossing())
    plan = client.published_plan("late")
    client.pause(0.2)
    plans, paths = client.listen(FleetPlan, "plan"), client.listen(Path, "right/path")
    markers = client.listen(MarkerArray, "markers")
    client.wait_for(lambda: plans and paths and markers)
    assert plans == [plan]
    assert len(paths[0].poses) == len(plan.robots[1].x)
    assert {marker.text for marker in markers[0].markers} >= {"left", "right"}


def all_names_are_in_the_namespace(client):
    namespace = client.node.get_namespace()
    names = set()
    for query in (
        client.node.get_publisher_names_and_types_by_node,
        client.node.get_subscriber_names_and_types_by_node,
        client.node.get_service_names_and_types_by_node,
    ):
        names |= {name for name, _ in query("mapfmg_planner", namespace)}
    assert {f"{namespace}/{name}" for name in ("map", "tasks", "plan", "plan_paths")} <= names
    outside = {name for name in names if not name.startswith(f"{namespace}/")}
    assert outside <= {"/diagnostics", "/parameter_events", "/rosout"}


WITH_A_MAP = [
    tasks_become_paths,
    the_service_plans_and_publishes_nothing,
    the_action_plans,
    cancelling_ends_a_search,
    a_late_subscriber_gets_the_plan,
    all_names_are_in_the_namespace,
]


def tasks_wait_for_a_late_map(client):
    refusal = client.call(crossing())
    assert refusal.status == FleetPlan.INVALID
    assert "no map" in refusal.message
    client.publish_tasks("early", crossing())
    client.pause(0.3)
    assert client.plans == []
    client.publish_map(room())
    assert_serves(client.published_plan("early"), crossing(), room())


def busy_processes(client, pid):
    """Start a search to be interrupted, and return the processes that must end with the node."""
    client.start_long_search()
    processes = search_processes(pid)
    assert processes
    return processes


def assert_all_ended(processes):
    _, left = psutil.wait_procs(processes, timeout=2)
    assert [process for process in left if process.status() != psutil.STATUS_ZOMBIE] == []
