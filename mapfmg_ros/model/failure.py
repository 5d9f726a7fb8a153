"""Why there is no plan, as data. Messages are made from it."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from enum import Enum

from .task import Place
from .text import listing, printable, show

_IN_A_SUMMARY = 5


class FailureCode(str, Enum):
    INVALID_INPUT = "invalid_input"  # any fault of the input that has no code of its own
    OFF_MAP = "off_map"
    IN_WALL = "in_wall"
    IN_UNKNOWN_SPACE = "in_unknown_space"
    IN_KEEPOUT_ZONE = "in_keepout_zone"
    ON_BLOCKED_POINT = "on_blocked_point"
    NO_VERTEX_NEARBY = "no_vertex_nearby"
    SHARED_START = "shared_start"
    UNREACHABLE = "unreachable"
    SHARED_FINISH = "shared_finish"
    CANNOT_PASS = "cannot_pass"
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    CANCELLED = "cancelled"
    PLANNER_ERROR = "planner_error"
    # Only the planner node gives these.
    PLANNER_BUSY = "planner_busy"
    MAP_CHANGED = "map_changed"

    def __str__(self) -> str:
        return self.value


_WORDS = {
    FailureCode.OFF_MAP: "is off the map",
    FailureCode.IN_WALL: "is in a wall",
    FailureCode.IN_UNKNOWN_SPACE: "is in unknown space, which blocks unless allow_unknown is set",
    FailureCode.IN_KEEPOUT_ZONE: "is in a keepout zone",
    FailureCode.ON_BLOCKED_POINT: "is on a blocked point",
    FailureCode.NO_VERTEX_NEARBY: "has no vertex in sight",
    FailureCode.SHARED_START: "start too close together to get a vertex each",
    FailureCode.UNREACHABLE: "cannot be reached from its start",
    FailureCode.SHARED_FINISH: "cannot all finish",
    FailureCode.CANNOT_PASS: "cannot get past each other",
    FailureCode.TIME_LIMIT: "no plan was found",
    FailureCode.MEMORY_LIMIT: "no plan was found",
    FailureCode.CANCELLED: "no plan was found",
    FailureCode.PLANNER_BUSY: "the planner is busy",
    FailureCode.PLANNER_ERROR: "the planner failed",
    FailureCode.MAP_CHANGED: "the map changed",
}


@dataclass(frozen=True)
class Failure:
    """One reason why there is no plan. Fields that do not apply are empty or None.

    `role` says what `place` is: "start", "goal", "finish" or "blocked". `goal` is an index into the
    robot's goals, and `nearest` is the nearest place that would do in place of `place`.
    """

    code: FailureCode
    _: KW_ONLY
    robot: str = ""
    other_robots: tuple[str, ...] = ()
    role: str = ""
    goal: int | None = None
    label: str = ""
    place: Place | None = None
    nearest: Place | None = None
    detail: str = ""

    @property
    def reason(self) -> str:
        """What is wrong, without saying of whom: "is in a wall", for example."""
        text = ": ".join(filter(None, (_WORDS.get(self.code), self.detail)))
        if self.nearest is not None:
            text += f"; the nearest usable point is {show(self.nearest)}"
        return text

    @property
    def message(self) -> str:
        if self.other_robots:
            at = "" if self.place is None else f" (at {show(self.place)})"
            return f"robots {listing([self.robot, *self.other_robots])} {self.reason}{at}"
        robot = f"robot {self.robot!r}: " if self.robot else ""
        if self.goal is not None:
            return f"{robot}{goal_title(self.goal, self.label, self.place)} {self.reason}"
        role = "blocked point" if self.role == "blocked" else self.role
        return f"{robot}{role} {show(self.place)} {self.reason}" if role else robot + self.reason


def goal_title(index: int, label: str, place: Place) -> str:
    named = f" ({printable(str(label))})" if label else ""
    return f"goal {index}{named} at {show(place)}"


def summary(failures: Sequence[Failure]) -> str:
    """The first few messages, on one line."""
    more = len(failures) - _IN_A_SUMMARY
    shown = [failure.message for failure in failures[:_IN_A_SUMMARY]]
    return " | ".join(shown + [f"and {more} more"] * (more > 0))
