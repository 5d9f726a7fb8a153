"""Reports on `/diagnostics`, and the planner's."""

from collections.abc import Mapping

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from ..model.errors import InvalidInputError
from .desk import Desk
from .grids import MapFeed
from .pool import Pool
from .running import every

_PERIOD = 1.0
_NO_CLOCK = "use_sim_time is set, but nothing has come on /clock: plans are stamped from time 0"


Fault = tuple[bytes, str]  # a level of DiagnosticStatus, and the cause


def diagnostics(node: Node, faults: list[Fault], values: Mapping[str, object]) -> DiagnosticArray:
    status = DiagnosticStatus(
        name=node.get_fully_qualified_name().lstrip("/"),
        level=max((level for level, _ in faults), default=DiagnosticStatus.OK),
        message="; ".join(text for _, text in faults) or "ready",
        values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
    )
    report = DiagnosticArray(status=[status])
    report.header.stamp = node.get_clock().now().to_msg()
    return report


def map_faults(maps: MapFeed) -> list[Fault]:
    try:
        maps.world()
    except InvalidInputError as error:
        return [(DiagnosticStatus.ERROR if maps.has_map else DiagnosticStatus.WARN, str(error))]
    return []


class Health:
    def __init__(self, node: Node, maps: MapFeed, desk: Desk, pool: Pool) -> None:
        self._node, self._maps, self._desk, self._pool = node, maps, desk, pool
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        # On the wall clock, since a missing simulated one is among the things to report.
        every(node, _PERIOD, self._report)

    def _report(self) -> None:
        self._pool.replace_dead()
        faults = self._faults()
        values = {
            "open_requests": self._desk.open_calls,
            "answered_requests": self._desk.answered,
            "last_status": self._desk.last.status if self._desk.last else "",
            "worker_restarts": self._pool.restarts,
        }
        self._publisher.publish(diagnostics(self._node, faults, values))

    def _faults(self) -> list[Fault]:
        faults = map_faults(self._maps)
        if self._node.get_clock().now().nanoseconds == 0:
            self._node.get_logger().warning(_NO_CLOCK, once=True)
            faults.append((DiagnosticStatus.WARN, _NO_CLOCK))
        if (last := self._desk.last) and not last.found:
            faults.append((DiagnosticStatus.WARN, f"last request: {last.status}: {last.message}"))
        return faults
