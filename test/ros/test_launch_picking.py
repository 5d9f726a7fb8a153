"""warehouse_picking.launch.py under launch_testing. test_fleet_nodes.py runs these without it."""

import json
import tempfile
import unittest
from contextlib import contextmanager
from pathlib import Path

import pytest

REASON = "launch_testing and launch_ros come with a ROS 2 installation, and are not on PyPI"
pytest.importorskip("launch_testing", reason=REASON)
pytest.importorskip("launch_ros", reason=REASON)

import fleet_scenarios as scenarios
import launch_testing.actions
import psutil
import yaml
from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription
from ros_client import unique_namespace


@pytest.mark.launch_test
def generate_test_description():
    folder, namespace = tempfile.TemporaryDirectory(), unique_namespace()
    parameters = Path(folder.name) / "parameters.yaml"
    parameters.write_text(yaml.safe_dump({"/**": {"ros__parameters": scenarios.QUICK}}))
    arguments = scenarios.RUN | {
        "namespace": namespace,
        "params_file": str(parameters),
        "output": f"{folder.name}/run.json",
    }
    file = Path(get_package_share_directory("mapfmg_ros")) / "launch/warehouse_picking.launch.py"
    actions = [
        IncludeLaunchDescription(str(file), launch_arguments=arguments.items()),
        launch_testing.actions.ReadyToTest(),
    ]
    return LaunchDescription(actions), {"namespace": namespace, "folder": folder}


@contextmanager
def dead_planner(fleet, action):
    """launch starts another, which is held up until the test has looked at the robots."""
    killed = action.process_details["pid"]
    psutil.Process(killed).kill()
    successor = psutil.Process(
        fleet.wait_for(lambda: {action.process_details["pid"]} - {killed}).pop()
    )
    successor.suspend()
    try:
        yield
    finally:
        successor.resume()


class TestRunning(unittest.TestCase):
    """The names are in the order in which they must run."""

    def test_1_to_the_last_order(self, namespace):
        with scenarios.Fleet(namespace) as fleet:
            scenarios.runs_to_the_last_order(fleet)
            scenarios.a_late_subscriber_catches_up(fleet)
            scenarios.bad_orders_fail_and_the_rest_go_on(fleet)

    def test_2_a_breakdown(self, namespace):
        with scenarios.Fleet(namespace) as fleet:
            scenarios.a_broken_robot_loses_its_order(fleet)

    def test_3_a_closed_aisle(self, namespace):
        with scenarios.Fleet(namespace) as fleet:
            scenarios.a_closed_aisle_is_driven_around(fleet)

    def test_4_a_killed_planner(self, namespace, proc_info):
        (planner,) = (p for p in proc_info.processes() if p.name.startswith("planner"))
        with scenarios.Fleet(namespace) as fleet:
            scenarios.robots_work_on_without_a_killed_planner(fleet, dead_planner(fleet, planner))


@launch_testing.post_shutdown_test()
class TestAfterCtrlC(unittest.TestCase):
    def test_a_clean_exit_and_a_run_file(self, proc_info, proc_output, folder):
        with folder:
            run = json.loads((Path(folder.name) / "run.json").read_text())
        assert run["orders_completed"] > scenarios.FIRST_ORDERS
        assert run["collisions"] == 0
        assert [info.returncode for info in proc_info] == [0] * 5
        assert not any(b"Traceback" in output.text for output in proc_output)
