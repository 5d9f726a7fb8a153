"""`mapfmg validate`: check a plan file against its problem."""

from typing import Annotated

import typer

from ..formats.files import within
from ..formats.plan_file import load_plan
from ..formats.problem_file import load_problem
from ..model import validator
from ..model.instance import resolve
from .terminal import EXIT_FAILED, printable


def validate(
    problem: Annotated[str, typer.Argument(metavar="PROBLEM", help="A YAML or JSON problem file.")],
    plan: Annotated[str, typer.Argument(metavar="PLAN", help="A JSON plan file.")],
) -> None:
    """Check that a plan obeys every rule of a problem.

    Exits with 0 when it does, 1 when it does not, and 2 for invalid input.
    """
    stated, result = load_problem(problem), load_plan(plan)
    with within(problem):
        resolve(stated)  # a wrong problem is not the plan's fault
    if result.found:
        faults = validator.validate(stated, result)
    else:
        faults = [f"the file holds no plan: its status is {result.status}"]
    for fault in faults:
        print(f"fault: {printable(fault)}")
    if faults:
        raise typer.Exit(EXIT_FAILED)
    print(f"valid: cost {result.cost}, makespan {result.makespan}")
