"""Orders and their statuses, to and from messages."""

from std_msgs.msg import Header

from mapfmg_ros import msg

from ...fleet.orders import Location, Order, OrderState, OrderStatus
from ...fleet.updates import Served, Updates
from .messages import seconds, stamp

_STATES = {getattr(msg.OrderStatus, state.name): state for state in OrderState}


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
