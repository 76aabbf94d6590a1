"""The ``audit`` command, which checks the trace of a run."""

from typing import Annotated

import typer

from exactssg.cli import common
from exactssg.cli.reports import present_report
from exactssg.core.output import check_writable
from exactssg.paper.campaigns import auditing
from exactssg.paper.campaigns.plan import Plan


def audit(
    game: common.GameArgument,
    trace: Annotated[
        str, typer.Argument(help="A trace in JSON Lines, from 'solve --trace' or from your own solver.")
    ],
    claims: common.Claims = None,
    ignore_hypotheses: common.IgnoreHypotheses = False,
    plugins: common.Plugins = None,
    page: common.ReportFile = None,
    normalize: common.Normalize = False,
    as_json: common.Json = False,
) -> int:
    """Check a solver's trace: its values, its steps, and the paper's claims on it.

    \b
    Example:
      exactssg solve figure-3 --algorithm decreasing-fixed-set --trace run.jsonl
      exactssg audit figure-3 run.jsonl --report run.html
    """
    check_writable(page, game, trace)
    common.refuse_shared_stream(as_json, page)
    plugin_claims = common.activate_plugins(plugins)
    with common.showing_progress():
        chosen = claims or [*Plan.claims, *plugin_claims]
        report = auditing.audit(
            common.game_from(game, normalize), trace, chosen, ignore_hypotheses=ignore_hypotheses
        )
    return present_report(report, as_json, page, f"Audit of {trace}")
