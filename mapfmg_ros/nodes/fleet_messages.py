"""The fleet's orders, statuses, paths and plan requests, to and from messages."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point as PointMessage
from geometry_msgs.msg import Pose, PoseStamped
from nav_msgs.msg import Path
from std_msgs.msg import Header

from mapfmg_ros import msg
from mapfmg_ros.srv import PlanPaths

from ..fleet.exchange import PlannedRoute, PlanReply, PlanRequest, Served, Updates
from ..fleet.orders import Location, Order, OrderState, OrderStatus, Point
from ..fleet.precedence import Precedence
from ..model.graph import as_point
from ..model.task import Goal, Place, Task

_STATES = {getattr(msg.OrderStatus, state.name): state for state in OrderState}
_PLAN_STATUSES = {
    getattr(msg.FleetPlan, status.upper()): status
    for status in ("failed", "optimal", "feasible", "infeasible", "timeout", "invalid", "withdrawn")
}


def stamp(time: float) -> Time:
    sec, nanosec = divmod(round(time * 1e9), 10**9)
    return Time(sec=sec, nanosec=nanosec)


def seconds(time: Time) -> float:
    return float(time.sec + time.nanosec / 1e9)


def set_pose(pose: Pose, x: float, y: float, yaw: float) -> None:
    pose.position.x, pose.position.y = float(x), float(y)
    pose.orientation.z, pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)


def path_message(points: Sequence[Point], header: Header) -> Path:
    """Each pose faces the next, and the last faces the way that it was reached."""
    yaws = [math.atan2(b[1] - a[1], b[0] - a[0]) for a, b in pairwise(points)] or [0.0]
    poses = [PoseStamped(header=header) for _ in points]
    for pose, point, yaw in zip(poses, points, [*yaws, yaws[-1]], strict=False):
        set_pose(pose.pose, *point, yaw)
    return Path(header=header, poses=poses)


def read_order(message: msg.Order) -> Order:
    return Order(message.id, tuple(map(_location, message.picks)), _location(message.station))


def status_messages(updates: Updates, frame: str) -> list[msg.OrderStatus]:
    """Each service goes with the status that it caused: the next in which its order advanced."""
    messages, due = [], list(updates.served)
    for status in updates.statuses:
        message = _status_message(status, frame)
        if due and _caused(due[0], status):
            served = due.pop(0)
            (x, y), place = served.location.at, served.location
            message.served = [
                msg.Location(x=float(x), y=float(y), dwell=float(place.dwell), label=place.label)
            ]
            message.served_is_station = served.is_station
        messages.append(message)
    return messages


def read_status(message: msg.OrderStatus) -> tuple[OrderStatus, list[Served]]:
    changed = seconds(message.header.stamp)
    status = OrderStatus(
        message.id,
        _STATES[message.state],
        message.robot,
        message.picks_done,
        message.picks,
        message.message,
        seconds(message.received),
        changed,
    )
    return status, [
        Served(changed, message.robot, message.id, _location(place), message.served_is_station)
        for place in message.served
    ]


def request_message(request: PlanRequest, frame: str) -> PlanPaths.Request:
    return PlanPaths.Request(
        header=Header(frame_id=frame),
        tasks=[_task_message(task) for task in request.tasks],
        blocked=[_point(point) for point in request.blocked],
        time_limit=float(request.time_limit),
    )


def read_reply(plan: msg.FleetPlan) -> PlanReply:
    routes = [
        PlannedRoute(
            np.stack([robot.x, robot.y], axis=1),
            Precedence(np.array(robot.after_robot, np.int32), np.array(robot.after_step, np.int32)),
            [(visit.goal, visit.step) for visit in robot.visits],
        )
        for robot in plan.robots
    ]
    status = _PLAN_STATUSES.get(plan.status, "failed")
    return PlanReply(status, plan.message, plan.step_duration, routes)


def _caused(served: Served, status: OrderStatus) -> bool:
    same = (served.order, served.robot, served.time) == (status.id, status.robot, status.changed)
    return same and served.is_station == (status.state is OrderState.DONE)


def _status_message(status: OrderStatus, frame: str) -> msg.OrderStatus:
    return msg.OrderStatus(
        header=Header(stamp=stamp(status.changed), frame_id=frame),
        id=status.id,
        state=getattr(msg.OrderStatus, status.state.name),
        robot=status.robot,
        picks_done=status.picks_done,
        picks=status.picks,
        message=status.message,
        received=stamp(status.received),
    )


def _location(message: msg.Location) -> Location:
    return Location((message.x, message.y), message.dwell, message.label)


def _point(place: Place) -> PointMessage:
    x, y = as_point(place)
    return PointMessage(x=float(x), y=float(y))


def _task_message(task: Task) -> msg.Task:
    message = msg.Task(
        name=task.name, start=_point(task.start), dwell=float(task.dwell), ordered=task.ordered
    )
    for entry in task.goals:
        goal = entry if isinstance(entry, Goal) else Goal(entry)
        at = _point(goal.at)
        dwell = msg.Goal.TASK_DWELL if goal.dwell is None else float(goal.dwell)
        message.goals.append(
            msg.Goal(x=at.x, y=at.y, stage=goal.stage, dwell=dwell, label=goal.label)
        )
    if isinstance(task.finish, str):
        message.finish = getattr(msg.Task, f"FINISH_{task.finish.upper()}")
    else:
        message.finish, message.finish_point = msg.Task.FINISH_POINT, _point(task.finish)
    return message
