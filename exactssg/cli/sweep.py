"""The ``exactssg sweep`` command."""

from typing import Annotated

import typer

from exactssg.cli import common, supervision
from exactssg.core.output import check_writable


def sweep(
    path: common.ModelArgument,
    listed: common.PropsArgument = None,
    properties: common.Properties = None,
    props: common.PropertyFile = None,
    constants: common.Constants = None,
    precision: common.Precision = None,
    outputs: Annotated[
        list[str] | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help=".csv or .json; or a plot, .svg, .png or .pdf. Repeatable."
        ),
    ] = None,
    resume: Annotated[
        str | None, typer.Option(metavar="FILE", help="Keep finished points here, and go on from them.")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option("--jobs", "-j", min=1, help="Local worker processes.  [default: one a core]")
    ] = None,
    scheduler: common.Scheduler = None,
    is_gate: common.Assert = False,
    time_limit: common.TimeLimit = None,
    normalize: common.Normalize = False,
    rationalize: common.Rationalize = False,
    as_json: common.Json = False,
) -> int:
    """Answer a model's properties over ranges of its constants, as a table, CSV or a plot.

    \b
    Examples:
      exactssg sweep dice.prism dice.props --const N=2:2:20 -o dice.csv -o dice.svg
      exactssg sweep walk.prism walk.props --const N=10:10:100,p=0.1:0.1:0.9 --resume walk.jsonl
    """
    from exactssg.cli.models import Question, status_of
    from exactssg.sweeps.results import require_format
    from exactssg.sweeps.sweep import run_sweep

    question = Question(
        path, properties, common.property_file(listed, props), constants, normalize, rationalize, precision
    )
    check_writable(resume, question.props)
    for output in outputs or ():
        check_writable(output, path, question.props, resume)
        require_format(output)
    common.refuse_shared_stream(as_json, *outputs or ())
    supervision.require_seconds(time_limit)
    with common.showing_progress():
        found = run_sweep(
            path, question.asked, question.given, question.options(), jobs, scheduler, resume, time_limit
        )
    if as_json:
        common.print_json(found.to_json())
    elif "-" not in (outputs or ()):
        print(found)
    for output in outputs or ():
        found.save(output)
    results = found.to_json()["results"]
    return status_of(results, (result["error"] for result in results if "error" in result), is_gate)
