"""The ``convert`` command, which writes a game or a model in another format."""

import sys
from contextlib import redirect_stdout
from typing import Annotated

import typer

from exactssg.api.solving import solve
from exactssg.api.stopping import to_stopping
from exactssg.cli import common, exits
from exactssg.core.errors import InputError
from exactssg.core.output import check_writable
from exactssg.interop.formats.loader import save_game


def convert(
    path: Annotated[str, typer.Argument(metavar="INPUT", help=f"{common.GAME_HELP} Or a model.")],
    target: Annotated[str | None, typer.Argument(metavar="[OUTPUT]", help="The same as -o.")] = None,
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="FILE", help="Default: standard output.")
    ] = None,
    properties: common.Properties = None,
    props: common.PropertyFile = None,
    constants: common.Constants = None,
    stopping: Annotated[
        bool, typer.Option("--stopping", help="Make it end whatever the players do, as Condon does.")
    ] = False,
    fair_coins: Annotated[
        bool, typer.Option("--fair-coins", help="With --stopping: add chains of fair coins only.")
    ] = False,
    under: common.Under = None,
    player: common.Player = None,
    normalize: common.Normalize = False,
    rationalize: common.Rationalize = False,
) -> int:
    """Write a game as JSON, or the game to which a model's property, or a parity game or the like, reduces.

    That game and the file from 'solve -o' are what 'python -m proofs_check' checks.
    Without a property, a model is written state by state: as .json, .prism, .drn or .tra.
    A warning names whatever the format cannot hold.

    \b
    Examples:
      exactssg convert figure-1 -o game.json
      exactssg convert figure-1 --stopping -o stopping.json
      exactssg convert dice.prism --const N=3 --property '<<P1>> Pmax=? [F "p1win"]' -o game.json
      exactssg convert saved.json -o model.prism
    """
    if target and output:
        raise InputError("give the output once, either as an argument or with -o")
    if fair_coins and not stopping:
        raise InputError("it goes with --stopping", source="--fair-coins")
    destination = target or output or "-"
    check_writable(destination, path, props, under)
    standard_output = sys.stdout  # taken now, since ``working`` redirects it
    with common.showing_progress():
        is_model = common.is_model(path, properties, props, constants, rationalize, under)
        if is_model or common.is_model_file(path):
            from exactssg.answers import answer
            from exactssg.cli.models import Question
            from exactssg.interop.exports.files import save_model

            question = Question(
                path, properties, props, constants, normalize, rationalize, None, under, player
            )
            if not (properties or props or stopping):
                graph, _ = question.built("convert")
                with redirect_stdout(standard_output):
                    save_model(graph, destination)
                return exits.HOLDS
            # A nested operator's answer shapes the game around it, so converting means solving.
            found = question.answer("convert", solver=solve, reduces=True)
            game, about = found.solution.game, answer.about(found)
        else:
            game, about = common.game_from(path, normalize), None
        if stopping:
            game, about = to_stopping(game, fair_coins=fair_coins), None
    save_game(game, destination, about)
    return exits.HOLDS
