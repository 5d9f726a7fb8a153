"""The fleet manager node: it carries messages to and from `FleetManager`, on one thread."""

import math
import sys
from collections import Counter
from dataclasses import fields
from functools import partial

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from nav_msgs.msg import Path
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header

from mapfmg_ros import msg

from ...fleet.manager import FleetManager
from ...fleet.orders import Point
from ...fleet.plan_requests import PlanReply, PlanRequest
from ...fleet.settings import FleetSettings
from ...fleet.updates import Updates
from ...formats.locations_file import read_locations
from ...formats.order_file import read_orders
from ...maps.roadmap import Roadmap
from ...model.errors import InvalidInputError
from ...model.text import listing
from ..common.base_node import BaseNode
from ..common.diagnostics import Fault, diagnostics, map_faults
from ..common.grids import same_frame
from ..common.messages import exact_stamp, nanoseconds, path_message, seconds, stamp
from ..common.order_messages import read_order, status_messages
from ..common.parameters import declare_fleet
from ..common.poses import subscribe_to_poses
from ..common.qos import ACKNOWLEDGEMENTS, LATCHED, NEWEST, NEWEST_POSE, ORDERS, STATUSES
from ..common.spinning import every, run_node
from ..common.topics import publisher
from .parameters import MANAGER
from .planner_client import PlannerClient
from .roadmap_feed import RoadmapFeed

_TICK = 0.1
_REPORT_PERIOD = 1.0
_LONG_GAP = 2.0  # seconds between ticks
_OLDEST_POSE = 60.0  # seconds; an older stamp must come from another clock
_FARTHEST = 1e9  # metres
_NO_CLOCK = "use_sim_time is set, but nothing has come on /clock: no robot is moved"
_WARN, _ERROR = DiagnosticStatus.WARN, DiagnosticStatus.ERROR


class FleetManagerNode(BaseNode):
    def __init__(self) -> None:
        super().__init__("mapfmg_fleet_manager")
        names, given = declare_fleet(self, MANAGER)
        places = read_locations(given["locations_file"]) if given["locations_file"] else None
        self._inbox = read_orders(given["orders_file"], places) if given["orders_file"] else []
        settings = FleetSettings(**{each.name: given[each.name] for each in fields(FleetSettings)})
        self._manager = FleetManager(names, settings, places.parking if places else ())
        self._bad_poses: dict[str, str] = {}
        self._ended: Counter[int] = Counter()
        self._told: set[str] = set()
        self._ticked, self._skipped, self._has_begun = 0.0, False, False
        self._planner = PlannerClient(self, given["planner_timeout"], self._on_reply)
        self._feed = RoadmapFeed(self, given, places, self._on_roadmap)
        self._connect(names, given["pose_topic"])
        self.get_logger().info(f"ready; {len(names)} robots, {len(self._inbox)} orders")

    def _connect(self, names: list[str], pose_topic: str) -> None:
        self._paths = {n: publisher(self, Path, f"{n}/released_path", LATCHED) for n in names}
        self._statuses = self.create_publisher(msg.OrderStatus, "order_status", STATUSES)
        self._kept_up = self.create_publisher(Clock, "manager_clock", NEWEST)
        self._health = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self.inputs.listen(msg.Order, "orders", self._on_order, ORDERS)
        subscribe_to_poses(self, names, pose_topic, self._on_pose, NEWEST_POSE)
        echoes = {f"{n}/accepted_path": partial(self._on_acknowledgement, n) for n in names}
        self.inputs.subscribe(Header, echoes, ACKNOWLEDGEMENTS)
        self.inputs.watch_clock("no robot is moved")
        self.create_timer(_TICK, self._tick)
        if self.get_parameter("use_sim_time").value:  # the simulator may be waiting for this node
            every(self, _TICK, self._tick)
        every(self, _REPORT_PERIOD, self._report)

    def _now(self) -> float:
        """0 until a simulated clock has begun."""
        return float(self.get_clock().now().nanoseconds / 1e9)

    def _on_order(self, message: msg.Order) -> None:
        self._inbox.append(read_order(message))

    def _on_reply(self, request: PlanRequest, reply: PlanReply) -> None:
        self._manager.accept(request, reply, self._now())

    def _on_roadmap(self, roadmap: Roadmap) -> None:
        self._manager.set_roadmap(roadmap, self._now())

    def _on_pose(self, name: str, header: Header, at: Point, yaw: float) -> None:
        if not same_frame(header.frame_id, self._feed.frame):
            self._bad_poses[name] = f"are in frame {header.frame_id!r}, not {self._feed.frame!r}"
        elif not math.hypot(*at) < _FARTHEST:
            self._bad_poses[name] = "are not finite"
        elif (self._feed.roadmap or self._has_begun) and (now := self._now()):
            self._bad_poses.pop(name, None)
            taken = seconds(header.stamp)
            on_our_clock = taken > 0 and now - taken < _OLDEST_POSE
            self._manager.observe(name, at, now, taken if on_our_clock else now, yaw)

    def _on_acknowledgement(self, name: str, header: Header) -> None:
        self._manager.acknowledge(name, nanoseconds(header.stamp), self._now())

    def _tick(self) -> None:
        now = self._now()
        if now < self._ticked - _LONG_GAP:
            raise InvalidInputError(
                f"the clock went back from {self._ticked:.1f} s to {now:.1f} s; "
                "start the fleet manager again whenever the simulator starts again"
            )
        # After a long callback poses are waiting. Until they are read, every robot seems silent.
        self._skipped = now - self._ticked > _LONG_GAP and not self._skipped
        self._ticked = now
        if self._skipped or not now:
            return
        for order in self._inbox:
            self._manager.submit(order, now)
        self._inbox = []
        self._planner.poll()
        if self._feed.roadmap:
            self._planner.greet(self._feed.roadmap, self._feed.frame, now)
        can_plan = self._feed.roadmap is not None and self._planner.is_up
        self._publish(self._manager.update(now, can_plan), now)
        self._has_begun |= can_plan
        if self._has_begun:
            self._kept_up.publish(Clock(clock=stamp(min(now, self._planner.real_time()))))

    def _publish(self, updates: Updates, now: float) -> None:
        frame = self._feed.frame or "map"
        for name, path in updates.paths.items():
            header = Header(stamp=exact_stamp(path.stamp), frame_id=frame)
            self._paths[name].publish(path_message(path.points, header))
        for status in status_messages(updates, frame):
            self._statuses.publish(status)
            if status.state == status.FAILED:
                self.get_logger().warning(f"order {status.id!r} failed: {status.message}")
            elif status.served_is_station:
                self.get_logger().info(f"order {status.id!r} done by {status.robot}")
            if status.state == status.FAILED or status.served_is_station:
                self._ended[status.state] += 1
        for warning in updates.warnings:
            self.get_logger().warning(warning)
        if updates.request and self._feed.roadmap:
            self._planner.ask(updates.request, self._feed.roadmap, self._feed.frame, now)

    def _report(self) -> None:
        values = {
            "working_robots": sum(not robot.trouble for robot in self._manager.robots.values()),
            "open_orders": len(self._manager.book.open) + len(self._inbox),
            "done_orders": self._ended[msg.OrderStatus.DONE],
            "failed_orders": self._ended[msg.OrderStatus.FAILED],
            "replans": self._manager.replans,
        }
        faults = self._faults()
        self._health.publish(diagnostics(self, faults, values))
        errors = {text for level, text in faults if level == _ERROR}
        for text in errors - self._told:
            self.get_logger().error(text)
        self._told = errors

    def _faults(self) -> list[Fault]:
        faults, robots = map_faults(self._feed.maps), self._manager.robots
        if self._feed.fault:
            faults.append((_ERROR, self._feed.fault))
        if not self._now():
            faults.append((_WARN, _NO_CLOCK))
        if not self._planner.is_up:
            faults.append(
                (_ERROR if self._has_begun else _WARN, "no planner answers on plan_paths")
            )
        if self._planner.failure:
            level = _ERROR if self._planner.is_mismatched else _WARN
            faults.append((level, f"last request: {self._planner.failure}"))
        if unseen := [name for name in self._paths if name not in robots]:
            faults.append((_WARN, f"no pose yet from {listing(unseen)}"))
        for why in sorted(set(self._bad_poses.values())):
            names = [name for name, cause in self._bad_poses.items() if cause == why]
            faults.append((_ERROR, f"the poses of {listing(names)} are ignored: they {why}"))
        troubled = [robot for robot in robots.values() if robot.trouble]
        return faults + [(_WARN, f"{r.name} is an obstacle: {r.trouble}") for r in troubled]


def main() -> int:
    return run_node(FleetManagerNode)


if __name__ == "__main__":
    sys.exit(main())
