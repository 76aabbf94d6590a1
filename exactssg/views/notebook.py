"""HTML fragments, for Jupyter and for the report. Without Graphviz they leave out the pictures."""

import re
from collections.abc import Iterable, Sequence
from functools import singledispatch
from html import escape
from importlib.util import find_spec

from exactssg.campaigns.report import Counterexample, Report
from exactssg.core.game import Game, summary
from exactssg.core.solution import Solution
from exactssg.views import report_wording, wording
from exactssg.views.dot import inline_svg
from exactssg.views.scene import MOST_VERTICES, Scene, scene_of
from exactssg.views.wording import plural
from proofs_check.claims import CLAIMS
from proofs_check.errors import printable

_COLOURS = {"holds": "#1a7f37", "violated": "#d11a1a", "not exercised": "#9a6700"}
_LEFT = ' style="text-align:left"'


@singledispatch
def html_of(item: object) -> str:
    return text(repr(item))


def text(content: object) -> str:
    return escape(printable(str(content)))


def formula(content: str) -> str:
    """``S_σ`` and ``T_{i+1}`` get real subscripts. A name such as ``max_vertices`` stays as it is."""
    subscripted = r"(?<!\w)([^\W\d_])_(?:\{([^{}]*)\}|([^\W_]′*)(?!\w))"
    return re.sub(subscripted, lambda found: f"{found[1]}<sub>{found[2] or found[3]}</sub>", text(content))


def picture(scene: Scene) -> str:
    return (
        inline_svg(scene) if find_spec("pygraphviz") else "<p>Pictures need the <code>viz</code> extra.</p>"
    )


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head = "".join(f"<th{_LEFT}>{text(heading)}</th>" for heading in headings)
    body = "".join(f"<tr>{''.join(f'<td{_LEFT}>{cell}</td>' for cell in row)}</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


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
    return heading + _table(wording.SOLUTION_COLUMNS, rows) + more


def witness_html(witness: dict[str, object]) -> str:
    return "<pre>" + "\n".join(map(escape, report_wording.witness_lines(witness))) + "</pre>"


@html_of.register
def counterexample_html(found: Counterexample) -> str:
    """The game under each strategy that the witness names, or bare if it names none."""
    figures = []
    for key, item in found.witness.items():
        if report_wording.is_strategy(item):
            scene = scene_of(found.game, {"max_strategy": item["strategy"]})
            scene.fault, scene.caption = None, key
            figures.append(picture(scene))
    return (
        f"<h3>Counterexample to {text(found.claim)}</h3>"
        + f"<p>{summary(found.game)}, shrunk from {text(found.origin)}</p>"
        + "".join(figures or [picture(scene_of(found.game, None))])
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
        _table(("No.", "Claim", *report_wording.CLAIM_COLUMNS), rows),
    ]
    parts += [f"<p><small>{formula(note)}</small></p>" for note in report_wording.notes(report)]
    shrunk = {found.claim: found for found in report.counterexamples}
    for name, tally in report.claims.items():
        if name in shrunk:
            parts.append(counterexample_html(shrunk[name]))
        elif tally.violations:
            parts.append(f"<h3>First violation of {text(name)}</h3>{witness_html(tally.witnesses[0])}")
    return "\n".join(parts)
