"""Takes what has queued up behind a message or a call.

An executor takes one a spin, and a spin over a large fleet's topics takes milliseconds.
"""

from collections.abc import Iterator
from typing import Any

from rclpy.service import Service
from rclpy.subscription import Subscription

_MOST = 200  # at a time, so that a flood does not starve the timers


def waiting_messages(subscription: Subscription) -> Iterator[Any]:
    for _ in range(_MOST):
        with subscription.handle:
            taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
        if taken is None:
            return
        yield taken[0]


def waiting_calls(service: Service) -> Iterator[tuple[Any, Any]]:
    """Each request, with the header that `send_response` needs."""
    for _ in range(_MOST):
        with service.handle:
            request, header = service.handle.service_take_request(service.srv_type.Request)
        if header is None:
            return
        yield request, header
