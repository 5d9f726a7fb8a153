"""Many requests to one planner process, over DDS: python benchmarks/soak.py [REQUESTS]

Eight are open at a time. Every tenth is invalid, and every fiftieth brings a map never seen before.
Exits with 1 if an answer is lost, is another request's, or has the wrong status.
"""

import os
import random
import time
from collections import Counter

import numpy as np
import psutil
import rclpy
import typer
from geometry_msgs.msg import Point
from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from rclpy.task import Future

from mapfmg_ros.msg import FleetPlan, Goal, Task
from mapfmg_ros.nodes.bringup.isolation import isolate
from mapfmg_ros.nodes.bringup.processes import started
from mapfmg_ros.nodes.common.grids import grid_message
from mapfmg_ros.nodes.common.qos import CALLS, LATCHED
from mapfmg_ros.simulation.warehouse import make_warehouse
from mapfmg_ros.srv import PlanPaths

AT_ONCE, ROBOTS, GOALS, SAMPLES = 8, 4, 3, 10
PATIENCE = 30.0  # seconds after which an answer is lost
HOUSE = make_warehouse()
FOUND = (FleetPlan.OPTIMAL, FleetPlan.FEASIBLE)


def make_request(number: int) -> PlanPaths.Request:
    draw, request = random.Random(number), PlanPaths.Request(id=str(number), max_gap=0.05)
    for robot, (x, y) in enumerate(draw.sample(HOUSE.picks, ROBOTS)):
        goals = [Goal(x=x, y=y) for x, y in draw.sample(HOUSE.picks, GOALS)]
        request.tasks.append(Task(name=f"r{number}_{robot}", start=Point(x=x, y=y), goals=goals))
    if is_invalid(number):
        request.tasks[0].goals[0].x = -100.0
    if number % 50 == 1:
        request.map = grid_message(HOUSE.grid, "map")
        walls = np.flatnonzero(HOUSE.grid.data == 100)
        request.map.data[walls[number % len(walls)]] = 99
    return request


def is_invalid(number: int) -> bool:
    return number % 10 == 0


def verdict(number: int, future: Future) -> str:
    if not future.done():
        return "lost"
    plan = future.result().plan
    if is_invalid(number):
        is_right = plan.status == FleetPlan.INVALID and f"r{number}_0" in plan.message
    else:
        is_right = plan.status in FOUND and plan.robots[0].name == f"r{number}_0"
    return "right" if is_right and plan.id == str(number) else f"wrong ({plan.message})"


def sample(answered: int, planner: psutil.Process) -> None:
    processes = [planner, *planner.children()]
    node, *workers = (f"{each.memory_info().rss / 1e6:.1f}" for each in processes)
    seconds = sum(each.cpu_times().user + each.cpu_times().system for each in processes)
    print(
        f"{answered:6}: node {node} MB, workers {' + '.join(workers)} MB, "
        f"{planner.num_threads()} threads, {planner.num_fds()} files, {seconds:.1f} s of CPU",
        flush=True,
    )


def soak(node: Node, planner: psutil.Process, requests: int) -> Counter[str]:
    node.create_publisher(OccupancyGrid, "map", LATCHED).publish(grid_message(HOUSE.grid, "map"))
    client = node.create_client(PlanPaths, "plan_paths", qos_profile=CALLS)
    if not client.wait_for_service(PATIENCE):
        raise SystemExit("the planner did not start")
    for _ in range(100):  # until it has the map
        greeting = client.call_async(PlanPaths.Request())
        rclpy.spin_until_future_complete(node, greeting, timeout_sec=PATIENCE)
        if greeting.done() and greeting.result().plan.status in FOUND:
            break
        time.sleep(0.1)
    verdicts, waiting = Counter[str](), dict[int, tuple[Future, float]]()
    while verdicts.total() < requests:
        while len(waiting) < AT_ONCE and (sent := verdicts.total() + len(waiting)) < requests:
            waiting[sent] = client.call_async(make_request(sent)), time.monotonic() + PATIENCE
        rclpy.spin_once(node, timeout_sec=0.1)
        for number, (future, due) in list(waiting.items()):
            if future.done() or time.monotonic() > due:
                del waiting[number]
                verdicts[verdict(number, future)] += 1
                if verdicts.total() % max(requests // SAMPLES, 1) == 0:
                    sample(verdicts.total(), planner)
    return verdicts


def main(requests: int = typer.Argument(5000, min=1)) -> None:
    isolate()
    namespace = f"/soak_{os.getpid()}"
    rclpy.init(args=[])
    with started("planner", {"robot_radius": HOUSE.robot_radius}, namespace, "warn") as planner:
        verdicts = soak(Node("soak", namespace=namespace), psutil.Process(planner.pid), requests)
    rclpy.shutdown()
    print(", ".join(f"{count} {name}" for name, count in verdicts.items()))
    raise typer.Exit(verdicts["right"] != requests)


if __name__ == "__main__":
    typer.run(main)
