"""A simulated picking run: a map, the planner, the fleet manager and a simulator."""

from launch import LaunchDescription

from mapfmg_ros.nodes.bringup.arguments import PickingOptions
from mapfmg_ros.nodes.bringup.launch_description import describe
from mapfmg_ros.nodes.bringup.programs import picking_programs


def generate_launch_description() -> LaunchDescription:
    return describe(PickingOptions, picking_programs)
