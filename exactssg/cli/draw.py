"""The ``draw`` command, which writes a picture of a game or a model."""

import json
import os
from typing import Annotated

import typer

from exactssg.api.models import judge_answers
from exactssg.api.solving import solve
from exactssg.cli import common, exits
from exactssg.cli.models import Question
from exactssg.core.errors import InputError
from exactssg.core.game import Game
from exactssg.core.output import check_writable
from exactssg.views import pictures
from exactssg.views.game_scenes import witness_scenes
from exactssg.views.model_scenes import reported_scene
from exactssg.views.report_wording import is_strategy
from exactssg.views.scene import MOST_VERTICES, side_by_side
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
    file_format = pictures.picture_format(output, format)
    question = Question(path, properties, props, constants, normalize, rationalize, precision, under, player)
    model_options = properties, props, constants, rationalize, precision, under, player
    with common.showing_progress():
        if not (common.is_model(path, *model_options) or common.is_model_file(path)):
            game = common.game_from(path, normalize)
            picture = None if bare or solution else _saved_counterexample(game, path, around, limit)
            if picture is None:
                drawn = None if bare else solution or solve(game)
                picture = pictures.draw(game, drawn, around=around, limit=limit, tolerance=tolerance)
        elif solution:
            if under:
                raise InputError("an answer from elsewhere is drawn as it is", source="--under")
            asked = question.asked, question.given, question.options()
            verdict, reported = judge_answers(path, [solution], *asked, None, tolerance, partial=True)
            picture = pictures.Picture(reported_scene(reported, verdict, around, limit))
        else:
            if bare:
                question = question._replace(properties=None, props=None)
            picture = pictures.draw(question.subject("draw"), around=around, limit=limit)
    picture.save(output, file_format)
    return exits.HOLDS


def _saved_counterexample(game: Game, path: str, around: str | None, limit: int) -> pictures.Picture | None:
    """Draw the game under the strategies of its witness, if ``lemmas`` saved the file. Else return None.

    That it violates a claim is only the file's word, and the caption says so.
    """
    text = read_text(path) if extension(path) == ".json" and os.path.isfile(path) else ""
    about = json.loads(text).get("about") if '"violates"' in text else None
    if not isinstance(about, dict):
        return None
    witness = about.get("witness")
    if not isinstance(witness, dict) or not any(map(is_strategy, witness.values())):
        return None
    with located(source=path):
        scenes = witness_scenes(game, witness, around, limit)
    caption = f"Saved as a counterexample to {about.get('violates')}; not checked here"
    return pictures.Picture(side_by_side(scenes, caption))
