"""The ``generate`` command, which writes a random game."""

from typing import Annotated

import typer

from exactssg.cli import common, exits
from exactssg.core.errors import InputError
from exactssg.core.output import check_writable
from exactssg.generators.families import FAMILY_NAMES, campaign_game
from exactssg.generators.random_games import random_game
from exactssg.interop.formats.loader import save_game


def generate(
    max_vertices: Annotated[int, typer.Option("--max-vertices", "--max", min=0, help="MAX vertices.")] = 4,
    min_vertices: Annotated[
        int | None, typer.Option("--min-vertices", "--min", min=0, help="MIN vertices.  [default: as MAX]")
    ] = None,
    random_vertices: Annotated[
        int | None,
        typer.Option("--random-vertices", "--random", min=0, help="Random vertices.  [default: as MAX]"),
    ] = None,
    sinks: Annotated[
        int | None, typer.Option(min=1, help="Sinks, paying evenly spaced values up to 1.  [default: 2]")
    ] = None,
    degree: Annotated[int, typer.Option(min=1, help="Successors of each vertex.")] = 2,
    stopping: Annotated[
        bool | None,
        typer.Option("--stopping/--no-stopping", help="Make sure that it stops, or that it does not."),
    ] = None,
    family: Annotated[
        str | None, typer.Option(help=f"Draw from a family of 'lemmas': {FAMILY_NAMES}.")
    ] = None,
    seed: common.Seed = 0,
    output: Annotated[
        str,
        typer.Option("--output", "-o", metavar="FILE", help="Default: standard output.", show_default=False),
    ] = "-",
) -> int:
    """Generate a random game. The same seed gives the same game.

    \b
    Example:
      exactssg generate --max 20 --min 20 --random 40 --stopping --seed 7 -o game.json
    """
    check_writable(output)
    if family is None:
        game = random_game(
            max_vertices,
            max_vertices if min_vertices is None else min_vertices,
            max_vertices if random_vertices is None else random_vertices,
            sinks or 2,
            degree=degree,
            stopping=stopping,
            seed=seed,
        )
    elif (min_vertices, random_vertices, sinks, stopping) != (None,) * 4 or max_vertices < 1 or degree < 2:
        raise InputError("--family takes only --max (1 or more), --degree (2 or more) and --seed")
    else:
        game = campaign_game(seed, 0, family, degree, max_vertices)
    save_game(game, output)
    return exits.HOLDS
