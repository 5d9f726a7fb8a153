"""A whole new plan, from a window of steps that is annealed and moved on (Li et al., AAAI 2021).

In a crowd, a whole route meets so many others that a new one is seldom better. Within a window a
change touches few robots and takes microseconds, and a gain in one place needs no luck elsewhere.
"""

import random
from collections.abc import Generator, Iterator

import numpy as np

from ..._kernels import Horizon, Route
from ..budget import MEGABYTE
from ..search import Search
from .finish_prices import Ints
from .pace import Pace
from .schedule import Schedule
from .waits import Forecast, Waits

_WINDOW = 32  # steps
_STRIDE = 4
_FIRST_STRIDES = 4  # the first window is worked on for as long as this many others
_TEMPERATURES = (1.0, 0.5, 0.25, 0.1)  # steps, in turn for each position of the window
_SLICE = 100_000  # search states for each thread
_ROBOTS_PER_THREAD = 30
_STALL = 2 * _WINDOW  # steps without headway
_PATIENCE = 2  # strides without headway before a robot's weight grows
_WEIGHT_GROWTH = 1.5
_MOST_GROWTH = 17.0  # times, which gives a weight of 1,000
_JAMMED = 2  # strides without headway
_JAM_ROUNDS = 100.0  # times as many, for the share of the busy robots that are jammed
_MOST_JAM_FACTOR = 8.0
_GROUPS = (0, 1, 3, 7, 15, 15)  # how many others may make way for a robot that was left over
_GREED = 1.1
_LAST_ROUNDS = 50.0  # the most for the last few robots, which are the hardest and cost little
_BYTES_PER_VERTEX = 2 * (_WINDOW + 2) + 16


class Pass:
    """From the start to the end, once. It gives no plan if it jams or falls behind the best."""

    def __init__(self, search: Search, waits: Waits, seed: int) -> None:
        search.budget.need(search.instance.graph.size * _BYTES_PER_VERTEX / MEGABYTE, "a window")
        self._search, self._waits, self._forecast = search, waits, Forecast(waits)
        self._horizon = Horizon(waits.tours, _WINDOW, search.instance.following, seed)
        self._rng = np.random.default_rng(seed)
        self._nearest = self._horizon.remaining()
        self._stuck = np.zeros(len(waits.tours))  # strides since it came nearer its end than ever

    @property
    def work(self) -> int:
        return self._horizon.work

    def run(self, rounds: float, deadline: float | None) -> Iterator[None]:
        """A round tries a change for each late robot. A stride has fewer to meet the deadline."""
        search, horizon, pace = self._search, self._horizon, Pace(self._search.budget, deadline)
        past: list[Ints] = []
        least, least_at = np.inf, 0
        while (left := horizon.remaining()).any() and horizon.now < least_at + _STALL:
            if left.sum() < least:
                least, least_at = left.sum(), horizon.now
            self._set_priorities(left)
            busy = int(np.count_nonzero(left))
            paid = pace.rounds(rounds, busy, (left.sum() + _WINDOW * busy) / _STRIDE / busy)
            if not paid:
                return
            paid *= 1 if past else _FIRST_STRIDES
            fewest = min(len(left) / busy, _LAST_ROUNDS)
            yield from self._anneal(max(paid * self._jam_factor(busy), fewest))
            pace.count(paid * busy)
            if search.cost is not None and horizon.costs().sum() >= search.cost:
                return
            past.append(horizon.advance(_STRIDE))
        unfinished = np.flatnonzero(left).tolist()
        paths = np.hstack([*past, horizon.advance(_WINDOW), horizon.advance(1)])
        routes = [search.route_along(robot, path) for robot, path in enumerate(paths)]
        if not unfinished or (yield from self._finish(routes, unfinished)):
            search.offer(routes)

    def _jam_factor(self, busy: int) -> float:
        """A jam that has closed up is hard to undo, so one that begins gets more rounds at once."""
        share = np.count_nonzero(self._stuck >= _JAMMED) / busy
        return float(min(1 + _JAM_ROUNDS * share, _MOST_JAM_FACTOR))

    def _anneal(self, rounds: float) -> Iterator[None]:
        horizon, robots = self._horizon, len(self._stuck)
        end, slice_end = horizon.tries, horizon.work + _SLICE
        for temperature in _TEMPERATURES:
            end += int(rounds * robots / len(_TEMPERATURES))
            while horizon.tries < end:
                threads = min(self._search.free_threads, 1 + robots // _ROBOTS_PER_THREAD)
                horizon.improve(_SLICE, end - horizon.tries, temperature, threads)
                if horizon.work >= slice_end:
                    slice_end = horizon.work + _SLICE
                    yield
        yield

    def _set_priorities(self, left: Ints) -> None:
        """Robots that block each other with equal weights would stay so."""
        last_step = self._horizon.now + _WINDOW
        releases, held_up = self._forecast.update(self._horizon.costs(), last_step)
        is_fine = (left < self._nearest) | (left == 0) | (self._horizon.costs() < releases)
        self._stuck = np.where(is_fine, 0, self._stuck + 1)
        self._nearest = np.where(left, np.minimum(left, self._nearest), np.iinfo(left.dtype).max)
        growth = np.maximum(self._stuck - _PATIENCE, 0) * self._rng.random(len(left))
        weights = _WEIGHT_GROWTH ** np.minimum(growth, _MOST_GROWTH)
        self._horizon.set_priorities(weights + held_up, releases)

    def _finish(self, routes: list[Route], unfinished: list[int]) -> Generator[None, None, bool]:
        """The way past robots that have finished can be longer than the window."""
        schedule = Schedule(self._search, self._waits.tours)
        rng = random.Random(int(self._rng.integers(2**31)))
        for robot in unfinished:
            routes[robot] = Route(routes[robot].path, len(routes[robot].path) - 1, False)
        schedule.adopt(routes)
        for robot in unfinished:
            for others in _GROUPS:
                if schedule.routes[robot] is not routes[robot]:
                    break
                schedule.replan([robot, *schedule.in_the_way(robot, others, rng)], _GREED)
                yield
            if schedule.routes[robot] is routes[robot]:
                return False
        routes[:] = [schedule.routes[robot] for robot in range(len(routes))]
        return True
