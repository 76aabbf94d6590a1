import json
import os
from typing import Annotated, Any

import typer

from exactssg.api.models import judge_answers
from exactssg.api.solving import solve
from exactssg.cli import common, exits
from exactssg.cli.models import Question
from exactssg.core.errors import InputError
from exactssg.core.game import Game
from exactssg.core.output import check_writable
from exactssg.paper.campaigns.report import Counterexample
from exactssg.views import pictures
from exactssg.views.model_scenes import reported_scene
from exactssg.views.report_wording import is_strategy
from exactssg.views.scene import MOST_VERTICES
from proofs_check.errors import located
from proofs_check.reading.text import extension, read_text


def draw(
    path: Annotated[str, typer.Argument(metavar="GAME", help=f"{common.GAME_HELP} Or a model.")],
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
        typer.Option(
            "--around", "--vertex", "--state", metavar="NAME", help="Centre on this vertex or state."
        ),
    ] = None,
    limit: Annotated[int, typer.Option(min=1, help="Draw at most this many vertices.")] = MOST_VERTICES,
    bare: Annotated[bool, typer.Option("--bare", help="Draw the game alone, without solving it.")] = False,
    tolerance: common.Tolerance = None,
    properties: common.Properties = None,
    props: common.PropertyFile = None,
    constants: common.Constants = None,
    under: common.Under = None,
    player: common.Player = None,
    precision: common.Precision = None,
    normalize: common.Normalize = False,
    rationalize: common.Rationalize = False,
) -> int:
    """Draw a game, or a model with a property, with its values and strategies.

    Given a solution, it marks the switch set of MAX's strategy, and the vertex at fault if there is one.
    A counterexample that 'lemmas' saved is drawn under the strategies of its witness.

    \b
    Examples:
      exactssg draw figure-1 -o game.svg
      exactssg draw big.ssg reported.json --around 17 -o fault.png
      exactssg draw dice.prism --const N=3 --property '<<P1>> Pmax=? [F "p1win"]' -o dice.svg
    """
    if bare and solution:
        raise InputError("--bare draws no solution")
    check_writable(output, path, solution, props, under)
    chosen = pictures.picture_format(output, format)
    with common.working():
        question = Question(
            path, properties, props, constants, normalize, rationalize, precision, under, player
        )
        if not (common.is_model(*question[:4], *question[5:]) or common.is_model_file(path)):
            game = common.game_from(path, normalize)
            found = None if bare or solution else _counterexample(game, path)
            said = None if bare or found else solution or solve(game)
            with located(source=path if found else None):
                picture = pictures.draw(found or game, said, around=around, limit=limit, tolerance=tolerance)
        elif solution:
            if under:
                raise InputError("an answer from elsewhere is drawn as it is", source="--under")
            asked = question.asked, question.given, question.options()
            verdict, reported = judge_answers(path, [solution], *asked, None, tolerance, partial=True)
            picture = pictures.Picture(reported_scene(reported, verdict, around, limit))
        else:
            subject = (question._replace(properties=None, props=None) if bare else question).subject("draw")
            picture = pictures.draw(subject, around=around, limit=limit)
    picture.save(output, chosen)
    return exits.HOLDS


def _counterexample(game: Game, path: str) -> Counterexample | None:
    """If the file is one that ``lemmas`` saved."""
    text = read_text(path) if extension(path) == ".json" and os.path.isfile(path) else ""
    about: Any = json.loads(text).get("about") if '"violates"' in text else None
    if not isinstance(about, dict) or not isinstance(witness := about.get("witness"), dict):
        return None
    return (
        Counterexample(str(about.get("violates")), game, witness, "")
        if any(map(is_strategy, witness.values()))
        else None
    )
