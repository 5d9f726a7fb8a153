"""The demo's side of the wire: start a planner, publish a map and tasks, and await the plan."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import rclpy
from nav_msgs.msg import OccupancyGrid
from rclpy.signals import SignalHandlerOptions

from mapfmg_ros.msg import FleetPlan, Goal, Task, TaskArray

from ..maps.warehouse import Warehouse
from .grids import grid_message
from .isolation import isolate
from .qos import LATCHED, NEWEST

_PATIENCE = 60.0
_PICK_SECONDS = 2.0


def pick_lists(warehouse: Warehouse, robots: int, picks: int) -> TaskArray:
    """Each robot collects its picks, takes them to a packing station, and parks again."""
    message = TaskArray(id="demo")
    spread = len(warehouse.picks) / (robots * picks)
    for number in range(robots):
        task = Task(name=f"picker_{number + 1}", dwell=_PICK_SECONDS, finish=Task.FINISH_START)
        task.start.x, task.start.y = warehouse.parking[number]
        for turn in range(picks):
            shelf = int((turn * robots + number) * spread)
            x, y = warehouse.picks[shelf]
            task.goals.append(Goal(x=x, y=y, label=f"shelf {shelf}"))
        station = number % len(warehouse.stations)
        x, y = warehouse.stations[station]
        task.goals.append(Goal(x=x, y=y, stage=1, label=f"packing {station + 1}"))
        message.tasks.append(task)
    return message


def plan_over_dds(warehouse: Warehouse, tasks: TaskArray) -> FleetPlan:
    """Raises ChildProcessError if the planner ends or stays silent."""
    isolate()
    namespace = f"/mapfmg_demo_{os.getpid()}"
    with _planner(namespace, warehouse.robot_radius) as planner:
        rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
        try:
            node = rclpy.create_node("demo", namespace=namespace)
            plans: list[FleetPlan] = []
            node.create_subscription(FleetPlan, "plan", plans.append, LATCHED)
            maps = node.create_publisher(OccupancyGrid, "map", LATCHED)
            maps.publish(grid_message(warehouse.grid, "map"))
            orders = node.create_publisher(TaskArray, "tasks", NEWEST)

            def wait_for(done: Callable[[], object]) -> None:
                end = time.monotonic() + _PATIENCE
                while not done():
                    if planner.poll() is not None or time.monotonic() > end:
                        raise ChildProcessError("the planner node did not answer")
                    rclpy.spin_once(node, timeout_sec=0.05)

            wait_for(orders.get_subscription_count)
            orders.publish(tasks)
            wait_for(lambda: plans)
            return plans[0]
        finally:
            rclpy.try_shutdown()


@contextmanager
def _planner(namespace: str, robot_radius: float) -> Iterator["subprocess.Popen[bytes]"]:
    command = [sys.executable, "-m", "mapfmg_ros.nodes.planner", "--ros-args"]
    command += ["-r", f"__ns:={namespace}", "-p", f"robot_radius:={robot_radius}"]
    with subprocess.Popen(command) as process:
        try:
            yield process
        finally:
            process.terminate()
