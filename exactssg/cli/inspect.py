"""The ``inspect`` command, which describes a model or one of its states."""

from typing import Annotated

import typer

from exactssg.cli import common, exits, supervision


def inspect(
    path: common.ModelArgument,
    listed: common.PropsArgument = None,
    properties: common.Properties = None,
    props: common.PropertyFile = None,
    constants: common.Constants = None,
    state: Annotated[str | None, typer.Option("--state", metavar="x=1,y=0", help="Show this state.")] = None,
    under: common.Under = None,
    player: common.Player = None,
    precision: common.Precision = None,
    time_limit: common.TimeLimit = None,
    normalize: common.Normalize = False,
    rationalize: common.Rationalize = False,
    as_json: common.Json = False,
) -> int:
    """Show an overview of a model, or one state's choices with their source lines.

    With a property it shows what each choice is worth, by default in the initial state.

    \b
    Examples:
      exactssg inspect dice.prism --const N=3
      exactssg inspect dice.prism --const N=3 --property '<<P1>> Pmax=? [F "p1win"]'
    """
    from exactssg.api import looking
    from exactssg.cli.models import Question

    props = common.property_file(listed, props)
    question = Question(path, properties, props, constants, normalize, rationalize, precision, under, player)
    with supervision.time_limit(time_limit), common.showing_progress():
        inspection = looking.inspect(question.subject("inspect"), state)
    if as_json:
        common.print_json(inspection.facts)
    else:
        print(inspection)
    return exits.HOLDS
