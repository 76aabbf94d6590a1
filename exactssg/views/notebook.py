"""HTML fragments, for Jupyter and for the report. Without Graphviz they leave out the pictures."""

import re
from dataclasses import replace
from functools import singledispatch
from html import escape
from importlib.util import find_spec

from exactssg.answers.answer import Answer
from exactssg.api.looking import inspect
from exactssg.api.model import Model
from exactssg.building.names import names_of
from exactssg.core.display import Printed
from exactssg.core.game import Game, summary
from exactssg.core.solution import Solution
from exactssg.paper.campaigns.report import Counterexample, Report
from exactssg.views import report_wording, wording
from exactssg.views.answers import answer_lines
from exactssg.views.blocks import as_html, html_table, picture, text
from exactssg.views.game_scenes import scene_of, witness_scenes
from exactssg.views.model_scenes import answer_scene, bare_scene
from exactssg.views.reports import blocks_of
from exactssg.views.scene import MOST_VERTICES
from exactssg.views.wording import plural
from proofs_check.paper.claims import CLAIMS

_MOST_BRANCHES = 80
_COLOURS = {"holds": "#1a7f37", "violated": "#d11a1a", "not exercised": "#9a6700"}


@singledispatch
def html_of(item: object) -> str:
    return text(repr(item))


def formula(content: str) -> str:
    """``S_σ`` and ``T_{i+1}`` get real subscripts. A name such as ``max_vertices`` stays as it is."""
    subscripted = r"(?<!\w)([^\W\d_])_(?:\{([^{}]*)\}|([^\W_]′*)(?!\w))"
    return re.sub(subscripted, lambda found: f"{found[1]}<sub>{found[2] or found[3]}</sub>", text(content))


@html_of.register
def game_html(game: Game) -> str:
    return f"<p>Game of {summary(game)}</p>" + (
        picture(scene_of(game, None)) if len(game) <= MOST_VERTICES else ""
    )


@html_of.register
def solution_html(solution: Solution) -> str:
    game = solution.game
    effort = plural(solution.evaluations, "evaluation")
    heading = f"<p>Certified solution by {text(solution.algorithm)}, {effort}; {summary(game)}</p>"
    if len(game) <= MOST_VERTICES and find_spec("pygraphviz"):
        return heading + picture(scene_of(game, solution))
    rows = [[text(cell) for cell in wording.solution_cells(solution, x)] for x in range(min(len(game), 20))]
    more = f"<p>… and {len(game) - len(rows):,} more</p>" if len(game) > len(rows) else ""
    return heading + html_table(wording.SOLUTION_COLUMNS, rows) + more


@html_of.register
def printed_html(item: Printed) -> str:
    return as_html(blocks_of(item))


@html_of.register
def model_html(model: Model) -> str:
    is_small = len(model) <= MOST_VERTICES and len(model.internal.graph.targets) <= _MOST_BRANCHES
    figure = picture(bare_scene(names_of(model.internal.graph), None, MOST_VERTICES)) if is_small else ""
    return printed_html(inspect(model)) + figure


@html_of.register
def answer_html(answer: Answer) -> str:
    """A picture needs the values in all states, which under a step bound or a precision could take long."""
    is_quick = answer.states <= MOST_VERTICES and answer.internal.precision is None
    is_quick &= all(game.operator.path.last <= MOST_VERTICES for game in answer.internal.games)
    figure = picture(answer_scene(answer, None, MOST_VERTICES)) if is_quick else ""
    return as_html([[answer.property, *answer_lines(answer)]]) + figure


def witness_html(witness: dict[str, object]) -> str:
    return "<pre>" + "\n".join(map(escape, report_wording.witness_lines(witness))) + "</pre>"


@html_of.register
def counterexample_html(found: Counterexample) -> str:
    scenes = witness_scenes(found.game, found.witness, None, MOST_VERTICES)
    return (
        f"<h3>Counterexample to {text(found.claim)}</h3>"
        + f"<p>{summary(found.game)}, shrunk from {text(found.origin)}</p>"
        + "".join(picture(replace(scene, caption=title)) for title, scene in scenes.items())
        + witness_html(found.witness | {"replay": found.replay})
    )


@html_of.register
def report_html(report: Report) -> str:
    rows = []
    for name, tally in report_wording.shown_claims(report).items():
        claim, (*cells, result) = CLAIMS[name], report_wording.claim_cells(tally)
        about = f"<b>{text(name)}</b>{' (binary games)' * claim.binary}<br>{formula(claim.statement)}"
        about += f" <small>{report_wording.coverage(tally)}</small>"
        about += (
            f"<br><small>Non-trivial when {formula(claim.nontrivial)}.</small>" if claim.nontrivial else ""
        )
        rows.append(
            [text(claim.number), about, *cells, f'<b style="color:{_COLOURS[tally.status]}">{result}</b>']
        )
    parts = [
        f"<p><b>{report_wording.headline(report)}</b></p>",
        html_table(("No.", "Claim", *report_wording.CLAIM_COLUMNS), rows),
    ]
    parts += [f"<p><small>{formula(note)}</small></p>" for note in report_wording.notes(report)]
    shrunk = {found.claim: found for found in report.counterexamples}
    for name, tally in report.claims.items():
        if name in shrunk:
            parts.append(counterexample_html(shrunk[name]))
        elif tally.violations:
            parts.append(f"<h3>First violation of {text(name)}</h3>{witness_html(tally.witnesses[0])}")
    return "\n".join(parts)
