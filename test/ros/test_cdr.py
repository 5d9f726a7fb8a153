"""The bytes that the nodes read and write themselves, against rclpy's."""

import struct

import pytest
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry, Path
from rclpy.serialization import deserialize_message, serialize_message
from std_msgs.msg import Header

from mapfmg_ros.nodes.common import cdr
from mapfmg_ros.nodes.common.messages import exact_stamp, path_message, seconds, set_pose

STAMP = 1_797_821_669_038_362_074
FRAMES = ["Halle_Süd", *("m" * length for length in range(9))]  # every alignment
POINTS = [(1.0, 2.0), (1.5, 2.0), (1.5, -3.25)]


def header(frame):
    return Header(stamp=exact_stamp(STAMP), frame_id=frame)


def odometry(frame, child):
    message = Odometry(header=header(frame), child_frame_id=child)
    set_pose(message.pose.pose, 1.5, -2.0, 0.7)
    message.twist.twist.linear.x, message.twist.twist.angular.z = 0.9, -0.3
    return message


@pytest.mark.parametrize("frame", FRAMES)
def test_rclpy_reads_what_is_written(frame):
    start = cdr.header_bytes(STAMP, frame)
    assert deserialize_message(start, Header) == header(frame)
    for child in FRAMES:
        data = cdr.odometry_bytes(start, child, (1.5, -2.0), 0.7, 0.9, -0.3)
        assert deserialize_message(data, Odometry) == odometry(frame, child)
    for count in range(len(POINTS) + 1):
        data = cdr.path_bytes(start, POINTS[:count])
        assert deserialize_message(data, Path) == path_message(POINTS[:count], header(frame))


@pytest.mark.parametrize("frame", FRAMES)
def test_what_rclpy_writes_is_read(frame):
    plain = cdr.read_header(serialize_message(header(frame)))
    assert (*plain, plain.seconds) == (STAMP, frame, seconds(exact_stamp(STAMP)))
    poses = [odometry(frame, child) for child in FRAMES]
    poses.append(PoseWithCovarianceStamped(header=header(frame), pose=poses[0].pose))
    poses.append(PoseStamped(header=header(frame), pose=poses[0].pose.pose))
    for pose in poses:
        found = cdr.read_pose(serialize_message(pose), type(pose))
        assert found == (plain, (1.5, -2.0), pytest.approx(0.7))
    path = path_message(POINTS, header(frame))
    path.poses[1].header = Header(frame_id="other")
    assert cdr.read_path(serialize_message(path)) == (plain, POINTS)


def test_a_big_endian_robot_is_understood():
    start = b"\0\0\0\0" + struct.pack(">iII4s", 3, 4, 4, b"map")
    pose, plain = struct.pack(">7d", 1, 2, 0, 0, 0, 0, 1), (3_000_000_004, "map")
    assert cdr.read_header(start) == plain
    assert cdr.read_pose(start + pose, PoseStamped) == (plain, (1, 2), 0)
    path = start + struct.pack(">I", 1) + start[4:] + bytes(4) + pose
    assert cdr.read_path(path) == (plain, [(1, 2)])


def test_a_message_that_is_cut_short_is_dropped():
    start = cdr.header_bytes(STAMP, "map")
    path, pose = cdr.path_bytes(start, POINTS), serialize_message(PoseStamped())
    assert not any(cdr.read_header(start[:end]) for end in range(4, len(start)))
    assert not any(cdr.read_path(path[:end]) for end in range(4, len(path)))
    assert not any(cdr.read_pose(pose[:end], PoseStamped) for end in range(4, len(pose)))
    assert cdr.decoded(path[:30], Path) is None
