"""The recorder's parameters. All are read once, at the start."""

from ..common.parameters import POSE_TOPIC, RADIUS, ROADMAP, Setting

RECORDER = {
    "robot_radius": RADIUS,
    "occupied_threshold": ROADMAP["occupied_threshold"],
    "pose_topic": POSE_TOPIC,
    "locations_file": Setting("", "The picks, stations and parking spots to show."),
    "output": Setting("", "The run file to write at the end. Empty only logs the figures."),
    "orders": Setting(0, "End once this many are done or failed. 0 waits for Ctrl-C.", (0, 10**9)),
}
