"""The top-level help, and the options that come before a command's name."""

from typing import Annotated

import typer

from exactssg import __version__


def _print_version(wanted: bool) -> None:
    """Print the version and exit, if ``--version`` was given."""
    if wanted:
        print(f"exactssg {__version__}")
        raise typer.Exit


def root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Exact, certified solutions of simple stochastic games.

    Exit status: 0 holds, 1 refuted, 2 bad input or usage, 3 stopped undecided.

    \b
    Example:
      exactssg solve figure-3
    """
