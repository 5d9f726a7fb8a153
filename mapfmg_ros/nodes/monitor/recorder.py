"""A node that records a run from its topics alone, and writes the run file."""

import math
import sys
import time
from collections import deque

from std_msgs.msg import Header, UInt32

from mapfmg_ros import msg

from ...fleet.orders import Point
from ...fleet.site import Site
from ...formats.files import check_writable
from ...formats.locations_file import Locations, read_locations
from ...formats.run_file import save_run
from ...formats.run_log import SAMPLE_PERIOD, RunLog
from ...maps.options import RoadmapOptions
from ...model.errors import InvalidInputError
from ...model.text import listing
from ..common.base_node import BaseNode
from ..common.grids import MapFeed
from ..common.messages import seconds
from ..common.order_messages import read_status
from ..common.parameters import declare_fleet
from ..common.poses import subscribe_to_poses
from ..common.qos import EVERY_POSE, LATCHED, STATUSES
from ..common.spinning import every, run_node
from .parameters import RECORDER

_PERIOD = 0.1
_LAST_POSES = 3.0  # wall-clock seconds to wait for them, after the last order
_SILENT = 30.0  # seconds behind the other robots
_POSES_KEPT = 10_000  # a robot, while they cannot be sampled yet


class _Track:
    """A robot's stamped poses, read at instants that all robots share."""

    def __init__(self) -> None:
        self.poses: deque[tuple[float, Point, float]] = deque(maxlen=_POSES_KEPT)

    def at(self, instant: float) -> Point:
        poses = self.poses
        while len(poses) > 1 and poses[1][0] <= instant:
            poses.popleft()
        if len(poses) == 1 or instant <= poses[0][0]:
            return poses[0][1]
        (before, (x0, y0), _), (after, (x1, y1), _) = poses[0], poses[1]
        share = (instant - before) / (after - before)
        return x0 + share * (x1 - x0), y0 + share * (y1 - y0)


class RunRecorder(BaseNode):
    def __init__(self) -> None:
        super().__init__("mapfmg_run_recorder")
        names, self._given = declare_fleet(self, RECORDER)
        if self._given["output"]:
            check_writable(self._given["output"])
        file = self._given["locations_file"]
        self._places = read_locations(file) if file else Locations((), (), ())
        self._tracks = {name: _Track() for name in names}
        self._log: RunLog | None = None  # None until there is a map
        self._start, self._samples = math.inf, 0
        self._end = self._give_up = math.inf
        self._maps = MapFeed(self, self._on_map_change)
        subscribe_to_poses(self, names, self._given["pose_topic"], self._on_pose, EVERY_POSE)
        every(self, _PERIOD, self._sample)

    def is_finished(self) -> bool:
        sampled = self._start + (self._samples - 1) * SAMPLE_PERIOD
        return (self._samples > 0 and sampled >= self._end) or time.monotonic() > self._give_up

    def save(self) -> None:
        logger = self.get_logger()
        if self._log is None:
            logger.warning("nothing was recorded: no map came")
            return
        if unheard := [name for name, track in self._tracks.items() if not track.poses]:
            logger.warning(f"the traces are empty: no pose came from {listing(unheard)}")
        logger.info("; ".join(f"{key} {value}" for key, value in self._log.figures().items()))
        if output := self._given["output"]:
            save_run(self._log, output)
            logger.info(f"wrote {output}")

    def _on_map_change(self) -> None:
        """The run keeps its first map."""
        if self._log:
            return
        try:
            grid, places = self._maps.world().grid, self._places
        except InvalidInputError:  # the feed has said why
            return
        radius = float(self._given["robot_radius"])
        options = RoadmapOptions(occupied_threshold=self._given["occupied_threshold"])
        site = Site(grid, radius, places.picks, places.stations, places.parking, options)
        self._log = RunLog(site, list(self._tracks))
        # Both are latched, so nothing is lost by subscribing only now.
        self.inputs.listen(msg.OrderStatus, "order_status", self._on_status, STATUSES)
        self.inputs.listen(UInt32, "collisions", self._on_collisions, LATCHED)

    def _on_collisions(self, message: UInt32) -> None:
        assert self._log
        self._log.collisions = message.data

    def _on_status(self, message: msg.OrderStatus) -> None:
        assert self._log
        status, services = read_status(message)
        self._log.note_status(status)
        for served in services:
            self._log.note_served(served)
        if self._given["orders"] and message.state in (message.DONE, message.FAILED):
            figures = self._log.figures()
            if figures["orders_completed"] + figures["orders_failed"] >= self._given["orders"]:
                self._end, self._give_up = status.changed, time.monotonic() + _LAST_POSES

    def _on_pose(self, name: str, header: Header, at: Point, yaw: float) -> None:
        poses = self._tracks[name].poses
        stamped = seconds(header.stamp) or self.get_clock().now().nanoseconds / 1e9
        if math.isfinite(math.hypot(*at)) and (not poses or stamped > poses[-1][0]):
            poses.append((stamped, at, yaw))

    def _sample(self) -> None:
        tracks = self._tracks.values()
        if self._log is None or not all(track.poses for track in tracks):
            return
        if not self._samples:
            self._start = max(track.poses[0][0] for track in tracks)
        heard = sorted(track.poses[-1][0] for track in tracks)
        known = next(last for last in heard if last >= heard[-1] - _SILENT)
        while (instant := self._start + self._samples * SAMPLE_PERIOD) <= known:
            positions = [track.at(instant) for track in tracks]
            self._log.sample(instant, positions, [track.poses[0][2] for track in tracks])
            self._samples += 1


def main() -> int:
    return run_node(RunRecorder, RunRecorder.save, RunRecorder.is_finished)


if __name__ == "__main__":
    sys.exit(main())
