"""What every node has: a log in which users' text stays text, and reports on its inputs."""

import os
from collections.abc import Iterator
from itertools import filterfalse
from typing import Any

from rclpy.impl import rcutils_logger
from rclpy.node import Node
from rclpy.subscription import Subscription

from ...model.text import printable
from .inputs import Inputs
from .polling import PolledTopics

# rclpy keeps a severity and filters for each line that logs, and must look past this file for it.
rcutils_logger._internal_callers.append(os.path.realpath(__file__))


class _PrintableLogger(rcutils_logger.RcutilsLogger):
    def log(self, message: str, severity: int, **options: Any) -> bool:
        return bool(super().log(printable(message), severity, **options))


class BaseNode(Node):
    def __init__(self, name: str) -> None:
        self.polled = PolledTopics(self)
        super().__init__(name)
        self._logger: Any = _PrintableLogger(self.get_logger().name)
        self.inputs = Inputs(self, self.polled)

    @property
    def subscriptions(self) -> Iterator[Subscription]:
        """Those that an executor waits on."""
        return filterfalse(self.polled.subscriptions.__contains__, super().subscriptions)
