"""The node's handle on one search process, which it can always kill. Free of ROS."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe

from ...model.failure import FailureCode
from ...model.plan import Progress
from ..common.world import World
from .worker_protocol import CANCELLED, Outcome, Signal, WorkerRequest, planner_error, timed_out

POLL = 0.02  # seconds between looks at a deadline or a cancel
_START_LIMIT = 60.0
_ROADMAP_LIMIT = 120.0
# How long a search may take to hand over its plan once told to stop.
_GRACE = 0.7
_GRACE_PER_ROBOT = 0.002

_PROGRAM = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from mapfmg_ros.nodes.planner.worker_process import serve; serve(int(sys.argv[1]))"
)


class Worker:
    """One thread at a time may use a worker, but any may kill it."""

    def __init__(self) -> None:
        self._connection, theirs = Pipe()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _PROGRAM, str(theirs.fileno()), *sys.path],
                stdin=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                start_new_session=True,  # Ctrl-C is for the node, which then ends this group
            )
        self._killing = threading.Lock()
        self._killed = False
        self._searching = False
        self.idle = False

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def wait_until_ready(self) -> bool:
        with suppress(EOFError, OSError):
            self.idle = self._connection.poll(_START_LIMIT) and bool(self._connection.recv())
        return self.idle

    def run(
        self,
        job: WorkerRequest,
        world: World,
        should_stop: Callable[[], bool],
        on_progress: Callable[[Progress], None],
    ) -> Outcome:
        """Return soon after the deadline or `should_stop`, whatever the process does."""
        self.idle = self._searching = False
        grace = _GRACE + _GRACE_PER_ROBOT * len(job.tasks)
        give_up, stopping = job.deadline + grace, False
        try:
            self._connection.send(job)
            while time.monotonic() < give_up:
                if not stopping and should_stop():
                    self._connection.send(Signal.CANCEL)
                    give_up, stopping = min(give_up, time.monotonic() + grace), True
                if self._connection.poll(POLL) and (outcome := self._receive(world, on_progress)):
                    self.idle = True
                    return outcome
        except (EOFError, OSError):
            self.kill()
            code = self._process.returncode
            return planner_error(f"the search process died with exit code {code}; ask again")
        if not self._searching:
            detail = "the map's roadmap is still being built; ask again"
            return timed_out(FailureCode.PLANNER_BUSY, detail)
        late = timed_out(FailureCode.TIME_LIMIT, "the time limit was reached")
        return CANCELLED if stopping else late

    def recover(self, world: World) -> bool:
        """Let an overdue roadmap be finished, or a large map could never be planned on."""
        limit = time.monotonic() + _ROADMAP_LIMIT
        with suppress(EOFError, OSError):
            while not (self.idle or self._searching) and time.monotonic() < limit:
                self.idle = self._connection.poll(POLL) and bool(self._receive(world))
            while not self.idle and self._connection.poll(POLL * 10) and time.monotonic() < limit:
                limit = min(limit, time.monotonic() + _GRACE)
                self.idle = bool(self._receive(world))
        return self.idle

    def kill(self) -> None:
        with self._killing:
            if not self._killed:
                self._killed = True
                with suppress(ProcessLookupError):
                    os.killpg(self._process.pid, signal.SIGKILL)
                self._process.wait()

    def _receive(
        self, world: World, on_progress: Callable[[Progress], None] | None = None
    ) -> Outcome | None:
        message = self._connection.recv()
        if message is Signal.NEED_WORLD:
            self._connection.send(world)
        elif message is Signal.SEARCHING:
            self._searching = True
        elif isinstance(message, Progress) and on_progress:
            on_progress(message)
        return message if isinstance(message, Outcome) else None
