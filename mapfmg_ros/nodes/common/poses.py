"""The robots' poses, from odometry or from stamped poses."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rclpy.exceptions import InvalidTopicNameException
from rclpy.qos import QoSProfile
from std_msgs.msg import Header

from ...fleet.orders import Point
from ...model.errors import InvalidInputError
from .base_node import BaseNode


def subscribe_to_poses(
    node: BaseNode,
    robots: Sequence[str],
    pose_topic: str,
    callback: Callable[[str, Header, Point], None],
    qos: QoSProfile,
) -> None:
    """To PoseStamped on `pose_topic`, or to odometry if that is empty."""

    def receive(robot: str, message: Any) -> None:
        position = (message.pose if pose_topic else message.pose.pose).position
        callback(robot, message.header, (position.x, position.y))

    callbacks = {f"{robot}/{pose_topic or 'odom'}": partial(receive, robot) for robot in robots}
    try:
        node.inputs.subscribe(PoseStamped if pose_topic else Odometry, callbacks, qos, "poses")
    except InvalidTopicNameException:
        raise InvalidInputError(
            f"pose_topic {pose_topic!r} cannot follow a robot's name in a topic"
        ) from None
