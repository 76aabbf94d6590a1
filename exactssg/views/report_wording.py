"""A report's cells, notes and witnesses as text, for the terminal and for HTML."""

from collections.abc import Iterator, Mapping
from typing import Any

from exactssg.paper.campaigns.report import Report
from exactssg.views.wording import plural
from proofs_check.errors import printable
from proofs_check.paper.claims import CLAIMS
from proofs_check.paper.claims.tally import Tally

CLAIM_COLUMNS = ("Checked", "Non-trivial", "Closest", "Result")


def shown_claims(report: Report) -> dict[str, Tally]:
    """An audit leaves out those that its run gave no instance."""
    return {name: tally for name, tally in report.claims.items() if tally.checked or not report.is_audit}


def claim_cells(tally: Tally) -> tuple[str, ...]:
    closest = "{} of {}".format(*tally.closest) if tally.closest else ""
    result = f"VIOLATED {tally.violations:,}×" if tally.violations else tally.status
    return f"{tally.checked:,}", f"{tally.nontrivial:,}", closest, result


def coverage(tally: Tally) -> str:
    examined = tally.whole_space_games or tally.sampled_games
    return f"({tally.whole_space_games:,} whole, {tally.sampled_games:,} sampled)" if examined else ""


def headline(report: Report) -> str:
    statuses = [tally.status for tally in report.claims.values()]
    words = {"holds": "held", "violated": "violated", "not exercised": "not exercised"}
    counts = ", ".join(
        f"{statuses.count(status)} {word}" for status, word in words.items() if status in statuses
    )
    return f"{plural(report.games, 'game')}, {plural(len(statuses), 'check')}: {counts}"


def notes(report: Report) -> Iterator[str]:
    shown = shown_claims(report)
    if folded := [CLAIMS[name].number or name for name in report.claims if name not in shown]:
        yield f"No instance in this run: {', '.join(folded)}."
    if any(tally.closest for tally in shown.values()):
        yield "Closest: the nearest that a count came to its bound."
    if any(map(coverage, shown.values())):
        yield "Whole, sampled: games examined on all their strategies, and on a seeded sample."
    if report.not_judged:
        yield f"Not judged: {'; '.join(report.not_judged)}."
    if report.ignore_hypotheses:
        yield "Hypotheses were ignored, so a violation may only show that a hypothesis is needed."
    if skipped := max((tally.skipped_games for tally in report.claims.values()), default=0):
        yield f"Claims with a hypothesis, such as a binary game, skipped up to {plural(skipped, 'game')}."
    for name, tally in report.claims.items():
        if CLAIMS[name].note and tally.checked:
            yield CLAIMS[name].note


def is_strategy(item: object) -> bool:
    """Is this part of a witness a strategy with its values?"""
    return isinstance(item, dict) and item.keys() == {"strategy", "switch_set", "values"}


def witness_lines(witness: Mapping[str, Any]) -> Iterator[str]:
    for key, item in witness.items():
        if is_strategy(item):
            yield f"{key}: {_inline(item['strategy'], ' → ')}, switch set {_inline(item['switch_set'])}"
            yield f"  values {_inline(item['values'], ' = ')}"
        elif item is not None:
            yield f"{key}: {_inline(item) if isinstance(item, dict | list) else printable(str(item))}"


def _inline(item: Any, arrow: str = ": ", most: int = 16) -> str:
    if isinstance(item, dict):
        entries = [f"{printable(key)}{arrow}{_inline(value)}" for key, value in item.items()]
    elif isinstance(item, list):
        entries = [_inline(value) for value in item]
    else:
        text = printable(str(item))
        return text if len(text) <= 60 else f"{text[:25]}…{text[-25:]}"
    return "{" + ", ".join(entries[:most] + [f"… {len(entries) - most} more"] * (len(entries) > most)) + "}"
