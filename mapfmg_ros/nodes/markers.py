"""Plans and simulated robots as RViz markers."""

import colorsys
import math
from collections.abc import Mapping

import numpy as np
from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from mapfmg_ros.msg import FleetPlan, RobotPlan

from ..fleet.discs import Disc
from .paths import headings

_ROUTES_DRAWN = 100  # more cannot be told apart, and are slow to build
_GOLDEN_RATIO = 0.618034


def plan_markers(plan: FleetPlan) -> MarkerArray:
    """Every robot's start, and the names, routes and goals of the first hundred."""
    markers = [Marker(header=plan.header, action=Marker.DELETEALL)]
    if plan.robots:
        starts = _marker(plan, "starts", 0, Marker.SPHERE_LIST, 0.8)
        starts.points = [Point(x=robot.x[0], y=robot.y[0]) for robot in plan.robots]
        starts.colors = [_colour(number) for number in range(len(plan.robots))]
        markers.append(starts)
    for number, robot in enumerate(plan.robots[:_ROUTES_DRAWN]):
        name = _marker(plan, "names", number, Marker.TEXT_VIEW_FACING, 0.8)
        name.text = robot.name
        name.pose.position = Point(x=robot.x[0], y=robot.y[0], z=plan.cell_size)
        route = _marker(plan, "routes", number, Marker.LINE_STRIP, 0.15)
        route.points = _corners(robot)
        goals = _marker(plan, "goals", number, Marker.CUBE_LIST, 0.5)
        goals.points = [Point(x=visit.x, y=visit.y) for visit in robot.visits]
        markers += [name, *(marker for marker in (route, goals) if marker.points)]
    return MarkerArray(markers=markers)


def fleet_markers(discs: Mapping[str, Disc], radius: float, frame: str) -> MarkerArray:
    """Each robot's body and heading, and the names of the first hundred."""
    bodies = Marker(ns="robots", type=Marker.SPHERE_LIST, color=_colour(0))
    bodies.scale.x = bodies.scale.y = bodies.scale.z = 2 * radius
    noses = Marker(ns="headings", type=Marker.LINE_LIST, color=ColorRGBA(a=1.0))
    noses.scale.x = radius / 4
    markers = [bodies, noses]
    for number, (name, disc) in enumerate(discs.items()):
        x, y = float(disc.x), float(disc.y)
        bodies.points.append(Point(x=x, y=y))
        bodies.colors.append(_colour(number))
        tip = Point(x=x + radius * math.cos(disc.yaw), y=y + radius * math.sin(disc.yaw), z=radius)
        noses.points += [Point(x=x, y=y, z=radius), tip]
        if number < _ROUTES_DRAWN:
            label = Marker(ns="names", id=number, type=Marker.TEXT_VIEW_FACING, text=name)
            label.color, label.scale.z = _colour(number), radius
            label.pose.position = Point(x=x, y=y + 1.5 * radius, z=radius)
            markers.append(label)
    for marker in markers:
        marker.header.frame_id = frame
    return MarkerArray(markers=markers)


def _colour(number: int) -> ColorRGBA:
    red, green, blue = colorsys.hsv_to_rgb(number * _GOLDEN_RATIO % 1, 0.8, 0.9)
    return ColorRGBA(r=red, g=green, b=blue, a=1.0)


def _marker(plan: FleetPlan, group: str, number: int, kind: int, cells: float) -> Marker:
    marker = Marker(ns=group, id=number, type=kind, color=_colour(number))
    marker.header.frame_id = plan.header.frame_id
    marker.scale.x = marker.scale.y = marker.scale.z = cells * plan.cell_size
    return marker


def _corners(robot: RobotPlan) -> list[Point]:
    x, y = np.asarray(robot.x), np.asarray(robot.y)
    if np.ptp(x) == np.ptp(y) == 0:
        return []
    turns = np.flatnonzero(np.abs(np.diff(headings(x, y))) > 1e-3) + 1
    return [Point(x=robot.x[step], y=robot.y[step]) for step in (0, *turns, len(x) - 1)]
