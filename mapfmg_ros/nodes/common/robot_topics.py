"""The topics that each robot has."""

from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
from rclpy.exceptions import InvalidTopicNameException
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import QoSProfile
from std_msgs.msg import Header

from ...fleet.orders import Point
from ...model.errors import InvalidInputError


def publisher(node: Node, kind: type, topic: str, qos: QoSProfile) -> Publisher:
    """Without event handlers, each of which is one more thing for every spin to wait on."""
    quiet = PublisherEventCallbacks(use_default_callbacks=False)
    return node.create_publisher(kind, topic, qos, event_callbacks=quiet)


def subscribe(
    node: Node, kind: type, topic: str, callback: Callable[[Any], None], qos: QoSProfile
) -> None:
    quiet = SubscriptionEventCallbacks(use_default_callbacks=False)
    node.create_subscription(kind, topic, callback, qos, event_callbacks=quiet)


def subscribe_to_pose(
    node: Node,
    robot: str,
    pose_topic: str,
    callback: Callable[[str, Header, Point], None],
    qos: QoSProfile,
) -> None:
    """To PoseStamped on `pose_topic`, or to odometry if that is empty."""

    def receive(message: Any) -> None:
        position = (message.pose if pose_topic else message.pose.pose).position
        callback(robot, message.header, (position.x, position.y))

    kind = PoseStamped if pose_topic else Odometry
    try:
        subscribe(node, kind, f"{robot}/{pose_topic or 'odom'}", receive, qos)
    except InvalidTopicNameException:
        raise InvalidInputError(
            f"pose_topic {pose_topic!r} cannot follow a robot's name in a topic"
        ) from None
