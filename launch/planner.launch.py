"""The planner node, with a map publisher and RViz on request."""

from launch import LaunchDescription

from mapfmg_ros.nodes.bringup.arguments import PlannerOptions
from mapfmg_ros.nodes.bringup.launch_description import describe
from mapfmg_ros.nodes.bringup.programs import planner_programs


def generate_launch_description() -> LaunchDescription:
    return describe(PlannerOptions, lambda options, _: planner_programs(options))
