"""Plans as RViz markers."""

import numpy as np
from geometry_msgs.msg import Point
from visualization_msgs.msg import Marker, MarkerArray

from mapfmg_ros.msg import FleetPlan, RobotPlan

from ..common.colours import robot_colour
from .path_topics import headings

_ROUTES_DRAWN = 100  # more cannot be told apart, and are slow to build


def plan_markers(plan: FleetPlan) -> MarkerArray:
    """Every robot's start, and the names, routes and goals of the first hundred."""
    markers = [Marker(header=plan.header, action=Marker.DELETEALL)]
    if plan.robots:
        starts = _marker(plan, "starts", 0, Marker.SPHERE_LIST, 0.8)
        starts.points = [Point(x=robot.x[0], y=robot.y[0]) for robot in plan.robots]
        starts.colors = [robot_colour(number) for number in range(len(plan.robots))]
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


def _marker(plan: FleetPlan, group: str, number: int, kind: int, cells: float) -> Marker:
    marker = Marker(ns=group, id=number, type=kind, color=robot_colour(number))
    marker.header.frame_id = plan.header.frame_id
    marker.scale.x = marker.scale.y = marker.scale.z = cells * plan.cell_size
    return marker


def _corners(robot: RobotPlan) -> list[Point]:
    x, y = np.asarray(robot.x), np.asarray(robot.y)
    if np.ptp(x) == np.ptp(y) == 0:
        return []
    turns = np.flatnonzero(np.abs(np.diff(headings(x, y))) > 1e-3) + 1
    return [Point(x=robot.x[step], y=robot.y[step]) for step in (0, *turns, len(x) - 1)]
