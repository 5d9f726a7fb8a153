"""What the launch files share. It needs `launch`, which comes with a ROS installation."""

import atexit
import json
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from ament_index_python.packages import get_package_share_directory
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from .arguments import (
    CommonOptions,
    declared_arguments,
    read_options,
    settings_from_file,
    winning_parameters,
)
from .params_file import ParamsFile
from .programs import EXECUTABLES, Programs

_Options = TypeVar("_Options", bound=CommonOptions)
_CONFIG = Path(get_package_share_directory("mapfmg_ros")) / "config"
_REFUSED = 2  # the exit code for bad input, which starting again would not cure
_RESPAWN_DELAY = 2.0


def describe(
    kind: type[_Options], programs: Callable[[_Options, Path], Programs]
) -> LaunchDescription:
    """An argument for each option, and a node for each program. `programs` gets a folder."""
    arguments = declared_arguments(kind, _CONFIG)
    given: set[str] = set()

    def note_given(context: LaunchContext) -> None:
        """Once they are declared, a default cannot be told from a value that was given."""
        given.clear()
        given.update(name for name in arguments if context.launch_configurations.get(name))

    def start(context: LaunchContext) -> list[Node]:
        texts = {name: LaunchConfiguration(name).perform(context) for name in arguments}
        file = ParamsFile(texts["params_file"])
        readers = {
            name: _full_name(context, texts["namespace"], name) for name in kind.params_file_readers
        }
        options = read_options(kind, texts | settings_from_file(file, readers.values(), given))
        folder = _temporary_folder()
        wanted = programs(options, folder)
        nodes = []
        for name, values in wanted.items():
            parameters: list[Any] = [{key: _typed(value) for key, value in values.items()}]
            if name in readers:
                parameters.insert(0, str(file.path))
                winning = winning_parameters(values, given)
                parameters += _overrides(file.keys(readers[name]), winning, folder / name)
            nodes.append(_node(name, parameters, options, "fleet_manager" in wanted))
        if options.rviz:
            clock = wanted.get("fleet_manager", wanted["planner"])["use_sim_time"]
            nodes.append(_rviz(options, clock))
        return nodes

    declared = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in arguments.items()
    ]
    return LaunchDescription(
        [OpaqueFunction(function=note_given), *declared, OpaqueFunction(function=start)]
    )


def _temporary_folder() -> Path:
    folder = tempfile.TemporaryDirectory(prefix="mapfmg_")
    atexit.register(folder.cleanup)
    return Path(folder.name)


def _full_name(context: LaunchContext, namespace: str, program: str) -> str:
    pushed = context.launch_configurations.get("ros_namespace", "")
    path = namespace if namespace.startswith("/") else f"{pushed}/{namespace}"
    return "/".join(["", *filter(None, path.split("/")), f"mapfmg_{program}"])


def _overrides(keys: list[str], values: dict[str, Any], path: Path) -> list[str]:
    """launch puts its values under /**, which loses to other sections. So overwrite each one."""
    if not (keys and values):
        return []
    # JSON is YAML with all text in quotes, and without the aliases that ROS refuses.
    path.write_text(
        json.dumps({key: {"ros__parameters": values} for key in keys}, ensure_ascii=False), "utf-8"
    )
    return [str(path)]


def _placement(options: CommonOptions) -> dict[str, Any]:
    remappings = [("map", options.map_topic), ("keepout", options.keepout_topic)]
    return {"namespace": options.namespace, "remappings": remappings, "output": "screen"}


def _rviz(options: CommonOptions, use_sim_time: bool) -> Node:
    return Node(
        package="rviz2",
        executable="rviz2",
        arguments=["-d", str(_CONFIG / f"{options.config_name}.rviz")],
        parameters=[{"use_sim_time": use_sim_time}],
        **_placement(options),
    )


def _node(program: str, parameters: list[Any], options: CommonOptions, is_fleet: bool) -> Node:
    respawns = is_fleet and program == "planner"  # a fleet's planner holds no state

    def on_exit(event: Any, context: LaunchContext) -> Shutdown | None:
        """A fleet's run ends with any other program, and a lone planner's with any failure."""
        goes_on = event.returncode != _REFUSED if respawns else not (is_fleet or event.returncode)
        if context.is_shutdown or goes_on:
            return None
        return Shutdown(reason=f"{event.process_name} has ended")

    return Node(
        package="mapfmg_ros",
        executable=EXECUTABLES.get(program, program),
        name=f"mapfmg_{program}" if program in EXECUTABLES else None,
        parameters=parameters,
        respawn=respawns,
        respawn_delay=_RESPAWN_DELAY,
        on_exit=on_exit,
        **_placement(options),
    )


def _typed(value: Any) -> Any:
    """Or launch would read text as YAML, and a robot named `no` would become False."""
    if isinstance(value, list):
        return ParameterValue(value, value_type=list[str])
    return ParameterValue(value, value_type=str) if isinstance(value, str) else value
