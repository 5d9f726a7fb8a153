"""What keeps a large fleet's topics cheap, and a manager's lag from passing for silence."""

import time

import pytest
import rclpy
from rclpy.utilities import get_rmw_implementation_identifier
from ros_client import Client, unique_namespace
from std_msgs.msg import Header

from mapfmg_ros.fleet.manager import FleetManager
from mapfmg_ros.fleet.settings import FleetSettings
from mapfmg_ros.nodes.bringup.processes import started
from mapfmg_ros.nodes.common.base_node import BaseNode
from mapfmg_ros.nodes.common.cdr import header_bytes, read_header
from mapfmg_ros.nodes.common.qos import ORDERS
from mapfmg_ros.nodes.manager.robot_topics import RobotTopics


@pytest.fixture
def node():
    rclpy.init(args=["--ros-args", "-r", f"__ns:={unique_namespace()}"])
    node = BaseNode("listener")
    yield node
    node.destroy_node()
    rclpy.shutdown()


def test_one_read_delivers_a_whole_queue_and_the_executor_sees_none_of_it(node):
    heard, waited_on = [], list(node.subscriptions)
    node.polled.subscribe(Header, "echo", lambda data: heard.append(read_header(data)), ORDERS)
    assert list(node.subscriptions) == waited_on
    publisher = node.create_publisher(Header, "echo", ORDERS)
    with Client(node.get_namespace()) as client:
        client.wait_for(publisher.get_subscription_count)
    for stamp in range(50):
        publisher.publish(header_bytes(stamp, "map"))
    assert publisher.wait_for_all_acked()
    node.polled.read()
    assert heard == [(stamp, "map") for stamp in range(50)]


def test_after_a_long_gap_the_manager_waits_for_poses(node, monkeypatch):
    wall = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: wall[0])
    topics = RobotTopics(node, FleetManager(["a"], FleetSettings()), None, "", lambda: 0.0)
    ticks = {100.0: True, 101.9: True, 120.0: False, 120.1: False, 120.9: False, 121.0: True}
    assert {now: topics.are_current(now) for now in ticks} == ticks
    # A clock that only leaps, or that waits for the manager, does not stop it for good.
    assert [topics.are_current(now) for now in (130.0, 140.0, 150.0)] == [False, True, False]
    wall[0] += 1
    assert topics.are_current(150.0)


@pytest.mark.skipif("fastrtps" not in get_rmw_implementation_identifier(), reason="Fast DDS only")
def test_the_manager_and_the_recorder_read_a_robot_under_one_entity_id():
    namespace, fleet = unique_namespace(), {"robots": 100}
    with (
        Client(namespace) as client,
        started("fleet_manager", fleet | {"use_sim_time": True}, namespace),
        started("run_recorder", fleet, namespace),
    ):

        def readers():
            return client.node.get_subscriptions_info_by_topic(f"{namespace}/robot_100/odom")

        client.wait_for(lambda: len(readers()) == 2)
        first, second = (list(reader.endpoint_gid)[12:16] for reader in readers())
        assert first == second
