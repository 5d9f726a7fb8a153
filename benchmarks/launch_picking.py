"""The picking launch file over DDS: python benchmarks/launch_picking.py ROBOTS [NAME:=VALUE ...]

It runs `ros2 launch`, with the recorder and the live page, so it needs a ROS installation. The
figures are of the seconds after the simulated clock has begun to run.
Exits with 1 if a robot was called stalled or silent, robots collided, or the launch failed.
"""

import json
import re
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import psutil
import rclpy
import typer
from rclpy.node import Node
from rosgraph_msgs.msg import Clock

from mapfmg_ros.msg import OrderStatus
from mapfmg_ros.nodes.bringup.isolation import isolate
from mapfmg_ros.nodes.common.messages import seconds
from mapfmg_ros.nodes.common.qos import NEWEST, STATUSES

ORDERS_A_ROBOT = 3
ERRORS_SHOWN = 10
RUNNING = 2.0  # simulated seconds, which the clock passes only once the manager is at work
PATIENCE = 300.0  # seconds for the launch to start, and to end


class Observer(Node):
    def __init__(self, launch: "subprocess.Popen[bytes]") -> None:
        super().__init__("launch_benchmark")
        self.now, self.picks, self._launch = 0.0, 0, launch
        self.create_subscription(Clock, "/clock", self._on_clock, NEWEST)
        self.create_subscription(OrderStatus, "order_status", self._on_status, STATUSES)

    def wait(self, most: float, until: Callable[[], bool] = lambda: False) -> float:
        """Return the seconds that it took."""
        began = time.monotonic()
        while time.monotonic() - began < most and self._launch.poll() is None and not until():
            rclpy.spin_once(self, timeout_sec=0.1)
        return time.monotonic() - began

    def _on_clock(self, message: Clock) -> None:
        self.now = seconds(message.clock)

    def _on_status(self, message: OrderStatus) -> None:
        self.picks += bool(message.served) and not message.served_is_station


def usage(launch: "subprocess.Popen[bytes]") -> dict[str, tuple[float, float]]:
    """Each program's CPU seconds and resident megabytes, with those of its own children."""
    found = {}
    with suppress(psutil.NoSuchProcess):
        for program in psutil.Process(launch.pid).children():
            family = [program, *program.children(recursive=True)]
            found[Path(program.cmdline()[1]).name] = (
                sum(sum(each.cpu_times()[:4]) for each in family),
                sum(each.memory_info().rss for each in family) / 1e6,
            )
    return found


def measure(launch: "subprocess.Popen[bytes]", duration: float) -> bool:
    """False if the launch did not run to the end."""
    observer = Observer(launch)
    start_up = observer.wait(PATIENCE, lambda: observer.now > RUNNING)
    if (began := observer.now) <= RUNNING:
        print(f"the clock was not running after {start_up:.0f} s")
        return False
    before = usage(launch)
    elapsed = observer.wait(duration)
    after = usage(launch)
    print(f"start-up          {start_up:.1f} s")
    print(f"real-time factor  {(observer.now - began) / elapsed:.2f}")
    print(f"picks             {observer.picks} in {observer.now:.0f} simulated s")
    print(f"{'program':<18}{'start-up CPU s':>15}{'cores':>8}{'MB':>8}")
    rows = {
        name: (before[name][0], (cpu - before[name][0]) / elapsed, memory)
        for name, (cpu, memory) in after.items()
        if name in before
    }
    totals = [sum(row[column] for row in rows.values()) for column in range(3)]
    for name, (first, cores, memory) in (*rows.items(), ("all", totals)):
        print(f"{name:<18}{first:>15.1f}{cores:>8.2f}{memory:>8.0f}")
    return launch.poll() is None


def main(
    robots: int,
    arguments: Annotated[list[str] | None, typer.Argument(help="For the launch file.")] = None,
    duration: Annotated[float, typer.Option(help="Wall-clock seconds to measure.")] = 60.0,
    log: Annotated[Path | None, typer.Option(help="Keep the launch's output here.")] = None,
) -> None:
    if not shutil.which("ros2"):
        raise typer.BadParameter("there is no ros2 command; source a ROS installation first")
    isolate()
    rclpy.init()
    with tempfile.TemporaryDirectory() as folder:
        log, run = log or Path(folder) / "log", Path(folder) / "run.json"
        command = ["ros2", "launch", "mapfmg_ros", "warehouse_picking.launch.py"]
        command += [f"robots:={robots}", f"orders:={ORDERS_A_ROBOT * robots}", f"output:={run}"]
        command += ["live_page:=true", "live_port:=0", *(arguments or ())]
        with log.open("w") as output:
            launch = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=output
            )
        try:
            has_run = measure(launch, duration)
        finally:
            stopped = time.monotonic()
            launch.send_signal(signal.SIGINT)
            launch.wait(PATIENCE)
        print(f"shut-down         {time.monotonic() - stopped:.1f} s")
        text = log.read_text()
        collisions = json.loads(run.read_text())["collisions"] if run.exists() else None
    stalls = len(re.findall(r"is an obstacle: it has (?:stalled|gone silent)", text))
    errors = re.findall(r".*(?:\[ERROR\]|Traceback).*", text)
    has_failed = not has_run or any("escalating to 'SIGTERM'" not in line for line in errors)
    print(f"stalled or silent {stalls}")
    print(f"collisions        {'no run file' if collisions is None else collisions}")
    for line in errors[:ERRORS_SHOWN]:
        print(line)
    raise typer.Exit(int(has_failed or stalls > 0 or collisions != 0))


if __name__ == "__main__":
    typer.run(main)
