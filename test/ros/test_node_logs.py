"""What the running planner and fleet manager say of their inputs and their order files."""

import json
import subprocess
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import OccupancyGrid, Path
from rclpy.qos import QoSProfile, ReliabilityPolicy
from ros_client import RADIUS, Client, crossing, crowd, program, room, save_room, unique_namespace
from std_msgs.msg import String

from mapfmg_ros.maps.occupancy import OccupancyMap
from mapfmg_ros.msg import FleetPlan, TaskArray
from mapfmg_ros.nodes.common.grids import grid_message
from mapfmg_ros.nodes.common.messages import set_pose
from mapfmg_ros.nodes.common.qos import LATCHED

NODES = ("planner", "fleet_manager")


@contextmanager
def logged(log, name, namespace, **parameters):
    command = [program(name), "--ros-args", "-r", f"__ns:={namespace}"]
    for key, value in ({"robot_radius": RADIUS} | parameters).items():
        command += ["-p", f"{key}:={value}"]
    with log.open("w") as file, subprocess.Popen(command, stderr=file) as process:
        try:
            yield process
        finally:
            process.terminate()


def latch(client, topic, grid):
    publisher = client.node.create_publisher(OccupancyGrid, topic, LATCHED)
    publisher.publish(grid_message(grid, "map"))
    return publisher


@pytest.fixture(scope="module")
def nodes(tmp_path_factory):
    """Both wait for a simulated clock that never starts."""
    folder, namespace = tmp_path_factory.mktemp("logs"), unique_namespace()
    logs = {name: folder / name for name in NODES}
    with ExitStack() as stack:
        for name, log in logs.items():
            stack.enter_context(logged(log, name, namespace, use_sim_time=True))
        client = stack.enter_context(Client(namespace))
        maps = latch(client, "map", room())
        client.wait_for(lambda: all("map: 100 x 80" in log.read_text() for log in logs.values()))
        yield client, maps, logs


def test_a_map_published_again_is_not_taken_up_again(nodes):
    """A node logs each grid that it takes up, and only then builds a roadmap or checks a plan."""
    client, maps, logs = nodes
    client.publish_tasks("latest", crossing())
    plan = client.published_plan("latest")
    for second in range(1, 11):
        message = grid_message(room(), "map")
        message.header.stamp.sec = message.info.map_load_time.sec = second
        maps.publish(message)
        client.pause(0.05)
    assert client.plans == [plan]
    taller = OccupancyMap(np.pad(room().data, ((0, 1), (0, 0))), 0.1)
    maps.publish(grid_message(taller, "map"))
    for log in logs.values():
        client.wait_for(lambda log=log: "map: 100 x 81" in log.read_text())
        assert log.read_text().count("map: 100 x 80") == 1


def test_a_time_limit_holds_without_a_clock(nodes):
    client, _, _ = nodes
    plan = client.call(crowd(), solver="hcbs", time_limit=0.3)
    assert plan.status in (FleetPlan.TIMEOUT, FleetPlan.FEASIBLE)
    assert plan.header.stamp.sec == 0


@pytest.mark.parametrize("name", NODES)
def test_a_missing_clock_is_in_the_diagnostics_and_once_in_the_log(nodes, name):
    client, _, logs = nodes
    client.wait_for(lambda: "/clock" in logs[name].read_text())
    reports = client.listen(DiagnosticArray, "/diagnostics", 10)
    title = f"{client.node.get_namespace()[1:]}/mapfmg_{name}"
    status = client.wait_for(lambda: [s for r in reports for s in r.status if s.name == title])[0]
    assert "/clock" in status.message
    assert logs[name].read_text().count("/clock") == 1


def test_nodes_say_what_they_wait_for_and_whom_they_cannot_hear(tmp_path):
    ns, best_effort = (
        unique_namespace(),
        QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT),
    )
    places = tmp_path / "places.yaml"
    places.write_text("parking: [[1, 1]]")
    wrong_type, wrong_qos = "its type is std_msgs/msg/String", "its QoS does not match"
    nodes = {
        "planner": (
            {"wait_for_keepout": True},
            [
                f"waiting for a keepout mask on {ns}/a/keepout",
                f"{ns}/a/tasks: {wrong_qos}",
                f"{ns}/a/map: {wrong_qos}",
            ],
        ),
        "fleet_manager": (
            {"robots": 60},
            [
                f"waiting for a map on {ns}/b/map",
                f"waiting for poses on {ns}/b/robot_1/odom, {ns}/b/robot_2/odom, "
                f"{ns}/b/robot_3/odom and 57 more",
                f"waiting for an answer from the planner on {ns}/b/plan_paths",
                f"{ns}/b/orders: {wrong_type}",
                f"/odom: {wrong_type}",
            ],
        ),
        "fleet_simulator": (
            {"locations_file": places, "wait_for_manager": True},
            [
                f"waiting for released paths on {ns}/c/robot_1/released_path",
                f"waiting for the fleet manager's time on {ns}/c/manager_clock",
                f"{ns}/c/robot_1/released_path: {wrong_qos}",
            ],
        ),
        "run_recorder": ({}, [f"waiting for a map on {ns}/d/map", f"poses on {ns}/d/robot_1/odom"]),
    }
    with ExitStack() as stack:
        for part, (name, (parameters, _)) in zip("abcd", nodes.items(), strict=True):
            stack.enter_context(logged(tmp_path / name, name, f"{ns}/{part}", **parameters))
        client = stack.enter_context(Client(ns))
        client.node.create_publisher(TaskArray, "a/tasks", best_effort)
        client.node.create_publisher(OccupancyGrid, "a/map", best_effort)
        client.node.create_publisher(Path, "c/robot_1/released_path", 1)
        for topic in ("b/orders", "b/robot_59/odom", "b/robot_60/odom"):
            client.node.create_publisher(String, topic, 1)
        for name, (_, lines) in nodes.items():
            log = tmp_path / name
            client.wait_for(lambda log=log, lines=lines: all(x in log.read_text() for x in lines))
        latch(client, "d/map", room())
        client.wait_for(lambda: "no longer waiting for a map" in log.read_text())
        for name, (_, lines) in nodes.items():
            assert [(tmp_path / name).read_text().count(x) for x in lines] == [1] * len(lines)


def test_a_planner_for_points_warns_and_waits_for_its_mask(tmp_path):
    log, namespace = tmp_path / "log", unique_namespace()
    with (
        logged(log, "planner", namespace, robot_radius=0.0, wait_for_keepout=True),
        Client(namespace) as client,
    ):
        latch(client, "map", room())
        client.wait_for(lambda: "map: 100 x 80" in log.read_text())
        assert f"{namespace}/keepout" in client.call(crossing()).message
        latch(client, "keepout", OccupancyMap(np.zeros((2, 2), int), 1.0))
        client.wait_for_map()
        client.wait_for(lambda: "robot_radius is 0, so" in log.read_text())


def test_text_from_users_stays_text_in_the_log(tmp_path):
    log, namespace = tmp_path / "log", unique_namespace()
    file = tmp_path / "a\x1b[2Jb.yaml"
    file.write_text(save_room(tmp_path).read_text())
    with (
        logged(log, "map_publisher", namespace, yaml_filename=json.dumps(str(file))),
        Client(namespace) as client,
    ):
        client.wait_for(lambda: "published" in log.read_text())
    assert "a\\x1b[2Jb.yaml" in log.read_text()


def test_a_pick_in_a_wall_ends_the_manager_with_its_line(tmp_path):
    """The pick before it is under a keepout mask, which is no fault of the file."""
    file, log, namespace = tmp_path / "orders.csv", tmp_path / "log", unique_namespace()
    file.write_text("order,x,y,station_x,station_y\na,7,2,2,2\nb,5,4,2,2\n")
    with (
        logged(log, "fleet_manager", namespace, orders_file=file, pose_topic="pose") as manager,
        Client(namespace) as client,
    ):
        paths, pose = client.listen(Path, "robot_1/released_path"), PoseStamped()
        set_pose(pose.pose, 3.0, 3.0, 0.0)
        poses = client.node.create_publisher(PoseStamped, "robot_1/pose", 1)
        client.node.create_timer(0.1, lambda: poses.publish(pose))
        latch(client, "keepout", OccupancyMap(np.full((2, 2), 100), 1.0, (6, 1, 0)))
        client.wait_for(lambda: "keepout: 2 x 2" in log.read_text())
        latch(client, "map", room())
        client.wait_for(lambda: manager.poll() is not None)
    assert (manager.returncode, paths) == (2, [])
    assert all(words in log.read_text() for words in ("orders.csv", "line 3", "'b'", "[5, 4]"))
    assert "Traceback" not in log.read_text()
