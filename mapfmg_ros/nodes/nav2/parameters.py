"""The parameters of the Nav2 adapter. All are read once, at the start."""

from ..common.nav2_support import ADAPTER_POSE_TOPIC
from ..common.parameters import Setting

PLUGIN_IDS = ("controller_id", "goal_checker_id", "progress_checker_id")

NAV2_ADAPTER = {
    "global_frame": Setting("map", "The map's frame.", read_only=True),
    "robot_base_frame": Setting("base_link", "The frame at the robot's centre.", read_only=True),
    "tf_topic": Setting("tf", "Static transforms are read from <this>_static.", read_only=True),
    "pose_topic": Setting(ADAPTER_POSE_TOPIC, "Where the pose is published.", read_only=True),
    "transform_timeout": Setting(
        1.0, "Seconds after which the pose in tf is stale.", (0.01, 3600.0), read_only=True
    ),
    "controller_timeout": Setting(
        2.0, "Wall-clock seconds that the controller may be silent.", (0.1, 3600.0), read_only=True
    ),
    "max_path_offset": Setting(
        0.3, "Metres from its path at which the robot is stopped.", (0.01, 100.0), read_only=True
    ),
    **{
        name: Setting("", "The plugin's name. Empty if the server has only one.", read_only=True)
        for name in PLUGIN_IDS
    },
}
