"""The parameters of the fleet manager. All are read once, at the start."""

from ...fleet.settings import FleetSettings
from ...model.limits import MAX_CAPACITY, MAX_TIME_LIMIT
from ..common.parameters import (
    POSE_TOPIC,
    ROADMAP,
    SECONDS,
    Setting,
)

_FLEET = FleetSettings()

MANAGER = {
    "robot_radius": Setting(0.0, "Metres. 0 takes the planner's.", (0.0, 100.0)),
    **ROADMAP,
    "pose_topic": POSE_TOPIC,
    "orders_file": Setting("", "Orders to begin with, as CSV, .xlsx or YAML."),
    "locations_file": Setting("", "Parking spots, and the names that orders may use."),
    "columns": Setting("", "Other headers in orders_file, such as order=Job,pick=Slot."),
    "encoding": Setting("", "Of orders_file and locations_file, if they are CSV. Empty guesses."),
    "state_file": Setting("", "An SQLite file from which the manager goes on after a restart."),
    "capacity": Setting(
        _FLEET.capacity, "The most orders that a robot carries in one tour.", (1, MAX_CAPACITY)
    ),
    "release_steps": Setting(
        _FLEET.release_steps, "The most cells released to a robot at once.", (1, 1000)
    ),
    "arrival_tolerance": Setting(
        _FLEET.arrival_tolerance,
        "Metres from its path's end at which a standing robot has arrived. 0 is automatic.",
        (0.0, 100.0),
    ),
    "stall_timeout": Setting(
        _FLEET.stall_timeout,
        "Seconds without a pose, or without progress, after which a robot is an obstacle.",
        (0.1, 1e9),
    ),
    "order_patience": Setting(
        _FLEET.order_patience, "Seconds that an order may stay impossible before it fails.", SECONDS
    ),
    "reassign_timeout": Setting(
        _FLEET.reassign_timeout,
        "Seconds that an order with picks on board waits, before another robot starts it again.",
        SECONDS,
    ),
    "replan_period": Setting(
        _FLEET.replan_period, "The least seconds between two requests to the planner.", SECONDS
    ),
    "plan_time": Setting(
        _FLEET.plan_time,
        "The planner's time limit, doubled after each timeout.",
        (0.001, MAX_TIME_LIMIT / 32),
    ),
    "planner_timeout": Setting(
        5.0, "Wall-clock seconds past its time limit at which a call has failed.", (0.1, 3600.0)
    ),
}
