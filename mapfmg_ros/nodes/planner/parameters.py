"""The planner's parameters: their defaults, ranges and descriptions."""

from typing import Any

from rclpy.node import Node

from ...model.limits import MAX_TIME_LIMIT
from ...solvers.smt.backends import SAT_BACKENDS
from ...solvers.solve import SOLVERS
from ...solvers.threads import MAX_THREADS
from ..common.parameters import ROADMAP, Setting

SETTINGS = {
    "robot_radius": Setting(0.0, "Metres. 0 plans for points.", (0.0, 100.0)),
    **ROADMAP,
    "route_graph": Setting("", "A Nav2 route graph's GeoJSON file, whose lanes robots keep to."),
    "wait_for_keepout": Setting(
        False,
        "Whether a map is used only once a mask has come.",
        choices=(True, False),
        read_only=True,
    ),
    "following": Setting(
        "auto",
        "Whether a robot may enter a vertex as another leaves it. auto: only point robots may.",
        choices=("auto", True, False),
    ),
    "step_duration": Setting(1.0, "Seconds that one step takes.", (0.001, 3600.0)),
    "turn_duration": Setting(0.0, "Seconds for a quarter turn. 0 takes no time.", (0.0, 3600.0)),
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
    "threads": Setting(0, "Cores that the running searches share. 0 is all.", (0, MAX_THREADS)),
    "max_requests": Setting(32, "Calls open at once; more are refused.", (1, 1000)),
    "workers": Setting(2, "Search processes.", (1, 64), read_only=True),
}


def read_settings(node: Node) -> dict[str, Any]:
    return {name: node.get_parameter(name).value for name in SETTINGS}
