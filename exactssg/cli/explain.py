"""The ``explain`` command, which shows the plays that make up a property's value."""

from typing import Annotated

import typer

from exactssg.cli import common, exits, supervision


def explain(
    path: common.ModelArgument,
    listed: common.PropsArgument = None,
    properties: common.Properties = None,
    props: common.PropertyFile = None,
    constants: common.Constants = None,
    plays: Annotated[int, typer.Option(min=1, help="How many plays to show.")] = 3,
    state: common.From = None,
    under: common.Under = None,
    player: common.Player = None,
    precision: common.Precision = None,
    time_limit: common.TimeLimit = None,
    normalize: common.Normalize = False,
    rationalize: common.Rationalize = False,
    as_json: common.Json = False,
) -> int:
    """Explain a property's value by the likeliest plays that make it up.

    The strategies are optimal, or with --precision that close to it. Plays are ranked in floating point.

    \b
    Example:
      exactssg explain dice.prism --const N=3 --property '<<P1>> Pmax=? [F "p1win"]'
    """
    from exactssg.api import looking
    from exactssg.cli.models import Question
    from exactssg.views.plays import explanation_json

    props = common.property_file(listed, props)
    question = Question(path, properties, props, constants, normalize, rationalize, precision, under, player)
    with supervision.time_limit(time_limit), common.showing_progress():
        explanation = looking.explain(question.answer("explain"), plays, start=state)
    if as_json:
        common.print_json(explanation_json(explanation))
    else:
        print(explanation)
    return exits.HOLDS
