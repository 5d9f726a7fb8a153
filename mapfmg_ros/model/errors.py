"""The one error that bad input raises."""

from collections.abc import Sequence

_SHOWN = 8


class InvalidInputError(ValueError):
    """A file or request is wrong. The message says where and why."""


def listing(names: Sequence[str]) -> str:
    """Quote names for a message, shortened so that a large fleet does not flood it."""
    shown = ", ".join(repr(name) for name in names[:_SHOWN])
    return shown if len(names) <= _SHOWN else f"{shown} and {len(names) - _SHOWN} more"
