"""Failures, to and from messages."""

from geometry_msgs.msg import Point

from mapfmg_ros import msg

from ...model.failure import Failure, FailureCode
from ...model.graph import as_points
from ...model.task import Place

_CODES = {getattr(msg.Failure, code.name): code for code in FailureCode}


def failure_message(failure: Failure) -> msg.Failure:
    return msg.Failure(
        code=getattr(msg.Failure, failure.code.name),
        robot=failure.robot,
        other_robots=list(failure.other_robots),
        role=failure.role,
        goal=msg.Failure.NO_GOAL if failure.goal is None else failure.goal,
        label=failure.label,
        place=_points(failure.place),
        nearest=_points(failure.nearest),
        detail=failure.detail,
        message=failure.message,
    )


def read_failure(message: msg.Failure) -> Failure:
    return Failure(
        _CODES.get(message.code, FailureCode.PLANNER_ERROR),
        robot=message.robot,
        other_robots=tuple(message.other_robots),
        role=message.role,
        goal=None if message.goal == msg.Failure.NO_GOAL else message.goal,
        label=message.label,
        place=next(((at.x, at.y) for at in message.place), None),
        nearest=next(((at.x, at.y) for at in message.nearest), None),
        detail=message.detail,
    )


def _points(place: Place | None) -> list[Point]:
    return [] if place is None else [Point(x=x, y=y) for x, y in as_points([place]).tolist()]
