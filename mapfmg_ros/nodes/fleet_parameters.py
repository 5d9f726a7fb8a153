"""The parameters of the fleet's nodes. All are read once, at the start."""

from dataclasses import replace
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from ..fleet.discs import DiscOptions
from ..fleet.settings import FleetSettings
from ..model.limits import MAX_TIME_LIMIT
from .names import fleet_names
from .parameters import SETTINGS, Setting, declare_settings

_FLEET, _DISC = FleetSettings(), DiscOptions()
_SECONDS = (0.0, 1e9)
_RADIUS = Setting(_DISC.radius, "Metres.", (0.001, 100.0))
_POSE_TOPIC = Setting("", "Read PoseStamped from <robot>/<this>. Empty reads <robot>/odom.")
_LATTICE = ("cell_size", "snap_tolerance", "allow_unknown", "occupied_threshold")

MANAGER = {
    "robot_radius": replace(_RADIUS, default=0.0, bounds=(0.0, 100.0)),
    **{name: SETTINGS[name] for name in _LATTICE},
    "pose_topic": _POSE_TOPIC,
    "orders_file": Setting("", "Orders to begin with, as CSV or YAML."),
    "locations_file": Setting("", "Parking spots, and the names that orders_file may use."),
    "release_steps": Setting(
        _FLEET.release_steps, "The most cells released to a robot at once.", (1, 1000)
    ),
    "arrival_tolerance": Setting(
        _FLEET.arrival_tolerance, "Metres from a point at which it is reached.", (0.001, 100.0)
    ),
    "stall_timeout": Setting(
        _FLEET.stall_timeout,
        "Seconds without a pose, or without progress, after which a robot is an obstacle.",
        (0.1, 1e9),
    ),
    "order_patience": Setting(
        _FLEET.order_patience, "Seconds that an order may stay blocked before it fails.", _SECONDS
    ),
    "replan_period": Setting(_FLEET.replan_period, "The least seconds between plans.", _SECONDS),
    "plan_time": Setting(
        _FLEET.plan_time,
        "The planner's time limit, doubled after each timeout.",
        (0.001, MAX_TIME_LIMIT / 32),
    ),
    "planner_timeout": Setting(
        5.0, "Wall-clock seconds past its time limit at which a call has failed.", (0.1, 3600.0)
    ),
}

SIMULATOR = {
    "robot_radius": _RADIUS,
    "locations_file": Setting("", "Robots start on its first parking spots."),
    "speed": Setting(_DISC.speed, "Metres a second.", (0.001, 100.0)),
    "turn_rate": Setting(_DISC.turn_rate, "Radians a second.", (0.001, 1000.0)),
    "delay_probability": Setting(0.0, "That a move begins late.", (0.0, 1.0)),
    "delay_seconds": Setting(_DISC.delay_seconds, "The mean length of a delay.", _SECONDS),
    "breakdown_probability": Setting(0.0, "That a move begins with a breakdown.", (0.0, 1.0)),
    "breakdown_seconds": Setting(_DISC.breakdown_seconds, "The length of a breakdown.", _SECONDS),
    "seed": Setting(0, "Seeds delays and breakdowns.", (0, 2**31 - 1)),
    "real_time_factor": Setting(1.0, "The most simulated seconds in a real one.", (0.01, 1000.0)),
    "wait_for_manager": Setting(
        False, "Whether to stay within a second of manager_clock.", choices=(True, False)
    ),
}

RECORDER = {
    "robot_radius": _RADIUS,
    "pose_topic": _POSE_TOPIC,
    "locations_file": Setting("", "The picks, stations and parking spots to show."),
    "output": Setting("", "The run file to write at the end. Empty only logs the figures."),
    "orders": Setting(0, "End once this many are done or failed. 0 waits for Ctrl-C.", (0, 10**9)),
}


def declare_fleet(node: Node, settings: dict[str, Setting]) -> tuple[list[str], dict[str, Any]]:
    """The robots' names, and the values of these settings."""
    fixed = {name: replace(setting, read_only=True) for name, setting in settings.items()}
    declare_settings(node, fixed)
    description = "A list of names, or a count, which names them robot_1 and on."
    descriptor = ParameterDescriptor(description=description, read_only=True, dynamic_typing=True)
    names = fleet_names(node.declare_parameter("robots", 1, descriptor).value)
    return names, {name: node.get_parameter(name).value for name in settings}
