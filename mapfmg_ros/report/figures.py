"""Figures in words, for the terminal and the replay alike."""

from collections.abc import Mapping
from typing import Any

from ..model.plan import Plan

Figures = list[tuple[str, str]]


def run_figures(figures: Mapping[str, Any]) -> Figures:
    """From `RunLog.figures`."""
    return [
        *order_figures(figures),
        ("collisions", f"{figures['collisions']}"),
        ("duration", f"{figures['duration']:.0f} s"),
    ]


def order_figures(figures: Mapping[str, Any]) -> Figures:
    """From `Tally.figures`."""
    latency, cancelled = figures["order_latency"], figures["orders_cancelled"]
    return [
        ("orders completed", f"{figures['orders_completed']}"),
        ("orders failed", f"{figures['orders_failed']}"),
        *([("orders cancelled", f"{cancelled}")] if cancelled else []),
        ("picks per hour", f"{figures['picks_per_hour']:.0f}"),
        *[
            (f"latency, {key}", f"{latency[key]:.0f} s")
            for key in ("mean", "p95", "max")
            if latency[key] is not None
        ],
    ]


def plan_figures(plan: Plan) -> Figures:
    figures = {
        "status": plan.status,
        "cost": plan.cost,
        "lower bound": plan.lower_bound,
        "makespan": plan.makespan,
        "solver": plan.solver or None,
        "solved in": f"{plan.seconds:.2f} s" if plan.found else None,
    }
    return [(label, str(value)) for label, value in figures.items() if value is not None]
