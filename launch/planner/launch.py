"""The planner node, with a map publisher and RViz on request."""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

CONFIG = Path(get_package_share_directory("mapfmg_ros")) / "config"
ARGUMENTS = [
    ("map", "", "A Nav2 map's YAML file to publish. Empty: another node publishes the map."),
    ("params_file", str(CONFIG / "planner.yaml"), "The planner's parameters."),
    ("robot_radius", "", "Metres. Empty: as in params_file."),
    ("namespace", "", "The namespace of all nodes and topics."),
    ("use_sim_time", "false", "Stamp plans with the time on /clock."),
    ("rviz", "false", "Start RViz."),
]


def start_nodes(context: LaunchContext) -> list[Node]:
    given = {name: LaunchConfiguration(name).perform(context) for name, _, _ in ARGUMENTS}
    if not Path(given["params_file"]).is_file():  # launch would go on with the defaults
        raise FileNotFoundError(f"params_file {given['params_file']} does not exist")
    clock = {"use_sim_time": ParameterValue(LaunchConfiguration("use_sim_time"), value_type=bool)}
    radius = {"robot_radius": float(given["robot_radius"])} if given["robot_radius"] else {}
    common = {"namespace": given["namespace"], "output": "screen"}
    planner = Node(
        package="mapfmg_ros",
        executable="planner",
        parameters=[given["params_file"], clock | radius],
        on_exit=stop_on_failure,
        **common,
    )
    map_publisher = Node(
        package="mapfmg_ros",
        executable="map_publisher",
        parameters=[clock | {"yaml_filename": ParameterValue(given["map"], value_type=str)}],
        on_exit=stop_on_failure,
        **common,
    )
    rviz = Node(
        package="rviz2",
        executable="rviz2",
        arguments=["-d", str(CONFIG / "planner.rviz")],
        parameters=[clock],
        condition=IfCondition(LaunchConfiguration("rviz")),
        **common,
    )
    return [planner, rviz, *([map_publisher] if given["map"] else [])]


def stop_on_failure(event, _context: LaunchContext) -> Shutdown | None:
    """Without this, a bad map file would leave the planner waiting for a map for ever."""
    return Shutdown(reason=f"{event.process_name} failed") if event.returncode else None


def generate_launch_description() -> LaunchDescription:
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, default, description in ARGUMENTS
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=start_nodes)])
