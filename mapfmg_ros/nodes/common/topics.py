"""Publishers and subscriptions without event handlers.

Each handler is one more thing for every spin to wait on, and `Inputs` reports what they would.
"""

from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import QoSProfile
from rclpy.subscription import Subscription

try:
    from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import PublisherEventCallbacks, SubscriptionEventCallbacks


def publisher(node: Node, kind: type, topic: str, qos: QoSProfile) -> Publisher:
    quiet = PublisherEventCallbacks(use_default_callbacks=False)
    return node.create_publisher(kind, topic, qos, event_callbacks=quiet)


def subscribe(
    node: Node,
    kind: type,
    topic: str,
    callback: Callable[[Any], None],
    qos: QoSProfile,
    raw: bool = False,
) -> Subscription:
    quiet = SubscriptionEventCallbacks(use_default_callbacks=False)
    return node.create_subscription(kind, topic, callback, qos, event_callbacks=quiet, raw=raw)


def type_name(kind: type) -> str:
    """As the ROS graph gives it, such as std_msgs/msg/String."""
    return "/".join([*kind.__module__.split(".")[:2], kind.__name__])
