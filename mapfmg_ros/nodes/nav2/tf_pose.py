"""The robot's pose in the map, from tf."""

from collections.abc import Callable
from functools import partial
from typing import Any

from geometry_msgs.msg import PoseStamped
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.time import Time
from tf2_msgs.msg import TFMessage
from tf2_ros import Buffer, TransformException

from ..common.base_node import BaseNode
from ..common.messages import seconds

_MOVING = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
_STATIC = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class NoPoseError(Exception):
    pass


class TfPose:
    def __init__(self, node: BaseNode, topic: str, frames: tuple[str, str], timeout: float) -> None:
        """`frames` are the map's and the robot's."""
        self._frames, self._timeout = frames, timeout
        self._buffer = Buffer()
        # TransformListener reads /tf, and a namespaced Nav2 robot has its own.
        moving = {topic: partial(_store, self._buffer.set_transform)}
        static = {f"{topic}_static": partial(_store, self._buffer.set_transform_static)}
        node.inputs.subscribe(TFMessage, moving, _MOVING, "transforms")
        node.inputs.subscribe(TFMessage, static, _STATIC)

    def clear(self) -> None:
        self._buffer.clear()

    def latest(self, now: float) -> PoseStamped:
        """Stamped with when the robot was there."""
        try:
            found = self._buffer.lookup_transform(*self._frames, Time())
        except TransformException as error:
            raise NoPoseError(f"check global_frame and robot_base_frame: {error}") from None
        age = now - seconds(found.header.stamp)
        if abs(age) > self._timeout:
            raise NoPoseError(
                f"the newest is {age:.1f} s old, and transform_timeout is {self._timeout:g}; "
                "check localisation, the clocks and use_sim_time"
            )
        pose, at = PoseStamped(header=found.header), found.transform.translation
        pose.pose.position.x, pose.pose.position.y, pose.pose.position.z = at.x, at.y, at.z
        pose.pose.orientation = found.transform.rotation
        return pose


def _store(store: Callable[[Any, str], None], message: TFMessage) -> None:
    for transform in message.transforms:
        store(transform, "tf")
