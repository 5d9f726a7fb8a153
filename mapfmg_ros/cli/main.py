"""The entry point of `mapfmg`."""

import warnings
from typing import Annotated

import typer

from ..model.errors import InvalidInputError
from .bench import bench
from .demo import demo
from .plan import plan
from .render import render
from .simulate import simulate
from .terminal import EXIT_INVALID, print_failures, print_warning
from .validate import validate

app = typer.Typer(
    help="Collision-free plans for robot fleets in which each robot has many goals.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (plan, validate, simulate, render, bench, demo):
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version  # slow to import

        # make, pip and colcon each write package.xml's version into the package's metadata.
        print(f"mapfmg {version('mapfmg_ros')}")
        raise typer.Exit


@app.callback()
def _common_options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Show the version and exit."
        ),
    ] = False,
) -> None:
    """Typer takes the options that stand before a command from this signature."""


def main() -> None:
    warnings.showwarning = print_warning
    try:
        app(prog_name="mapfmg")
    except InvalidInputError as error:
        print_failures(error.failures)
        raise SystemExit(EXIT_INVALID) from None


if __name__ == "__main__":
    main()
