"""A client of the planner node, as a user would write one, and the room that tests plan in."""

import itertools
import os
import random
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
import rclpy
from ament_index_python.packages import get_package_prefix
from geometry_msgs.msg import Point
from nav_msgs.msg import OccupancyGrid
from PIL import Image
from rcl_interfaces.srv import SetParameters
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter

from mapfmg_ros.action import ComputePlan
from mapfmg_ros.maps.occupancy import OccupancyMap
from mapfmg_ros.msg import FleetPlan, Goal, Task, TaskArray
from mapfmg_ros.nodes.common.grids import grid_message
from mapfmg_ros.nodes.common.qos import CALLS, LATCHED
from mapfmg_ros.srv import PlanPaths

RADIUS = 0.25
PATIENCE = 40.0  # seconds until a test gives up; far less than FOR_EVER
FOR_EVER = 600.0
FOUND = (FleetPlan.OPTIMAL, FleetPlan.FEASIBLE)

_serial = itertools.count()
os.environ.setdefault("AMENT_PREFIX_PATH", sys.prefix)


def unique_namespace():
    return f"/test_{os.getpid()}_{next(_serial)}"


def room(*boxes):
    """10 x 8 m, with a shelf, a closed closet at (9, 7), and boxes (x0, y0, x1, y1) in metres."""
    data = np.zeros((80, 100), dtype=np.int8)
    for x0, y0, x1, y1 in [(4.5, 2, 5.5, 6), (8, 6, 10, 6.2), (8, 6, 8.2, 8), *boxes]:
        data[round(y0 * 10) : round(y1 * 10), round(x0 * 10) : round(x1 * 10)] = 100
    return OccupancyMap(data, 0.1)


def save_room(folder):
    pixels = np.where(room().data[::-1] == 0, 254, 0).astype(np.uint8)
    Image.fromarray(pixels).save(Path(folder) / "room.png")
    path = Path(folder) / "room.yaml"
    path.write_text(
        "image: room.png\nresolution: 0.1\norigin: [0, 0, 0]\nnegate: 0\n"
        "occupied_thresh: 0.65\nfree_thresh: 0.196\n"
    )
    return path


def point(x, y):
    return Point(x=float(x), y=float(y))


def task(name, start, *goals, **fields):
    goals = [Goal(x=float(x), y=float(y)) for x, y in goals]
    return Task(name=name, start=point(*start), goals=goals, **fields)


def crossing():
    return [task("left", (1, 1), (9, 1), (3, 7)), task("right", (9, 1), (1, 1))]


def crowd():
    """Far too dense for an optimum to be proven."""
    rng = random.Random(0)
    spots = [(x + 0.5, y + 0.5) for x in (0, 1, 2, 3, 6, 7, 8, 9) for y in range(6)]
    return [task(f"r{n}", spot, *rng.sample(spots, 5)) for n, spot in enumerate(spots)]


def search_processes(pid):
    children = psutil.Process(pid).children()
    return [child for child in children if "worker_process" in str(child.cmdline())]


def program(name):
    return str(Path(get_package_prefix("mapfmg_ros")) / "lib" / "mapfmg_ros" / name)


@contextmanager
def running(name, namespace, **parameters):
    command = [program(name), "--ros-args", "-r", f"__ns:={namespace}"]
    for key, value in parameters.items():
        command += ["-p", f"{key}:={value}"]
    with subprocess.Popen(command) as process:
        try:
            yield process
        finally:
            process.terminate()


class Client:
    patience = PATIENCE

    def __init__(self, namespace):
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context)
        self.node = rclpy.create_node("client", namespace=namespace, context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self.service = self.node.create_client(PlanPaths, "plan_paths", qos_profile=CALLS)
        self.action = ActionClient(self.node, ComputePlan, "compute_plan")
        self.plans = self.listen(FleetPlan, "plan")
        self._publishers = {}

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.action.destroy()
        self.node.destroy_node()
        self._context.shutdown()

    def wait_for(self, condition):
        end = time.monotonic() + self.patience
        while not (value := condition()):
            assert time.monotonic() < end, "the nodes did not get there"
            self._executor.spin_once(0.02)
        return value

    def pause(self, seconds):
        end = time.monotonic() + seconds
        self.wait_for(lambda: time.monotonic() > end)

    def result(self, future):
        self.wait_for(future.done)
        return future.result()

    def listen(self, kind, topic, qos=LATCHED):
        messages = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def publish(self, topic, message):
        """From a volatile publisher."""
        if topic not in self._publishers:
            self._publishers[topic] = self.node.create_publisher(type(message), topic, 10)
            self.wait_for(self._publishers[topic].get_subscription_count)
            self.pause(0.3)  # the other side learns of the match a moment later
        self._publishers[topic].publish(message)

    def publish_map(self, grid, topic="map"):
        self.publish(topic, grid if isinstance(grid, OccupancyGrid) else grid_message(grid, "map"))

    def publish_tasks(self, request_id, tasks):
        self.publish("tasks", TaskArray(id=request_id, tasks=tasks))

    def published_plan(self, request_id, statuses=None):
        def matching():
            plans = [plan for plan in self.plans if plan.id == request_id]
            return [plan for plan in plans if statuses is None or plan.status in statuses]

        return self.wait_for(matching)[-1]

    def call_async(self, tasks, **fields):
        assert self.service.wait_for_service(PATIENCE)
        return self.service.call_async(PlanPaths.Request(tasks=tasks, **fields))

    def call(self, tasks, **fields):
        return self.result(self.call_async(tasks, **fields)).plan

    def wait_for_map(self):
        self.wait_for(lambda: "no map" not in self.call([]).message)

    def start_long_search(self):
        """Returns the goal's handle and its feedback, once the search is under way."""
        assert self.action.wait_for_server(PATIENCE)
        feedback = []
        goal = ComputePlan.Goal(id="long", tasks=crowd(), solver="hcbs", time_limit=FOR_EVER)
        sent = self.action.send_goal_async(goal, lambda message: feedback.append(message.feedback))
        handle = self.result(sent)
        self.wait_for(lambda: feedback)
        return handle, feedback

    def set_parameter(self, name, value):
        client = self.node.create_client(SetParameters, "mapfmg_planner/set_parameters")
        assert client.wait_for_service(PATIENCE)
        request = SetParameters.Request(
            parameters=[Parameter(name, value=value).to_parameter_msg()]
        )
        return self.result(client.call_async(request)).results[0]
