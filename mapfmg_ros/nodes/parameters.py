"""The planner's parameters: their defaults, ranges and descriptions."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.node import Node
from rclpy.parameter import Parameter

from ..maps.lattice import LatticeOptions
from ..model.graph import is_number
from ..model.limits import MAX_TIME_LIMIT
from ..solvers.smt.backends import SAT_BACKENDS
from ..solvers.solve import SOLVERS


@dataclass(frozen=True)
class Setting:
    default: bool | int | float | str
    description: str
    bounds: tuple[Any, Any] | None = None
    choices: tuple[bool | str, ...] = ()
    read_only: bool = False

    def expectation(self) -> str:
        if self.bounds is None and not self.choices:
            return "text"
        if self.bounds is None:
            return "one of " + ", ".join(str(choice).lower() or '""' for choice in self.choices)
        kind = "a number" if isinstance(self.default, float) else "a whole number"
        return f"{kind} from {self.bounds[0]} to {self.bounds[1]}"

    def accepts(self, value: Any) -> bool:
        if self.bounds is None and not self.choices:
            return isinstance(value, str)
        if self.bounds is None:
            return isinstance(value, bool | str) and value in self.choices
        fits = isinstance(value, int) or isinstance(self.default, float)
        return fits and is_number(value) and bool(self.bounds[0] <= value <= self.bounds[1])

    def descriptor(self) -> ParameterDescriptor:
        descriptor = ParameterDescriptor(
            description=self.description,
            additional_constraints=self.expectation(),
            read_only=self.read_only,
            # So that `time_limit: 5` means 5.0, and `following` takes a flag or "auto".
            dynamic_typing=isinstance(self.default, float | str),
        )
        if self.bounds:
            span = {"from_value": self.bounds[0], "to_value": self.bounds[1]}
            if isinstance(self.default, float):
                descriptor.floating_point_range = [FloatingPointRange(**span)]
            else:
                descriptor.integer_range = [IntegerRange(**span, step=1)]
        return descriptor


SETTINGS = {
    "robot_radius": Setting(0.0, "Metres. 0 plans for points.", (0.0, 100.0)),
    "cell_size": Setting(0.0, "Metres between vertices. 0 fits it to the robot.", (0.0, 1000.0)),
    "snap_tolerance": Setting(
        0.0, "Metres that a start or goal may move to a vertex. 0 is one cell.", (0.0, 1000.0)
    ),
    "following": Setting(
        "auto",
        "Whether a robot may enter a vertex as another leaves it. auto: only point robots may.",
        choices=("auto", True, False),
    ),
    "allow_unknown": Setting(False, "Whether unknown pixels are free.", choices=(True, False)),
    "occupied_threshold": Setting(65, "Pixels of this value or more block.", (1, 100)),
    "step_duration": Setting(1.0, "Seconds that one step takes.", (0.001, 3600.0)),
    "solver": Setting("auto", "For requests that name none.", choices=tuple(SOLVERS)),
    "sat_backend": Setting(
        "", "The SAT solver of smt-hcbs. Empty is the default.", choices=("", *SAT_BACKENDS)
    ),
    "time_limit": Setting(5.0, "Seconds, for requests that give none.", (0.001, MAX_TIME_LIMIT)),
    "max_gap": Setting(
        0.0, "Stop once the cost is within this fraction of the lower bound.", (0.0, 1000.0)
    ),
    "memory_limit": Setting(2000.0, "Megabytes for one search.", (1.0, 1e6)),
    "seed": Setting(0, "Seeds the solver's random choices.", (0, 2**31 - 1)),
    "max_requests": Setting(32, "Calls open at once; more are refused.", (1, 1000)),
    "workers": Setting(2, "Search processes.", (1, 64), read_only=True),
}


def declare_settings(node: Node, settings: dict[str, Setting] = SETTINGS) -> None:
    node.add_on_set_parameters_callback(partial(_check, settings))
    for name, setting in settings.items():
        node.declare_parameter(name, setting.default, setting.descriptor())


def read_settings(node: Node) -> dict[str, Any]:
    return {name: node.get_parameter(name).value for name in SETTINGS}


def lattice_options(settings: dict[str, Any]) -> LatticeOptions:
    return LatticeOptions(
        robot_radius=float(settings["robot_radius"]),
        cell_size=float(settings["cell_size"]) or None,
        snap_tolerance=float(settings["snap_tolerance"]) or None,
        following=None if settings["following"] == "auto" else settings["following"],
        allow_unknown=settings["allow_unknown"],
        occupied_threshold=settings["occupied_threshold"],
    )


def _check(settings: dict[str, Setting], parameters: list[Parameter]) -> SetParametersResult:
    for parameter in parameters:
        setting = settings.get(parameter.name)
        if setting and not setting.accepts(parameter.value):
            reason = f"{parameter.name} must be {setting.expectation()}, not {parameter.value!r}"
            return SetParametersResult(successful=False, reason=reason)
    return SetParametersResult(successful=True)
