"""`mapfmg render`: a run, a plan, a problem or a map as one HTML page."""

# ruff: noqa: UP045 - typer 0.9 cannot read `X | None`

from typing import Annotated, Optional

import typer

from ..report.map_scene import MapInputs
from ..report.replay import write_replay
from .options import Encoding, check_output
from .terminal import heartbeat, printable


def render(
    source: Annotated[
        str,
        typer.Argument(
            metavar="FILE",
            help="A run, a plan, a problem, a map, a locations file or a route graph.",
        ),
    ],
    problem: Annotated[
        Optional[str],
        typer.Option(metavar="FILE", help="A plan's problem, to show its map and roadmap."),
    ] = None,
    output: Annotated[str, typer.Option(metavar="FILE", help="The page to write.")] = "replay.html",
    map_file: Annotated[
        Optional[str],
        typer.Option("--map", metavar="FILE", help="The Nav2 map of locations or a route graph."),
    ] = None,
    locations: Annotated[
        Optional[str], typer.Option(metavar="FILE", help="Picks, stations and parking to edit.")
    ] = None,
    route_graph: Annotated[
        Optional[str], typer.Option(metavar="FILE", help="A Nav2 route graph.")
    ] = None,
    robot_radius: Annotated[
        Optional[float], typer.Option(metavar="M", help="Overrides the locations file's, or 0.25.")
    ] = None,
    cell_size: Annotated[
        Optional[float], typer.Option(metavar="M", help="The roadmap's least spacing.")
    ] = None,
    snap_tolerance: Annotated[
        Optional[float], typer.Option(metavar="M", help="How far a place may be moved.")
    ] = None,
    allow_unknown: Annotated[
        bool, typer.Option("--allow-unknown", help="Drive through unknown pixels.")
    ] = False,
    occupied_threshold: Annotated[
        Optional[int], typer.Option(metavar="N", help="Pixels from N up block, 65 by default.")
    ] = None,
    keepout: Annotated[
        Optional[str], typer.Option(metavar="FILE", help="A Nav2 keepout mask.")
    ] = None,
    encoding: Encoding = None,
) -> None:
    """Write one HTML page that needs no other file and no network.

    It replays a run or a plan. On a map, it lets you click places and save a locations file.
    """
    files = {"map": map_file, "locations": locations, "route graph": route_graph}
    check_output(output, {"input": source, "problem": problem, "keepout": keepout} | files)
    settings = {
        "robot_radius": robot_radius,
        "cell_size": cell_size,
        "snap_tolerance": snap_tolerance,
        "allow_unknown": allow_unknown or None,
        "occupied_threshold": occupied_threshold,
    }
    given = {name: value for name, value in settings.items() if value is not None}
    inputs = MapInputs(map_file, locations, route_graph, keepout, given, encoding)
    with heartbeat(lambda: f"still rendering {source} (Ctrl-C stops)"):
        write_replay(source, output, problem, inputs)
    print(f"replay: {printable(output)}")
