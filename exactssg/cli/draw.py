from typing import Annotated

import typer

from exactssg.api.solving import solve
from exactssg.cli import common, exits
from exactssg.core.errors import InputError
from exactssg.formats.output import check_writable
from exactssg.views import pictures
from exactssg.views.scene import MOST_VERTICES


def draw(
    path: common.GameArgument,
    solution: Annotated[
        str | None, typer.Argument(metavar="[SOLUTION]", help="Default: the certified solution.")
    ] = None,
    output: Annotated[
        str,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help=".svg, .png, .dot or .tikz. Default: DOT on standard output.",
            show_default=False,
        ),
    ] = "-",
    format: Annotated[
        str | None, typer.Option(help="svg, png, dot or tikz, whatever the file's name.")
    ] = None,
    around: Annotated[
        str | None,
        typer.Option("--around", "--vertex", metavar="NAME", help="Centre a large game on this vertex."),
    ] = None,
    limit: Annotated[int, typer.Option(min=1, help="Draw at most this many vertices.")] = MOST_VERTICES,
    bare: Annotated[bool, typer.Option("--bare", help="Draw the game alone, without solving it.")] = False,
    tolerance: common.Tolerance = None,
    normalize: common.Normalize = False,
) -> int:
    """Draw a game with its values and strategies.

    Given a solution, it marks the switch set of MAX's strategy, and the vertex at fault if there is one.

    \b
    Examples:
      exactssg draw figure-1 -o game.svg
      exactssg draw big.ssg reported.json --around 17 -o fault.png
    """
    if bare and solution:
        raise InputError("--bare draws no solution")
    check_writable(output, path, solution)
    chosen = pictures.picture_format(output, format)
    with common.working():
        game = common.game_from(path, normalize)
        picture = pictures.draw(
            game, None if bare else solution or solve(game), around=around, limit=limit, tolerance=tolerance
        )
    picture.save(output, chosen)
    return exits.HOLDS
