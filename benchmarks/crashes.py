"""Kills real processes during picking runs: python benchmarks/crashes.py [KILLS] [--victim NAME]

It is test/ros/test_crashes.py at length, and fails if an acknowledged order does not end exactly
once, a reported pick is made again, or robots touch.
"""

import sys
import tempfile
from itertools import cycle
from pathlib import Path

import typer

from mapfmg_ros.nodes.bringup.isolation import isolate

TESTS = Path(__file__).parents[1] / "test"
sys.path += [str(TESTS), str(TESTS / "ros")]

from crash_runs import VICTIMS, crash_run  # noqa: E402

KILLS_A_RUN = 10


def main(
    kills: int = typer.Argument(100), victim: str = "", robots: int = 4, seed: int = 0
) -> None:
    if victim not in ("", *VICTIMS):
        raise typer.BadParameter(f"victim must be one of {', '.join(VICTIMS)}")
    isolate()
    victims = cycle([victim] if victim else VICTIMS)
    for run, done in enumerate(range(0, kills, KILLS_A_RUN), seed):
        name, count = next(victims), min(KILLS_A_RUN, kills - done)
        with tempfile.TemporaryDirectory() as folder:
            sender = crash_run(Path(folder), name, count, run, robots)
        print(
            f"passed: seed {run}, {name} killed {count} times, {len(sender.sent)} orders, "
            f"{sender.places_served} places served",
            flush=True,
        )


if __name__ == "__main__":
    typer.run(main)
