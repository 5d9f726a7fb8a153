"""The planner node when maps change, processes die and clients crowd in."""

import signal
import subprocess

import numpy as np
import pytest
import ros_scenarios as scenarios
from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import OccupancyGrid, Path
from ros_client import (
    FOR_EVER,
    FOUND,
    RADIUS,
    Client,
    crossing,
    crowd,
    program,
    room,
    running,
    search_processes,
    unique_namespace,
)

from mapfmg_ros.maps.occupancy import OccupancyMap
from mapfmg_ros.msg import FleetPlan
from mapfmg_ros.nodes.common.grids import grid_message

SOUTH_AISLE = (4.5, 0, 5.5, 2)


@pytest.fixture(scope="module")
def planner():
    """With one search process, and a simulated clock that never starts."""
    namespace = unique_namespace()
    settings = {"workers": 1, "max_requests": 2, "time_limit": FOR_EVER, "use_sim_time": True}
    with (
        running("planner", namespace, robot_radius=RADIUS, **settings) as node,
        Client(namespace) as client,
    ):
        yield node, client


@pytest.fixture
def client(planner):
    _, client = planner
    client.publish_map(room())
    client.pause(0.2)
    client.wait_for(lambda: client.call(crossing()).status in FOUND)
    return client


def test_only_a_map_change_that_breaks_the_plan_withdraws_it(client):
    paths = client.listen(Path, "left/path")
    client.publish_tasks("latest", crossing())
    plan = client.published_plan("latest")
    for harmless in (room(), room((9, 7, 9.5, 7.5))):
        client.publish_map(harmless)
        client.pause(0.3)
    assert client.plans[-1] is plan
    client.publish_map(room(SOUTH_AISLE))
    failures = client.published_plan("latest", [FleetPlan.WITHDRAWN]).failures
    assert "right" in [each.robot for each in failures if each.code == each.MAP_CHANGED]
    client.wait_for(lambda: paths and paths[-1].poses == [])


def test_a_keepout_mask_holds_until_an_empty_one_lifts_it(client):
    before = client.call(crossing()).cost
    client.publish_map(OccupancyMap(np.full((2, 1), 100), 1.0, (4.5, 0, 0)), "keepout")
    client.wait_for(lambda: client.call(crossing()).cost > before)
    scenarios.assert_serves(client.call(crossing()), crossing(), room(SOUTH_AISLE))
    client.publish_map(OccupancyGrid(), "keepout")
    client.wait_for(lambda: client.call(crossing()).cost == before)


def test_a_map_that_changes_during_a_search_is_obeyed(planner, client):
    (worker,) = search_processes(planner[0].pid)
    worker.suspend()
    call = client.call_async(crossing())
    client.pause(0.3)
    client.publish_map(room(SOUTH_AISLE))
    client.pause(0.3)
    worker.resume()
    scenarios.assert_serves(client.result(call).plan, crossing(), room(SOUTH_AISLE))


def test_a_broken_map_on_the_topic_is_named_in_the_answer(client):
    broken = grid_message(room(), "map")
    broken.info.height += 1
    client.publish_map(broken)
    client.wait_for(lambda: "100 x 81" in client.call(crossing()).message)


def test_the_last_of_a_burst_replaces_a_running_search(client):
    client.publish_tasks("slow", crowd())
    client.pause(0.3)
    for number in range(50):
        client.publish_tasks(f"burst {number}", crossing())
    assert client.published_plan("burst 49").status == FleetPlan.OPTIMAL
    assert "slow" not in [plan.id for plan in client.plans]


def test_a_killed_search_costs_one_request(planner, client):
    handle, _ = client.start_long_search()
    queued = client.call_async(crossing())
    search_processes(planner[0].pid)[0].kill()
    plan = client.result(handle.get_result_async()).result.plan
    assert plan.status == FleetPlan.FAILED
    assert "died" in plan.message
    assert client.result(queued).plan.status == FleetPlan.OPTIMAL


def test_a_process_killed_while_idle_costs_none(planner, client):
    search_processes(planner[0].pid)[0].kill()
    client.pause(0.2)
    assert client.call(crossing()).status == FleetPlan.OPTIMAL


def test_the_time_limit_holds_when_the_search_hangs(planner, client):
    handle, _ = client.start_long_search()
    search_processes(planner[0].pid)[0].suspend()
    assert "busy" in client.call(crossing(), time_limit=0.2).message
    client.result(handle.cancel_goal_async())
    assert client.result(handle.get_result_async()).result.plan.status == FleetPlan.TIMEOUT
    assert client.call(crossing()).status == FleetPlan.OPTIMAL


def test_requests_past_the_limit_are_refused(client):
    handle, _ = client.start_long_search()
    queued = client.call_async(crossing())
    refusal = client.call(crossing())
    assert refusal.status == FleetPlan.FAILED
    assert "max_requests" in refusal.message
    handle.cancel_goal_async()
    assert client.result(queued).plan.status == FleetPlan.OPTIMAL


def test_a_missing_clock_shows_in_the_diagnostics(client):
    reports = client.listen(DiagnosticArray, "/diagnostics", 10)
    name = f"{client.node.get_namespace()[1:]}/mapfmg_planner"
    status = client.wait_for(lambda: [s for r in reports for s in r.status if s.name == name])[0]
    assert status.level == status.WARN
    assert "/clock" in status.message


def test_search_processes_end_with_a_killed_node():
    namespace = unique_namespace()
    with running("planner", namespace, robot_radius=RADIUS) as node, Client(namespace) as client:
        client.publish_map(room())
        client.wait_for_map()
        workers = scenarios.busy_processes(client, node.pid)
        node.send_signal(signal.SIGKILL)
    scenarios.assert_all_ended(workers)


@pytest.mark.parametrize(
    ("name", "setting", "words"),
    [
        ("planner", "robot_radius:=-1", "robot_radius must be a number from 0.0"),
        ("map_publisher", "yaml_filename:=missing.yaml", "missing.yaml"),
    ],
)
def test_a_bad_parameter_ends_a_node_with_a_message(name, setting, words):
    command = [program(name), "--ros-args", "-p", setting]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    assert done.returncode == 2
    assert words in done.stderr
    assert "Traceback" not in done.stderr
