"""The planner and the fleet manager, alongside your own simulator or robots."""

from launch import LaunchDescription

from mapfmg_ros.nodes.bringup.arguments import FleetOptions
from mapfmg_ros.nodes.bringup.launch_description import describe
from mapfmg_ros.nodes.bringup.programs import fleet_programs


def generate_launch_description() -> LaunchDescription:
    return describe(FleetOptions, lambda options, _: fleet_programs(options))
