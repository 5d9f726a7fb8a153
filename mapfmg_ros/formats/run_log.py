"""What happened in a run. It is spooled to temporary files, so memory stays flat."""

import json
import math
import os
import tempfile
import weakref
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..fleet.orders import OrderState, OrderStatus
from ..fleet.site import Site
from ..fleet.updates import Served

SAMPLE_PERIOD = 0.4  # seconds
_BLOCK = 128  # samples held in memory
_ROUNDING = 1e-6


class RunLog:
    """Give it times on one clock. Those that come out count from the first sample."""

    def __init__(self, site: Site, names: Sequence[str]) -> None:
        self.site, self.names = site, list(names)
        self.collisions = 0
        self.has_yaws = False
        self._start: float | None = None
        self._traces, self._statuses, self._visits = _Traces(len(names)), _Events(), _Events()
        self._tally = _Tally()

    def sample(self, now: float, positions: ArrayLike, yaws: ArrayLike | None = None) -> None:
        """Call it as often as you like, with each robot's [x, y] in the order of the names.

        A robot whose yaw is left out, or is not finite, keeps its last one.
        """
        self.has_yaws |= yaws is not None
        if self._start is None:
            self._start = now
        due = math.floor((now - self._start) / SAMPLE_PERIOD + _ROUNDING) + 1
        while self._traces.count < due:
            self._traces.add(positions, yaws)

    def note_status(self, status: OrderStatus) -> None:
        if self._tally.add(status):
            state = status.state.value
            self._statuses.add(
                time=status.changed,
                order=status.id,
                state=state,
                robot=status.robot,
                picks=status.picks,
                message=status.message,
            )

    def note_served(self, served: Served) -> None:
        self._visits.add(
            time=served.time,
            robot=served.robot,
            order=served.order,
            at=[float(part) for part in served.location.at],
            label=served.location.label,
            is_station=served.is_station,
        )

    def figures(self) -> dict[str, Any]:
        """`picks_per_hour` is of completed orders, from the first order to the last news of one."""
        tally = self._tally
        busy = tally.latest - tally.earliest
        sampled = max(self._traces.count - 1, 0) * SAMPLE_PERIOD
        start = tally.earliest if self._start is None else self._start
        return {
            "orders_completed": tally.latencies.total(),
            "orders_failed": tally.failed,
            "picks_completed": tally.picks,
            "picks_per_hour": round(3600 * tally.picks / busy, 1) if busy > 0 else 0.0,
            "order_latency": _summary(tally.latencies),
            "collisions": int(self.collisions),
            "duration": round(max(sampled, tally.latest - start), 3),
        }

    def trace(self, robot: int) -> Iterator[NDArray[np.float64]]:
        """One robot's samples, in blocks of [x, y] rows."""
        return (block[:, :2] for block in self._traces.blocks(robot))

    def yaws(self, robot: int) -> Iterator[NDArray[np.float64]]:
        """One robot's yaws in radians, in the same blocks."""
        return (block[:, 2] for block in self._traces.blocks(robot))

    def statuses(self) -> Iterator[dict[str, Any]]:
        return self._statuses.since(self._start or 0.0)

    def visits(self) -> Iterator[dict[str, Any]]:
        return self._visits.since(self._start or 0.0)


class _Tally:
    def __init__(self) -> None:
        self.failed = self.picks = 0
        self.latencies: Counter[float] = Counter()  # rounded, so that there are few
        self.earliest, self.latest = math.inf, -math.inf
        self._last_end = -math.inf
        self._ended_then: set[OrderStatus] = set()

    def add(self, status: OrderStatus) -> bool:
        """False for an order's end that is reported again, as it is when a sender repeats it."""
        if status.state in (OrderState.DONE, OrderState.FAILED):
            if status.changed < self._last_end or status in self._ended_then:
                return False
            if status.changed > self._last_end:
                self._last_end, self._ended_then = status.changed, set()
            self._ended_then.add(status)
        self.earliest = min(self.earliest, status.received)
        self.latest = max(self.latest, status.changed)
        self.failed += status.state is OrderState.FAILED
        if status.state is OrderState.DONE:
            self.picks += status.picks
            self.latencies[round(status.changed - status.received, 1)] += 1
        return True


def _summary(counts: Counter[float]) -> dict[str, float | None]:
    if not counts:
        return {"mean": None, "p95": None, "max": None}
    values, total = sorted(counts), counts.total()
    ranks = list(accumulate(counts[value] for value in values))
    return {
        "mean": round(sum(value * counts[value] for value in values) / total, 1),
        "p95": values[int(np.searchsorted(ranks, 0.95 * total))],
        "max": values[-1],
    }


class _Spool:
    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 - it lives as long as the log
        weakref.finalize(self, self._file.close)

    def _append(self, data: bytes) -> None:
        self._file.seek(0, os.SEEK_END)
        self._file.write(data)


class _Traces(_Spool):
    """Samples come instant by instant and leave robot by robot, so each block is transposed."""

    def __init__(self, robots: int) -> None:
        super().__init__()
        self.count = 0
        self._block = np.zeros((robots, _BLOCK, 3))  # x, y and yaw

    def add(self, positions: ArrayLike, yaws: ArrayLike | None) -> None:
        poses, last = (self._block[:, at % _BLOCK] for at in (self.count, self.count - 1))
        given = np.asarray(np.nan if yaws is None else yaws, dtype=np.float64)
        poses[:, :2], poses[:, 2] = positions, np.where(np.isfinite(given), given, last[:, 2])
        self.count += 1
        if self.count % _BLOCK == 0:
            self._append(self._block.tobytes())

    def blocks(self, robot: int) -> Iterator[NDArray[np.float64]]:
        size = self._block[robot].nbytes
        for block in range(self.count // _BLOCK):
            self._file.seek(block * self._block.nbytes + robot * size)
            yield np.frombuffer(self._file.read(size)).reshape(-1, 3)
        if rest := self.count % _BLOCK:
            yield self._block[robot, :rest].copy()


class _Events(_Spool):
    def add(self, **event: object) -> None:
        self._append(f"{json.dumps(event)}\n".encode())

    def since(self, start: float) -> Iterator[dict[str, Any]]:
        self._file.seek(0)
        for line in self._file:
            event = json.loads(line)
            yield event | {"time": round(max(event["time"] - start, 0.0), 3)}
