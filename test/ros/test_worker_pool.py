"""How the planner node shares its cores."""

import threading
import time
from dataclasses import dataclass

from mapfmg_ros.nodes.planner import worker_pool


@dataclass
class Job:
    threads: int
    deadline: float


def test_searches_that_overlap_share_the_cores(monkeypatch):
    shares, overlapping = [], 2

    def ask():
        pool.run(Job(5, time.monotonic() + 60), None, threading.Event(), print)

    class Worker:
        alive = idle = True

        def wait_until_ready(self):
            return True

        def run(self, job, *_):
            shares.append(job.threads)
            if len(shares) <= overlapping:
                ask()

    monkeypatch.setattr(worker_pool, "Worker", Worker)
    pool = worker_pool.WorkerPool(3)
    ask()
    ask()
    assert shares == [5, 2, 1, 5]
