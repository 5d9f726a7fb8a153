"""A shift under launch_testing. test_operating.py plays it where there is no `launch`."""

import tempfile
import unittest
from pathlib import Path

import pytest

REASON = "launch_testing and launch_ros come with a ROS 2 installation, and are not on PyPI"
pytest.importorskip("launch_testing", reason=REASON)
pytest.importorskip("launch_ros", reason=REASON)

import launch_testing.actions
import psutil
import shift_scenario
from launch import LaunchDescription
from launch_ros.actions import Node
from ros_client import unique_namespace


@pytest.mark.launch_test
def generate_test_description():
    """The launch files end with the manager, and these robots must outlive it."""
    folder, namespace = tempfile.TemporaryDirectory(), unique_namespace()
    nodes = {
        name: Node(
            package="mapfmg_ros",
            executable=name,
            namespace=namespace,
            parameters=[parameters],
            respawn=name == "fleet_manager",
        )
        for name, parameters in shift_scenario.programs(Path(folder.name)).items()
    }
    context = {"namespace": namespace, "folder": folder, "manager": nodes["fleet_manager"]}
    return LaunchDescription([*nodes.values(), launch_testing.actions.ReadyToTest()]), context


class TestShift(unittest.TestCase):
    def test_a_shift(self, namespace, manager):
        with shift_scenario.Operator(namespace) as fleet:
            shift_scenario.play(
                fleet, lambda: psutil.Process(manager.process_details["pid"]).kill()
            )


@launch_testing.post_shutdown_test()
class TestAfterCtrlC(unittest.TestCase):
    def test_a_clean_exit(self, proc_info, proc_output, folder):
        folder.cleanup()
        assert [info.returncode for info in proc_info] == [0] * 4
        assert not any(b"Traceback" in output.text for output in proc_output)
