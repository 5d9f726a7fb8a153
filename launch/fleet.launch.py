"""The planner and the fleet manager, alongside your own simulator or robots."""

from launch import LaunchDescription

from mapfmg_ros.nodes.bringup import FleetOptions, fleet_programs
from mapfmg_ros.nodes.launching import describe


def generate_launch_description() -> LaunchDescription:
    return describe(FleetOptions, fleet_programs)
