"""`mapfmg simulate`: a picking run without ROS."""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from ..fleet.orders import Order, OrderState
from ..fleet.site import Site
from ..formats.locations_file import Locations, load_site
from ..formats.order_file import read_orders
from ..formats.run_file import save_run
from ..formats.run_log import RunLog
from ..maps.lattice import LatticeOptions, build_lattice
from ..model.errors import InvalidInputError
from ..model.limits import MAX_ROBOTS
from ..report.figures import run_figures
from ..simulation.generators import generated_site, random_orders
from ..simulation.robots import DiscOptions
from ..simulation.run import Simulation
from . import options
from .terminal import (
    EXIT_FAILED,
    EXIT_INTERRUPTED,
    cancel_on_interrupt,
    print_error,
    print_warning,
    printable,
)

_ROBOTS = 12
_ORDERS_A_ROBOT = 4
_PROGRESS_SECONDS = 0.1


def simulate(
    robots: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, max=MAX_ROBOTS, help="12 by default, if parking allows."),
    ] = None,
    orders: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Random orders, 4 a robot by default.")
    ] = None,
    order_file: Annotated[
        str | None, typer.Option(metavar="FILE", help="Orders in CSV or YAML, not random ones.")
    ] = None,
    delay_probability: Annotated[
        float, typer.Option(metavar="P", help="That a move starts about a second late.")
    ] = 0.0,
    breakdown_probability: Annotated[
        float, typer.Option(metavar="P", help="That a move starts a minute late.")
    ] = 0.0,
    seed: options.Seed = 0,
    output: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write the run here, as JSON.")
    ] = None,
    lanes: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Of a generated aisle, 2 by default.")
    ] = None,
    stations: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="To generate, 1 to 4 robots by default.")
    ] = None,
    map_file: Annotated[
        str | None, typer.Option("--map", metavar="FILE", help="A Nav2 map, not a generated one.")
    ] = None,
    locations: Annotated[
        str | None, typer.Option(metavar="FILE", help="With --map: picks, stations and parking.")
    ] = None,
    robot_radius: Annotated[
        float | None, typer.Option(metavar="M", help="With --map: overrides the locations file's.")
    ] = None,
    pass_through: Annotated[
        bool, typer.Option("--pass-through", help="Robots ignore each other, as a baseline.")
    ] = False,
) -> None:
    """Simulate robots that pick orders in a warehouse.

    Exits with 1 after a collision, a deadlock or a failed order, and 2 for invalid input.
    Ctrl-C ends the run, and writes it so far.
    """
    _check_probability("--delay-probability", delay_probability)
    _check_probability("--breakdown-probability", breakdown_probability)
    if output is not None:
        options.check_output(output, {"map": map_file, "locations": locations, "order": order_file})
    if map_file is None:
        _refuse("needs --map", locations=locations, robot_radius=robot_radius)
        site = generated_site(robots or _ROBOTS, lanes or 2, stations)
    else:
        _refuse("is for a generated warehouse, not --map", lanes=lanes, stations=stations)
        site = _own_site(map_file, locations, robot_radius)
    robots = robots or min(_ROBOTS, len(site.parking))
    if order_file is not None:
        _refuse("cannot go with --order-file", orders=orders)
    work, count = _work(site, order_file, orders or _ORDERS_A_ROBOT * robots, seed)
    discs = DiscOptions(
        site.robot_radius,
        delay_probability=delay_probability,
        breakdown_probability=breakdown_probability,
        seed=seed,
    )
    simulation = Simulation(site, robots, work, discs, pass_through)
    raise typer.Exit(_run_and_report(simulation, count, output, pass_through))


def _check_probability(option: str, value: float) -> None:
    if not 0 <= value <= 1:
        raise InvalidInputError(f"{option} must be 0 to 1, not {value:g}")


def _refuse(cause: str, **given: object) -> None:
    for name, value in given.items():
        if value is not None:
            raise InvalidInputError(f"--{name.replace('_', '-')} {cause}")


def _own_site(map_file: str, locations: str | None, robot_radius: float | None) -> Site:
    if locations is None:
        raise InvalidInputError("--map needs --locations")
    if robot_radius is not None and not 0 < robot_radius < math.inf:
        raise InvalidInputError(f"--robot-radius must be above 0, not {robot_radius:g}")
    return load_site(map_file, locations, robot_radius)


def _work(site: Site, path: str | None, count: int, seed: int) -> tuple[Iterable[Order], int]:
    """The orders, and how many they are."""
    if path is not None:
        lattice = build_lattice(site.grid, LatticeOptions(site.robot_radius))
        orders = read_orders(path, Locations(site.picks, site.stations, site.parking), lattice)
        return orders, len(orders)
    if not (site.picks and site.stations):
        raise InvalidInputError(
            "random orders need picks and stations in the locations file; or give --order-file"
        )
    return random_orders(site, count, seed), count


def _run_and_report(
    simulation: Simulation, orders: int, output: str | None, pass_through: bool
) -> int:
    log = RunLog(simulation.site, simulation.names)
    with cancel_on_interrupt() as cancel:
        began = time.monotonic()
        with _progress(orders) as show:
            _run(simulation, log, cancel, show)
        factor = simulation.now / max(time.monotonic() - began, 1e-9)
        if output is not None:
            save_run(log, output)
    figures = log.figures()
    for label, value in (*run_figures(figures), ("real-time factor", f"{factor:.1f}")):
        print(f"{label:<18}{value}")
    if output is not None:
        print(f"{'run file':<18}{printable(output)}")
    left = orders - figures["orders_completed"] - figures["orders_failed"]
    if cancel.is_set() and left:
        print_warning(f"interrupted, with {left} of {orders} orders left")
        return EXIT_INTERRUPTED
    faults = {
        f"deadlock: no order has moved on for ten minutes, and {left} are left": left,
        f"{figures['orders_failed']} of {orders} orders failed": figures["orders_failed"],
        f"{log.collisions} collisions": log.collisions and not pass_through,
    }
    for message in filter(faults.get, faults):
        print_error(message)
    return EXIT_FAILED if any(faults.values()) else 0


def _run(
    simulation: Simulation, log: RunLog, cancel: threading.Event, show: Callable[[RunLog], None]
) -> None:
    log.sample(simulation.now, simulation.fleet.positions)
    while not (simulation.finished or simulation.stuck or cancel.is_set()):
        updates = simulation.tick()
        log.sample(simulation.now, simulation.fleet.positions)
        log.collisions = simulation.fleet.collisions
        for served in updates.served:
            log.note_served(served)
        for status in updates.statuses:
            log.note_status(status)
            if status.state is OrderState.FAILED:
                print_warning(f"order {status.id!r} failed: {status.message}")
        for warning in updates.warnings:
            print_warning(f"at {simulation.now:.0f} s: {warning}")
        show(log)


@contextmanager
def _progress(orders: int) -> Iterator[Callable[[RunLog], None]]:
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich import console, progress  # slow to import

    columns = (progress.BarColumn(20), progress.MofNCompleteColumn(), "{task.description}")
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as bar:
        task, shown = bar.add_task("orders", total=orders), 0.0

        def show(log: RunLog) -> None:
            nonlocal shown
            if time.monotonic() - shown > _PROGRESS_SECONDS:
                shown, figures = time.monotonic(), log.figures()
                text = "orders at {duration:.0f} s, {collisions} collisions (Ctrl-C stops)"
                ended = figures["orders_completed"] + figures["orders_failed"]
                bar.update(task, completed=ended, description=text.format_map(figures))

        yield show
