"""What a fleet manager can be told. Lengths are metres and times seconds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FleetSettings:
    release_steps: int = 4  # the most cells that a robot may drive without hearing again
    arrival_tolerance: float = 0.0  # 0 fits it to how the robots stop
    stall_timeout: float = 10.0  # without a pose, or without moving along a released path
    order_patience: float = 60.0  # how long an order may stay impossible before it fails
    reassign_timeout: float = 300.0  # how long an order with picks on board waits for its robot
    replan_period: float = 1.0  # the least time between two requests to the planner
    plan_time: float = 0.3  # the planner's time limit, doubled after each timeout
    capacity: int = 1  # the most orders that a robot carries in one tour


@dataclass(frozen=True)
class Timing:
    """How long plans take robots to need for a step, and for a quarter turn."""

    step_duration: float = 1.0
    turn_duration: float = 0.0
