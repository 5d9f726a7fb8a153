"""Subscriptions that the executor never sees, and which are read in turn.

Each spin of an executor costs 3 µs or more for every subscription, and may bring one message.
Looking into an empty queue costs less than that, so a fleet's topics are read once a tick.
"""

from collections.abc import Callable

from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.subscription import Subscription

from .spinning import every
from .topics import subscribe

_PERIOD = 0.1  # wall-clock seconds between two reads, while the node makes none of its own


class PolledTopics:
    def __init__(self, node: Node) -> None:
        self.subscriptions: dict[Subscription, int] = {}  # with the depth of each one's queue
        self._node = node
        self._was_read = False

    def subscribe(
        self, kind: type, topic: str, callback: Callable[[bytes], None], qos: QoSProfile
    ) -> None:
        """`callback` gets each message as CDR."""
        subscription = subscribe(self._node, kind, topic, callback, qos, raw=True)
        if not self.subscriptions:
            every(self._node, _PERIOD, self._read_if_due)
        self.subscriptions[subscription] = qos.depth

    def read(self) -> None:
        """Deliver all that has come. Call this just before acting on it, and nothing is late."""
        self._was_read = True
        for subscription, depth in list(self.subscriptions.items()):  # a callback may subscribe
            take, kind = subscription.handle.take_message, subscription.msg_type
            left = depth  # no more than a full queue, so that a flood cannot hold up the node
            while left and (taken := take(kind, True)):
                subscription.callback(taken[0])
                left -= 1

    def _read_if_due(self) -> None:
        if not self._was_read:
            self.read()
        self._was_read = False
