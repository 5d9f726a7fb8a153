"""The launch files' arguments, with their defaults and descriptions. Free of ROS."""

import math
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from ...model.errors import InvalidInputError
from ...simulation.robots import DiscOptions

_Options = TypeVar("_Options", bound="LaunchOptions")
_KINDS = {bool: "true or false", int: "a whole number", float: "a number"}


def _option(default: Any, description: str) -> Any:
    return field(default=default, metadata={"description": description})


@dataclass(frozen=True)
class LaunchOptions:
    robots: str = _option("12", "A count, which names them robot_1 and on, or names with commas.")
    locations: str = _option("", "A file of the map's picks, stations and parking spots.")
    robot_radius: float = _option(0.0, "Metres. 0 takes the locations file's.")
    cell_size: float = _option(0.0, "Metres between vertices. 0 fits it to the robot.")
    speed: float = _option(DiscOptions.speed, "The robots' speed, in metres a second.")
    output: str = _option("", "A run file to write at the end.")
    exit_when_done: bool = _option(False, "End once the last of `orders` is done or has failed.")


@dataclass(frozen=True)
class FleetOptions(LaunchOptions):
    robots: str = _option("", "Names with commas, or a count, which names them robot_1 and on.")
    map: str = _option("", "A Nav2 map's YAML file to publish. Empty: another node publishes it.")
    orders: str = _option("", "An order file to begin with.")
    pose_topic: str = _option("", "Read PoseStamped from <robot>/<this>, and not <robot>/odom.")
    use_sim_time: bool = _option(False, "Take the time from /clock.")


@dataclass(frozen=True)
class PickingOptions(LaunchOptions):
    map: str = _option("", "A Nav2 map's YAML file. Empty: a warehouse sized to the fleet.")
    lanes: int = _option(2, "The width of a generated warehouse's aisles.")
    orders: str = _option("24", "A count of random orders, or an order file.")
    seed: int = _option(0, "Seeds the orders, delays, breakdowns and the planner.")
    delay_probability: float = _option(0.0, "That a move begins late.")
    breakdown_probability: float = _option(0.0, "That a move begins with a minute's breakdown.")
    simulator: str = _option("builtin", "builtin or irsim.")
    real_time_factor: float = _option(1.0, "The most simulated seconds in a real one.")


def read_options(kind: type[_Options], texts: dict[str, str]) -> _Options:
    """From launch arguments, which are all text."""
    return kind(**{f.name: _parse(f.name, texts[f.name], type(f.default)) for f in fields(kind)})


def _parse(name: str, text: str, kind: type) -> Any:
    try:
        value = {"true": True, "false": False}[text.lower()] if kind is bool else kind(text)
        if kind is not float or math.isfinite(value):
            return value
    except (KeyError, ValueError):
        pass
    raise InvalidInputError(f"{name} must be {_KINDS[kind]}, not {text!r}")
