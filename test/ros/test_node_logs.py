"""What the running planner and fleet manager say of their maps, clocks and order files."""

import subprocess
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import OccupancyGrid, Path
from ros_client import RADIUS, Client, crossing, crowd, program, room, unique_namespace

from mapfmg_ros.maps.occupancy import OccupancyMap
from mapfmg_ros.msg import FleetPlan
from mapfmg_ros.nodes.common.grids import grid_message
from mapfmg_ros.nodes.common.messages import set_pose
from mapfmg_ros.nodes.common.qos import LATCHED

NODES = ("planner", "fleet_manager")


@contextmanager
def logged(log, name, namespace, **parameters):
    command = [program(name), "--ros-args", "-r", f"__ns:={namespace}"]
    for key, value in (parameters | {"robot_radius": RADIUS}).items():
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
    """A node logs each grid that it takes up, and only then builds a lattice or checks a plan."""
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
