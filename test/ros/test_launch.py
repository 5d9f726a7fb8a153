"""planner.launch.py under launch_testing. test_planner.py runs the same scenarios without it."""

import tempfile
import unittest
from pathlib import Path

import pytest

# At the root of a checkout, the folder launch/ imports as `launch`, so ask for the others.
REASON = "launch_testing and launch_ros come with a ROS 2 installation, and are not on PyPI"
pytest.importorskip("launch_testing", reason=REASON)
pytest.importorskip("launch_ros", reason=REASON)

import launch_testing.actions
import launch_testing.asserts
import ros_scenarios as scenarios
from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription
from ros_client import PATIENCE, RADIUS, Client, save_room, unique_namespace


@pytest.mark.launch_test
@launch_testing.parametrize("with_map", [True, False])
def generate_test_description(with_map):
    folder, namespace = tempfile.TemporaryDirectory(), unique_namespace()
    arguments = {"namespace": namespace, "robot_radius": str(RADIUS)}
    if with_map:
        arguments["map"] = str(save_room(folder.name))
    file = Path(get_package_share_directory("mapfmg_ros")) / "launch" / "planner.launch.py"
    actions = [
        IncludeLaunchDescription(str(file), launch_arguments=arguments.items()),
        launch_testing.actions.ReadyToTest(),
    ]
    return LaunchDescription(actions), {"namespace": namespace, "folder": folder, "workers": []}


class TestRunning(unittest.TestCase):
    def test_scenarios(self, with_map, namespace, workers, proc_info):
        proc_info.assertWaitForStartup("planner", timeout=PATIENCE)
        (planner,) = (p for p in proc_info.processes() if p.name.startswith("planner"))
        with Client(namespace) as client:
            if with_map:
                client.wait_for_map()
                for scenario in scenarios.WITH_A_MAP:
                    scenario(client)
            else:
                scenarios.tasks_wait_for_a_late_map(client)
            # launch sends SIGINT once this test returns, so it arrives during a search.
            workers += scenarios.busy_processes(client, planner.process_details["pid"])


@launch_testing.post_shutdown_test()
class TestAfterCtrlC(unittest.TestCase):
    def test_clean_exit(self, proc_info, proc_output, workers, folder):
        folder.cleanup()
        launch_testing.asserts.assertExitCodes(proc_info)
        assert not any(b"Traceback" in output.text for output in proc_output)
        scenarios.assert_all_ended(workers)
