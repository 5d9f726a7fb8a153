"""What the fleet's launch files share. It needs `launch`, which comes with a ROS installation."""

from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

from ament_index_python.packages import get_package_share_directory
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from ...model.errors import InvalidInputError
from .arguments import LaunchOptions, read_options
from .programs import Programs

_Options = TypeVar("_Options", bound=LaunchOptions)
_CONFIG = Path(get_package_share_directory("mapfmg_ros")) / "config"
_ARGUMENTS = [
    ("params_file", str(_CONFIG / "fleet.yaml"), "Parameters of both the planner and the manager."),
    ("namespace", "", "The namespace of all nodes and topics."),
    ("rviz", "false", "Start RViz."),
]
_REFUSED = 2  # the exit code for bad input, which starting again would not cure
_RESPAWN_DELAY = 2.0


def describe(kind: type[_Options], programs: Callable[[_Options], Programs]) -> LaunchDescription:
    """A launch argument for each option, and a node for each program."""
    own = [(f.name, _text(f.default), f.metadata["description"]) for f in fields(kind)]
    arguments = [*own, *_ARGUMENTS]

    def start(context: LaunchContext) -> list[Node]:
        given = {name: LaunchConfiguration(name).perform(context) for name, _, _ in arguments}
        if not Path(given["params_file"]).is_file():  # launch would go on with the defaults
            raise InvalidInputError(f"params_file {given['params_file']} does not exist")
        wanted = programs(read_options(kind, given))
        rviz = Node(
            package="rviz2",
            executable="rviz2",
            namespace=given["namespace"],
            arguments=["-d", str(_CONFIG / "fleet.rviz")],
            parameters=[{"use_sim_time": wanted["fleet_manager"]["use_sim_time"]}],
            condition=IfCondition(given["rviz"]),
        )
        return [rviz, *(_node(name, values, given) for name, values in wanted.items())]

    declared = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, default, description in arguments
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=start)])


def _text(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _node(program: str, values: dict[str, Any], given: dict[str, str]) -> Node:
    is_planner = program == "planner"
    files = [given["params_file"]] if is_planner or program == "fleet_manager" else []

    def on_exit(event: Any, context: LaunchContext) -> Shutdown | None:
        """The planner holds no state, so it starts again. The run ends with any other program."""
        if context.is_shutdown or (is_planner and event.returncode != _REFUSED):
            return None
        return Shutdown(reason=f"{event.process_name} has ended")

    return Node(
        package="mapfmg_ros",
        executable=program,
        namespace=given["namespace"],
        parameters=[*files, {name: _typed(value) for name, value in values.items()}],
        output="screen",
        respawn=is_planner,
        respawn_delay=_RESPAWN_DELAY,
        on_exit=on_exit,
    )


def _typed(value: Any) -> Any:
    """Or launch would read text as YAML, and a robot named `no` would become False."""
    if isinstance(value, list):
        return ParameterValue(value, value_type=list[str])
    return ParameterValue(value, value_type=str) if isinstance(value, str) else value
