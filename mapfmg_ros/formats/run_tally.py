"""The figures of a stream of order statuses, in which some are repeated."""

import json
import math
import sqlite3
import weakref
from collections import Counter
from itertools import accumulate
from typing import Any

import numpy as np

from ..fleet.orders import OrderState, OrderStatus


class Tally:
    def __init__(self) -> None:
        self.open = self.ended = self.refused = 0
        self.earliest, self.latest = math.inf, -math.inf
        self._ends: Counter[OrderState] = Counter()
        self._picks = 0
        self._latencies: Counter[float] = Counter()  # rounded, so that there are few
        # Each order's last status. Without a name it is a temporary file, so memory stays flat.
        self._last = sqlite3.connect("", check_same_thread=False)
        self._last.execute("CREATE TABLE last (id PRIMARY KEY, state, news) WITHOUT ROWID")
        weakref.finalize(self, self._last.close)

    def add(self, status: OrderStatus) -> bool:
        """False for a repeat, such as a restarted manager or an order sent twice brings."""
        if status.state is OrderState.REFUSED:  # it is not about the order that has this id
            self.refused += 1
            return True
        key, news = json.dumps(status.id), _news(status)
        last = self._last.execute("SELECT state, news FROM last WHERE id = ?", [key]).fetchone()
        if last == (status.state.value, news):
            return False
        self._last.execute("REPLACE INTO last VALUES (?, ?, ?)", [key, status.state.value, news])
        was_open = last is not None and not OrderState(last[0]).is_end
        self.open += (not status.state.is_end) - was_open
        self.earliest = min(self.earliest, status.received)
        self.latest = max(self.latest, status.changed)
        if status.state.is_end:
            self.ended += 1
            self._ends[status.state] += 1
        if status.state is OrderState.DONE:
            self._picks += status.picks
            self._latencies[round(status.changed - status.received, 1)] += 1
        return True

    def figures(self) -> dict[str, Any]:
        """`picks_per_hour` is of completed orders, from the first order to the last news of one."""
        busy = self.latest - self.earliest
        return {
            "orders_completed": self._ends[OrderState.DONE],
            "orders_failed": self._ends[OrderState.FAILED],
            "orders_cancelled": self._ends[OrderState.CANCELLED],
            "picks_completed": self._picks,
            "picks_per_hour": round(3600 * self._picks / busy, 1) if busy > 0 else 0.0,
            "order_latency": _summary(self._latencies),
        }


def _news(status: OrderStatus) -> str:
    """What tells two statuses of one order and state apart."""
    if status.state is OrderState.DONE:  # only an order that did not succeed may come again
        return ""
    moments = (float(status.received), float(status.changed))
    return json.dumps([status.robot, status.picks_done, status.message, moments])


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
