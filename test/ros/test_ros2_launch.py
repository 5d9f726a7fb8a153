"""The fleet's launch files as users start them: how they end, and what they refuse."""

import json
import shutil
import subprocess

import pytest
from ros_client import unique_namespace

from mapfmg_ros.nodes.bringup.arguments import PickingOptions
from mapfmg_ros.nodes.bringup.processes import started
from mapfmg_ros.nodes.bringup.programs import picking_programs

pytestmark = pytest.mark.skipif(
    not shutil.which("ros2"), reason="ros2 comes with a ROS 2 installation, and is not on PyPI"
)


def launch(folder, file, **arguments):
    command = ["ros2", "launch", "mapfmg_ros", file, *(f"{k}:={v}" for k, v in arguments.items())]
    done = subprocess.run(
        command, cwd=folder, capture_output=True, text=True, timeout=300, check=False
    )
    return done.returncode, done.stdout + done.stderr


@pytest.mark.parametrize("file", ["warehouse_picking.launch.py", "fleet.launch.py"])
def test_a_bad_order_file_ends_the_launch_before_any_node_starts(tmp_path, file):
    (tmp_path / "orders.csv").write_text("order,x,y,station_x,station_y\na,1,1,2,2\nb,1,far,2,2\n")
    code, output = launch(tmp_path, file, robots=2, robot_radius=0.25, orders="orders.csv")
    assert code != 0
    assert "line 3" in output
    assert "far" in output
    assert "process started" not in output


def test_the_fleet_launch_file_works_beside_another_simulator_and_ends(tmp_path):
    namespace = unique_namespace()
    options = PickingOptions(robots="no,amr/two", orders="1", real_time_factor=60.0)
    programs = picking_programs(options, tmp_path)
    with (
        started("map_publisher", programs["map_publisher"], namespace),
        started("fleet_simulator", programs["fleet_simulator"], namespace),
    ):
        code, output = launch(
            tmp_path,
            "fleet.launch.py",
            namespace=namespace,
            robots=options.robots,
            locations="locations.json",
            orders="orders.json",
            use_sim_time="true",
            output="run.json",
            exit_when_done="true",
        )
    assert code == 0, output
    assert "ERROR" not in output
    run = json.loads((tmp_path / "run.json").read_text())
    assert (run["orders_completed"], run["collisions"]) == (1, 0)
    assert [robot["name"] for robot in run["robots"]] == ["no", "amr/two"]
