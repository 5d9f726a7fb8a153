"""A simulated picking run: a map, the planner, the fleet manager and a simulator."""

import atexit
import tempfile
from pathlib import Path

from launch import LaunchDescription

from mapfmg_ros.nodes.bringup.arguments import PickingOptions
from mapfmg_ros.nodes.bringup.launch_description import describe
from mapfmg_ros.nodes.bringup.programs import Programs, picking_programs


def programs(options: PickingOptions) -> Programs:
    folder = tempfile.TemporaryDirectory(prefix="mapfmg_")
    atexit.register(folder.cleanup)
    return picking_programs(options, Path(folder.name))


def generate_launch_description() -> LaunchDescription:
    return describe(PickingOptions, programs)
