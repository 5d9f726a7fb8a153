"""Keeps every test, and every process that one starts, away from real robots."""

from mapfmg_ros.nodes.bringup.isolation import isolate

isolate()
