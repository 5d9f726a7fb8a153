"""`mapfmg render`: a plan, a run or a problem as one HTML page."""

from typing import Annotated

import typer

from ..report.replay import write_replay
from .options import check_output
from .terminal import printable


def render(
    source: Annotated[
        str, typer.Argument(metavar="FILE", help="A run file, a plan file or a problem file.")
    ],
    problem: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="A plan's problem, to show its map and lattice."),
    ] = None,
    output: Annotated[str, typer.Option(metavar="FILE", help="The page to write.")] = "replay.html",
) -> None:
    """Write a replay: one HTML page that needs no other file and no network."""
    check_output(output, {"input": source, "problem": problem})
    write_replay(source, output, problem)
    print(f"replay: {printable(output)}")
