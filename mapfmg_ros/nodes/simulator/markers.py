"""Simulated robots as RViz markers."""

import math
from collections.abc import Mapping

from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from ...simulation.robots import Disc
from ..common.colours import robot_colour

_NAMES_DRAWN = 100  # more cannot be told apart, and are slow to build


def fleet_markers(discs: Mapping[str, Disc], radius: float, frame: str) -> MarkerArray:
    """Each robot's body and heading, and the names of the first hundred."""
    bodies = Marker(ns="robots", type=Marker.SPHERE_LIST, color=robot_colour(0))
    bodies.scale.x = bodies.scale.y = bodies.scale.z = 2 * radius
    noses = Marker(ns="headings", type=Marker.LINE_LIST, color=ColorRGBA(a=1.0))
    noses.scale.x = radius / 4
    markers = [bodies, noses]
    for number, (name, disc) in enumerate(discs.items()):
        x, y = float(disc.x), float(disc.y)
        bodies.points.append(Point(x=x, y=y))
        bodies.colors.append(robot_colour(number))
        tip = Point(x=x + radius * math.cos(disc.yaw), y=y + radius * math.sin(disc.yaw), z=radius)
        noses.points += [Point(x=x, y=y, z=radius), tip]
        if number < _NAMES_DRAWN:
            label = Marker(ns="names", id=number, type=Marker.TEXT_VIEW_FACING, text=name)
            label.color, label.scale.z = robot_colour(number), radius
            label.pose.position = Point(x=x, y=y + 1.5 * radius, z=radius)
            markers.append(label)
    for marker in markers:
        marker.header.frame_id = frame
    return MarkerArray(markers=markers)
