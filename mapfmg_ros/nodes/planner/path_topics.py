"""The `<robot>/path` topics."""

import time
from typing import Any

import numpy as np
from nav_msgs.msg import Path
from numpy.typing import NDArray
from rclpy.node import Node
from rclpy.publisher import Publisher
from std_msgs.msg import Header

from mapfmg_ros.msg import FleetPlan, RobotPlan

from ..common.qos import LATCHED
from ..common.topics import publisher

_SLICE = 0.02  # seconds of publishing before other callbacks get their turn
_LITTLE_ENDIAN_CDR = b"\x00\x01\x00\x00"


def headings(x: NDArray[np.float64], y: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each pose faces the robot's next move, and after the last move stays as it is."""
    dx, dy = np.diff(x), np.diff(y)
    moves = np.flatnonzero((dx != 0) | (dy != 0))
    if len(moves) == 0:
        return np.zeros(len(x))
    upcoming = moves[np.minimum(np.searchsorted(moves, np.arange(len(x))), len(moves) - 1)]
    yaws: NDArray[np.float64] = np.arctan2(dy[upcoming], dx[upcoming])
    return yaws


def serialized_path(header: Header, robot: RobotPlan, step_duration: float) -> bytes:
    """A nav_msgs/Path in its wire format, since rclpy takes 20 microseconds to build a pose."""
    x, y = np.asarray(robot.x), np.asarray(robot.y)
    frame: bytes = header.frame_id.encode() + b"\0"
    name = _number(len(frame)) + frame + bytes(-len(frame) % 4)
    head = _number(header.stamp.sec) + _number(header.stamp.nanosec) + name + _number(len(x))

    offsets = np.rint(np.arange(len(x)) * step_duration * 1e9).astype(np.int64)
    seconds, nanoseconds = np.divmod(header.stamp.nanosec + offsets, 10**9)
    stamps = np.stack([header.stamp.sec + seconds, nanoseconds], axis=1).astype("<u4")
    half_yaw, zero = headings(x, y) / 2, np.zeros(len(x))
    poses = np.stack([x, y, zero, zero, zero, np.sin(half_yaw), np.cos(half_yaw)], 1).astype("<f8")

    # Doubles lie at multiples of 8, so the first pose may be padded differently from the rest.
    first = _rows(stamps[:1], name + bytes((len(head) + len(name)) % 8), poses[:1])
    rest = _rows(stamps[1:], name + bytes(len(name) % 8), poses[1:])
    return _LITTLE_ENDIAN_CDR + head + first + rest


def _number(value: int) -> bytes:
    return value.to_bytes(4, "little", signed=True)


def _rows(stamps: NDArray[Any], name: bytes, poses: NDArray[Any]) -> bytes:
    names = np.broadcast_to(np.frombuffer(name, np.uint8), (len(stamps), len(name)))
    return np.hstack([stamps.view(np.uint8), names, poses.view(np.uint8)]).tobytes()


class PathTopics:
    """Publishes a slice at a time, so that a large fleet does not stall the node."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._publishers: dict[str, Publisher] = {}
        self._moving: set[str] = set()  # robots whose latched path is not empty
        self._plan = FleetPlan()
        self._due: list[RobotPlan] = []
        self._more = node.create_guard_condition(self._publish_slice)

    def publish(self, plan: FleetPlan) -> None:
        """Replace every path. A robot that is not in the plan gets an empty one."""
        names = {robot.name for robot in plan.robots}
        if names:  # topics emptied by an earlier plan go, or changing names would pile them up
            for name in self._publishers.keys() - names - self._moving:
                self._node.destroy_publisher(self._publishers.pop(name))
        for name in self._moving - names:
            self._publishers[name].publish(Path(header=plan.header))
        self._moving &= names
        self._plan, self._due = plan, list(reversed(plan.robots))
        self._publish_slice()

    def _publish_slice(self) -> None:
        end = time.monotonic() + _SLICE
        while self._due and time.monotonic() < end:
            robot = self._due.pop()
            path = serialized_path(self._plan.header, robot, self._plan.step_duration)
            self._publisher(robot.name).publish(path)
            self._moving.add(robot.name)
        if self._due:
            self._more.trigger()

    def _publisher(self, name: str) -> Publisher:
        if name not in self._publishers:
            self._publishers[name] = publisher(self._node, Path, f"{name}/path", LATCHED)
        return self._publishers[name]
