"""What the Nav2 adapter and the launch file that starts it both need. Free of ROS."""

from importlib.util import find_spec

from ...model.errors import InvalidInputError
from .robot_names import check_topic

ADAPTER_POSE_TOPIC = "fleet_pose"  # not `pose`, which slam_toolbox publishes
_NAV2_POSE_TOPICS = ("odom", "amcl_pose")
_PACKAGES = ("nav2_msgs", "tf2_msgs", "tf2_ros")


def check_nav2_installed() -> None:
    if missing := [name for name in _PACKAGES if find_spec(name) is None]:
        raise InvalidInputError(
            f"the Nav2 adapter cannot import {', '.join(missing)}: install "
            "ros-$ROS_DISTRO-nav2-msgs and ros-$ROS_DISTRO-tf2-ros-py, and source that ROS"
        )


def check_adapter_pose_topic(topic: str) -> None:
    check_topic("pose_topic", topic)
    if topic in _NAV2_POSE_TOPICS:
        raise InvalidInputError(
            f"the Nav2 adapter publishes the pose from tf on pose_topic, and {topic} is "
            "the robot's own topic: leave pose_topic out"
        )
