"""Robots' names, which become parts of topics, and topics' names. Free of ROS."""

import re
from collections import Counter

from ...fleet.site import robot_names
from ...model.errors import InvalidInputError
from ...model.limits import MAX_ROBOTS
from ...model.text import listing

_NAME = re.compile(r"[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)
_LONGEST_NAME = 100  # a whole topic name, with its namespace, may have 247 characters


def check_name(name: str) -> None:
    if len(name) > _LONGEST_NAME or not _NAME.fullmatch(name):
        raise InvalidInputError(
            f"robot {name[:_LONGEST_NAME]!r}: the name cannot be part of a topic; use up "
            f"to {_LONGEST_NAME} letters, digits and underscores, and do not begin with a digit"
        )


def check_topic(setting: str, topic: str) -> None:
    if len(topic) > 2 * _LONGEST_NAME or not _NAME.fullmatch(topic.removeprefix("/")):
        raise InvalidInputError(f"{setting} must be a topic's name, such as /map, not {topic!r}")


def fleet_names(robots: object) -> list[str]:
    """From a count, which names them robot_1 and on, or from a list of names."""
    if type(robots) is int and 1 <= robots <= MAX_ROBOTS:
        return robot_names(robots)
    names = robots if isinstance(robots, list) else []
    if not 1 <= len(names) <= MAX_ROBOTS or not all(isinstance(name, str) for name in names):
        raise InvalidInputError(
            f"robots must be a count from 1 to {MAX_ROBOTS}, or a list of names, not {robots!r}"
        )
    for name in names:
        check_name(name)
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise InvalidInputError(f"robots: more than one is named {listing(twice)}")
    return names
