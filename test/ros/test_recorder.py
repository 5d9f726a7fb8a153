"""The recorder alone, on the topics of a manager that has been started again."""

import json

from nav_msgs.msg import Odometry
from ros_client import Client, room, unique_namespace
from std_msgs.msg import Header

from mapfmg_ros import msg
from mapfmg_ros.nodes.bringup.processes import started
from mapfmg_ros.nodes.common.messages import stamp
from mapfmg_ros.nodes.common.qos import LATCHED, STATUSES
from mapfmg_ros.report.replay import write_replay

Robot, Status = msg.RobotState, msg.OrderStatus


def test_robots_come_and_go_and_every_kind_of_end_counts(tmp_path):
    namespace, run = unique_namespace(), tmp_path / "run.json"
    ids = ["1", *(f"o{n}" for n in (Status.CANCELLED, Status.QUEUED, Status.REFUSED))]
    orders = [{"id": each, "picks": [[1, 1]], "station": [2, 2]} for each in ids]
    (file := tmp_path / "orders.json").write_text(json.dumps({"orders": orders}))
    parameters = {"robots": ["first", "gone"], "orders_file": str(file), "output": str(run)}
    with Client(namespace) as client, started("run_recorder", parameters, namespace) as node:
        states = client.node.create_publisher(msg.FleetState, "fleet_state", LATCHED)
        statuses = client.node.create_publisher(Status, "order_status", STATUSES)
        poses = {
            name: client.node.create_publisher(Odometry, f"{name}/odom", 100)
            for name in ("first", "added")
        }

        def drive(names, seconds):
            for second in seconds:
                for name in names:
                    pose = Odometry(header=Header(stamp=stamp(second)))
                    pose.pose.pose.position.x = second / 10
                    poses[name].publish(pose)
                client.pause(0.1)

        client.publish_map(room())
        robots = [Robot(name="first", state=Robot.IDLE), Robot(name="gone")]
        states.publish(msg.FleetState(robots=robots))
        client.wait_for(states.get_subscription_count)
        drive(["first"], range(1, 20))
        states.publish(msg.FleetState(robots=[*robots, Robot(name="added", state=Robot.IDLE)]))
        client.wait_for(poses["added"].get_subscription_count)
        drive(poses, range(20, 30))
        done = Status(header=Header(stamp=stamp(25)), id="1", state=Status.DONE, robot="added")
        done.served, done.served_is_station = [msg.Location(x=2.5)], True
        others = [Status.CANCELLED, Status.QUEUED, Status.REFUSED]
        for status in (done, done, *(Status(id=f"o{n}", state=n) for n in others)):
            statuses.publish(status)
        statuses.publish(Status(id="of an earlier run", state=Status.DONE))
        client.pause(1)
        assert node.poll() is None
        statuses.publish(Status(id=f"o{Status.QUEUED}", state=Status.FAILED))
        client.wait_for(lambda: node.poll() is not None)
    data = json.loads(run.read_text())
    assert [data[f"orders_{end}"] for end in ("completed", "failed", "cancelled")] == [2, 1, 1]
    first, added = data["robots"]
    assert (first["name"], added["name"], len(data["visits"])) == ("first", "added", 1)
    assert added["joined"] > 0
    assert len(added["trace"]) == len(first["trace"])
    assert added["trace"][-1][0] > added["trace"][0][0] >= 2
    write_replay(run, tmp_path / "replay.html")
