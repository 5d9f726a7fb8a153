"""The quality of service of each kind of connection."""

from rclpy.qos import DurabilityPolicy, QoSProfile

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
NEWEST = QoSProfile(depth=1)
# The default depth of 10 would drop a burst of calls without an answer.
CALLS = QoSProfile(depth=1000)
