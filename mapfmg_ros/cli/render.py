"""`mapfmg render`: a plan, a run or a problem as one HTML page."""

# ruff: noqa: UP045 - typer 0.9 cannot read `X | None`

from typing import Annotated, Optional

import typer

from ..report.replay import write_replay
from .options import check_output
from .terminal import heartbeat, printable


def render(
    source: Annotated[
        str, typer.Argument(metavar="FILE", help="A run file, a plan file or a problem file.")
    ],
    problem: Annotated[
        Optional[str],
        typer.Option(metavar="FILE", help="A plan's problem, to show its map and roadmap."),
    ] = None,
    output: Annotated[str, typer.Option(metavar="FILE", help="The page to write.")] = "replay.html",
) -> None:
    """Write a replay: one HTML page that needs no other file and no network."""
    check_output(output, {"input": source, "problem": problem})
    with heartbeat(lambda: f"still rendering {source} (Ctrl-C stops)"):
        write_replay(source, output, problem)
    print(f"replay: {printable(output)}")
