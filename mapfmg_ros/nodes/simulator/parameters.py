"""The simulators' parameters. All are read once, at the start."""

from ...simulation.options import IMPERFECTIONS, DiscOptions
from ..common.parameters import RADIUS, ROADMAP, SECONDS, Setting

_DISC = DiscOptions()

SIMULATOR = {
    "robot_radius": RADIUS,
    "occupied_threshold": ROADMAP["occupied_threshold"],
    "locations_file": Setting("", "Robots start on its first parking spots."),
    "encoding": Setting("", "Of locations_file, if it is CSV. Empty guesses."),
    "speed": Setting(_DISC.speed, "Metres a second.", (0.001, 100.0)),
    "turn_rate": Setting(_DISC.turn_rate, "Radians a second.", (0.001, 1000.0)),
    "delay_probability": Setting(0.0, "That a move begins late.", (0.0, 1.0)),
    "delay_seconds": Setting(_DISC.delay_seconds, "The mean length of a delay.", SECONDS),
    "breakdown_probability": Setting(0.0, "That a move begins with a breakdown.", (0.0, 1.0)),
    "breakdown_seconds": Setting(_DISC.breakdown_seconds, "The length of a breakdown.", SECONDS),
    **{name: Setting(0.0, text, (0.0, most)) for name, (most, text) in IMPERFECTIONS.items()},
    "seed": Setting(0, "Seeds delays, breakdowns, errors and losses.", (0, 2**31 - 1)),
    "real_time_factor": Setting(1.0, "The most simulated seconds in a real one.", (0.01, 1000.0)),
    "wait_for_manager": Setting(
        False, "Whether to stay within a second of manager_clock.", choices=(True, False)
    ),
}
