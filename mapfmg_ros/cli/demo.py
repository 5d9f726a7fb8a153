"""`mapfmg demo`: the real planner node on a small warehouse."""

from typing import Any

import typer
from rich.console import Console
from rich.table import Table

_ROBOTS = 4
_PICKS = 4


def demo() -> None:
    """Start the planner node, send it a warehouse and pick lists over DDS, and print the plan."""
    from ..maps.warehouse import make_warehouse

    warehouse = make_warehouse(aisles=4, shelf_length=8, stations=2, parking=_ROBOTS)
    try:
        from ..nodes.demo import pick_lists, plan_over_dds

        plan = plan_over_dds(warehouse, pick_lists(warehouse, _ROBOTS, _PICKS))
    except (ImportError, ChildProcessError) as error:
        typer.echo(f"error: the demo could not run on ROS 2: {error}", err=True)
        raise typer.Exit(1) from None
    if plan.status not in (plan.OPTIMAL, plan.FEASIBLE):
        typer.echo(f"no plan: {plan.message}", err=True)
        raise typer.Exit(1)
    Console().print(_table(plan))
    typer.echo(
        f"{'optimal' if plan.status == plan.OPTIMAL else 'feasible'}: cost {plan.cost}, "
        f"lower bound {plan.lower_bound}, makespan {plan.makespan} steps, "
        f"found by {plan.solver} in {plan.seconds:.2f} s"
    )


def _table(plan: Any) -> Table:
    table = Table("robot", "cost", "goals in the order chosen (step served)")
    for robot in plan.robots:
        visits = ", ".join(f"{visit.label} ({visit.step})" for visit in robot.visits)
        table.add_row(robot.name, str(robot.cost), visits)
    return table
