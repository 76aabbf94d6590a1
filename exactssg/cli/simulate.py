"""The ``simulate`` command, which samples plays of a model."""

from typing import Annotated

import typer

from exactssg.cli import common, exits, supervision


def simulate(
    path: common.ModelArgument,
    listed: common.PropsArgument = None,
    properties: common.Properties = None,
    props: common.PropertyFile = None,
    constants: common.Constants = None,
    plays: Annotated[
        int, typer.Option(min=1, help="How many plays. With more than five, only the first is shown.")
    ] = 1,
    steps: Annotated[int, typer.Option(min=0, help="Cut a play off after this many steps.")] = 1000,
    seed: common.Seed = 0,
    state: common.From = None,
    under: common.Under = None,
    player: common.Player = None,
    precision: common.Precision = None,
    time_limit: common.TimeLimit = None,
    normalize: common.Normalize = False,
    rationalize: common.Rationalize = False,
    as_json: common.Json = False,
) -> int:
    """Sample plays of a model. They illustrate a value, and prove nothing.

    The players follow the strategy file of --under. Where it has no move, they play optimally for the
    property, or with --precision that close to it. Without a property they play at random.

    \b
    Examples:
      exactssg simulate dice.prism --const N=3 --property '<<P1>> Pmax=? [F "p1win"]' --plays 1000
      exactssg simulate dice.prism --const N=3 --under mine.json --seed 7
    """
    from exactssg.api import looking
    from exactssg.cli.models import Question
    from exactssg.views.plays import plays_json

    props = common.property_file(listed, props)
    question = Question(path, properties, props, constants, normalize, rationalize, precision, under, player)
    with supervision.time_limit(time_limit), common.showing_progress():
        sample = looking.simulate(question.subject("simulate"), plays, seed=seed, steps=steps, start=state)
    if as_json:
        common.print_json(plays_json(sample))
    else:
        print(sample)
    return exits.HOLDS
