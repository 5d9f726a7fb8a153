"""Prints what the simulator reports, as JSON lines. On its host, no partition hides anything."""

import json
import sys
import time
from functools import partial

from nav_msgs.msg import Odometry
from rclpy.node import Node
from std_msgs.msg import UInt32

from mapfmg_ros.nodes.common.messages import seconds
from mapfmg_ros.nodes.common.qos import EVERY_POSE, LATCHED
from mapfmg_ros.nodes.common.spinning import run_node


def note(**facts):
    print(json.dumps({"time": time.monotonic(), **facts}), flush=True)


def note_pose(robot, message):
    at, speed = message.pose.pose.position, message.twist.twist.linear.x
    note(robot=robot, stamp=seconds(message.header.stamp), at=(at.x, at.y), speed=speed)


def witness():
    namespace, *robots = sys.argv[1:]
    node = Node("witness", namespace=namespace)
    node.create_subscription(UInt32, "collisions", lambda m: note(collisions=m.data), LATCHED)
    for robot in robots:
        node.create_subscription(Odometry, f"{robot}/odom", partial(note_pose, robot), EVERY_POSE)
    return node


if __name__ == "__main__":
    sys.exit(run_node(witness))
