"""Plans that improve with time, and plans for large fleets, over DDS."""

import math
import random

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from nav_msgs.msg import Path
from ros_client import (
    FOR_EVER,
    FOUND,
    RADIUS,
    Client,
    crossing,
    crowd,
    room,
    running,
    task,
    unique_namespace,
)
from ros_scenarios import assert_serves
from visualization_msgs.msg import MarkerArray

from mapfmg_ros.action import ComputePlan
from mapfmg_ros.maps.occupancy import OccupancyMap
from mapfmg_ros.msg import FleetPlan

TASKS = crowd()[:24]
LOOSE = 100.0  # a gap that any first plan is within


@pytest.fixture(scope="module")
def client():
    namespace = unique_namespace()
    settings = {"robot_radius": RADIUS, "workers": 1, "solver": "anytime", "time_limit": FOR_EVER}
    with running("planner", namespace, **settings), Client(namespace) as client:
        client.publish_map(room())
        client.wait_for_map()
        client.wait_for(client.action.server_is_ready)
        yield client


def start(client, **fields):
    """A goal's handle, and its feedback from the first plan on."""
    feedback = []

    def note(message):
        if message.feedback.found:
            feedback.append(message.feedback)

    goal = ComputePlan.Goal(tasks=TASKS, **fields)
    handle = client.result(client.action.send_goal_async(goal, note))
    client.wait_for(lambda: feedback)
    return handle, feedback


def cancel(client, handle):
    assert client.result(handle.cancel_goal_async()).goals_canceling
    answer = client.result(handle.get_result_async())
    assert answer.status == GoalStatus.STATUS_CANCELED
    return answer.result.plan


def test_the_cost_falls_and_a_cancel_returns_the_best_plan(client):
    handle, feedback = start(client)
    client.wait_for(lambda: feedback[-1].cost < feedback[0].cost)
    plan = cancel(client, handle)
    assert_serves(plan, TASKS, room())
    costs = [*(each.cost for each in feedback), plan.cost]
    bounds = [*(each.lower_bound for each in feedback), plan.lower_bound]
    assert costs == sorted(costs, reverse=True)
    assert bounds == sorted(bounds)


def test_max_gap_ends_a_call(client):
    plan = client.call(TASKS, max_gap=1.5)
    assert_serves(plan, TASKS, room())
    assert 0 < plan.cost - plan.lower_bound <= 1.5 * plan.lower_bound


def test_the_parameter_is_the_default_gap_and_zero_overrides_it(client):
    assert not client.set_parameter("max_gap", -1.0).successful
    assert client.set_parameter("max_gap", LOOSE).successful
    try:
        first = client.call(TASKS)
        assert first.status == FleetPlan.FEASIBLE
        client.publish_tasks("loose", TASKS)
        assert client.published_plan("loose").status == FleetPlan.FEASIBLE
        handle, feedback = start(client, max_gap=0.0)
        client.wait_for(lambda: feedback[-1].cost < min(first.cost, feedback[0].cost))
        assert cancel(client, handle).cost < first.cost
    finally:
        assert client.set_parameter("max_gap", 0.0).successful


@pytest.mark.parametrize("gap", [-0.5, math.nan, math.inf])
def test_a_bad_gap_is_explained(client, gap):
    plan = client.call(crossing(), max_gap=gap)
    assert plan.status == FleetPlan.INVALID
    assert "max_gap must be" in plan.message


def test_a_search_with_a_plan_makes_way_for_a_waiting_request(client):
    handle, _ = start(client)
    assert_serves(client.call(crossing(), time_limit=4.0, max_gap=LOOSE), crossing(), room())
    answer = client.result(handle.get_result_async())
    assert answer.status == GoalStatus.STATUS_SUCCEEDED
    assert_serves(answer.result.plan, TASKS, room())


def test_a_late_subscriber_gets_the_last_path_of_a_large_fleet():
    rng, spots = random.Random(0), [(x + 0.5, y + 0.5) for x in range(60) for y in range(60)]
    tasks = [
        task(f"r{n}", at, *rng.sample(spots, 2)) for n, at in enumerate(rng.sample(spots, 200))
    ]
    namespace = unique_namespace()
    with (
        running("planner", namespace, max_gap=LOOSE, time_limit=FOR_EVER, solver="anytime"),
        Client(namespace) as client,
    ):
        client.publish_map(OccupancyMap(np.zeros((60, 60), dtype=np.int8), 1.0))
        client.publish_tasks("large", tasks)
        plan = client.published_plan("large")
        assert plan.status in FOUND
        assert client.call(crossing()).status in FOUND
        paths, markers = client.listen(Path, "r199/path"), client.listen(MarkerArray, "markers")
        client.wait_for(lambda: paths and markers)
    assert [pose.pose.position.x for pose in paths[0].poses] == list(plan.robots[-1].x)
    assert [len(each.points) for each in markers[0].markers if each.ns == "starts"] == [200]
