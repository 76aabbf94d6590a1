"""The report as one self-contained HTML page, with a view that steps through a run."""

import json
from collections.abc import Iterator
from importlib.resources import files
from itertools import islice
from typing import Any

from exactssg.core.arena import SINK
from exactssg.core.game import Game, summary
from exactssg.paper.campaigns.report import Report
from exactssg.views.blocks import picture, text
from exactssg.views.game_scenes import Marks, marked, neighbourhood
from exactssg.views.notebook import report_html
from exactssg.views.report_wording import headline
from exactssg.views.wording import label, plural
from proofs_check.errors import printable
from proofs_check.paper.runs.calls import Call, Run
from proofs_check.paper.runs.points import Point

MOST_STEPS = 2000


def report_page(report: Report, title: str) -> str:
    assets = files("exactssg.views")
    stepper = ""
    if report.shown_run is not None:
        script = assets.joinpath("stepper.js").read_text("utf-8")
        stepper = f"{_stepper(*report.shown_run)}<script>{script}</script>"
    if stepper and report.is_audit:
        lead = f'<p><b>{text(headline(report))}</b>. <a href="#claims">See the claims</a></p>'
        body = f'{lead}\n{stepper}\n<h2 id="claims">Claims</h2>\n{report_html(report)}'
    else:
        link = '<p><a href="#run">Step through a run</a></p>' * bool(stepper)
        body = f"{link}\n{report_html(report)}\n{stepper}"
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{text(title)}</title>
<style>{assets.joinpath("page.css").read_text("utf-8")}</style></head>
<body><h1>{text(title)}</h1>
{body}
</body></html>
"""


def _moments(run: Run) -> Iterator[tuple[Call, int, Point]]:
    """Each call's trail, in the order in which it happened."""
    stack = [(run.calls[0], 0)]
    while stack:
        call, index = stack.pop()
        if index < 0:
            yield call, ~index, call.trail[~index]
        elif index < len(call.steps):
            stack += [(call, index + 1), (call, ~index)]
            if isinstance(step := call.steps[index], Call):
                stack.append((step, 0))


def _stepper(game: Game, run: Run) -> str:
    moments = list(islice(_moments(run), MOST_STEPS + 1))
    cut = f" Only its first {MOST_STEPS:,} steps are shown." if len(moments) > MOST_STEPS else ""
    del moments[MOST_STEPS:]
    index, first = game.internal.index, moments[0][2]
    shown = neighbourhood(
        game.internal.arena.successors, min(map(index.__getitem__, first.switch_set), default=None)
    )
    points = {point: number for number, point in enumerate(dict.fromkeys(point for _, _, point in moments))}
    valued = [x for x in shown if game.internal.arena.kinds[x] != SINK]
    values = [{x: label(point.vector[x]) for x in valued} for point in points]
    choosers, calls = (
        [x for x in shown if game.internal.names[x] in first.strategy],
        dict.fromkeys(call for call, _, _ in moments),
    )

    def positions(vertices: Any) -> list[int]:
        return sorted(map(index.__getitem__, vertices))

    def fixed_set(call: Call, step: int) -> list[int] | None:
        """T is set after the second visit. A call that starts at its optimum has one visit, and T."""
        logged = call.sets[step - 1 : step] if step else call.sets[: len(call.trail) == 1]
        return positions(logged[0][1]) if logged else None

    data = {
        "names": {index[name]: printable(name) for name in game.max_vertices},
        "points": [
            {"values": labels, "moves": {x: index[point.strategy[game.internal.names[x]]] for x in choosers}}
            for point, labels in zip(points, values)
        ],
        "calls": {
            call.id: {
                "depth": call.depth,
                "fix": positions(call.fix),
                "children": [c.id for c in call.children],
            }
            for call in run.calls[: max(call.id for call in calls) + 1]
        },
        "steps": [
            {
                "call": call.id,
                "point": points[point],
                "S": positions(call.switch_set(point)),
                "T": fixed_set(call, step),
            }
            for call, step, point in moments
        ],
    }
    widest = {x: max((labels[x] for labels in values), key=len) for x in valued}
    caption = "bold: MAX's strategy, orange: in S, blue outline: in T, faded: fixed by a caller"
    scene = marked(game, shown, Marks(widest, caption=caption), all_odds=True)
    scene.upright = True
    # With no "<" in it, no name can close the script element.
    payload = json.dumps(data).replace("<", "\\u003c")
    return f"""<section id="run"><h2>A run of {text(run.algorithm)}</h2>
<p>{summary(game)}; {plural(run.evaluations, "evaluation")} in {plural(len(run.calls), "call")}.{cut}</p>
<div id="controls"><button id="back">← Back</button> <button id="forward">Next →</button>
<input id="slider" type="range" min="0" value="0" aria-label="Step"> <span id="position"></span></div>
<div id="panes"><div id="picture">{picture(scene)}</div>
<div id="side"><h3>This call so far</h3><table id="sets"></table>
<h3>Call tree</h3><div id="tree"></div></div></div>
<script id="run-data" type="application/json">{payload}</script></section>"""
