"""The planner's reports on `/diagnostics`."""

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.node import Node

from ..common.diagnostics import Fault, diagnostics, map_faults
from ..common.grids import MapFeed
from ..common.spinning import every
from .request_handler import RequestHandler
from .worker_pool import WorkerPool

_PERIOD = 1.0
_NO_CLOCK = "use_sim_time is set, but nothing has come on /clock: plans are stamped from time 0"


class PlannerDiagnostics:
    def __init__(
        self, node: Node, maps: MapFeed, handler: RequestHandler, pool: WorkerPool
    ) -> None:
        self._node, self._maps, self._handler, self._pool = node, maps, handler, pool
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        # On the wall clock, since a missing simulated one is among the things to report.
        every(node, _PERIOD, self._report)

    def _report(self) -> None:
        self._pool.replace_dead()
        faults = self._faults()
        values = {
            "open_requests": self._handler.open_calls,
            "answered_requests": self._handler.answered,
            "last_status": self._handler.last.status if self._handler.last else "",
            "worker_restarts": self._pool.restarts,
        }
        self._publisher.publish(diagnostics(self._node, faults, values))

    def _faults(self) -> list[Fault]:
        faults = map_faults(self._maps)
        if self._node.get_clock().now().nanoseconds == 0:
            self._node.get_logger().warning(_NO_CLOCK, once=True)
            faults.append((DiagnosticStatus.WARN, _NO_CLOCK))
        if (last := self._handler.last) and not last.found:
            faults.append((DiagnosticStatus.WARN, f"last request: {last.status}: {last.message}"))
        return faults
