"""Inspections, plays and explanations, as blocks for the terminal and the notebook, and as JSON."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import singledispatch
from typing import Any

from exactssg.answers.losses import Loss
from exactssg.api.looking import Inspection
from exactssg.building.names import Valuation, read_value
from exactssg.insight.chains import Play
from exactssg.insight.explanation import Explanation
from exactssg.insight.simulation import Plays
from exactssg.views.answers import answer_json, value_text
from exactssg.views.blocks import Block, Table, as_text
from exactssg.views.wording import decimal_text, label, label_between, plural
from proofs_check.frontends.prism.interpreter import valuation
from proofs_check.kernel.numbers import is_infinite
from proofs_check.reading.rationals import exact_text

_LISTED_PLAYS, _LISTED_STEPS, LISTED_LOSSES = 5, 40, 5
_OUTCOMES = {
    "over": "the property is settled",
    "absorbed": "it stays there",
    "endless": "it goes on like this for ever",
    "unfinished": "cut off",
}


@singledispatch
def blocks_of(item: object) -> Iterator[Block]:
    raise TypeError(item)


def text_of(item: object) -> str:
    return as_text(blocks_of(item))


@blocks_of.register
def _inspection(inspection: Inspection) -> Iterator[Block]:
    return _state(inspection.facts) if "state" in inspection.facts else _model(inspection.facts)


def _model(facts: Mapping[str, Any]) -> Iterator[Block]:
    sizes = (plural(facts[f"{noun}s"], noun) for noun in ("state", "choice", "transition"))
    lines = [f"{facts['type']}: {', '.join(sizes)}"]
    if facts["constants"]:
        lines.append(
            "Constants: " + ", ".join(f"{name}={value}" for name, value in facts["constants"].items())
        )
    for title in ("initial", "deadlocks"):
        count, first = facts[title].values()
        more = f", … {count - len(first):,} more" * (count > len(first))
        lines.append(f"{title.capitalize()}: {', '.join(first) or 'none'}{more}")
    if facts["fixed"]:
        lines.append(f"A policy fixes the move in {plural(facts['fixed'], 'state')}.")
    if facts["normalized"]:
        lines.append(f"Rescaled to sum to 1: {plural(facts['normalized'], 'distribution')}.")
    if change := facts["largest_change"]:
        size = f"{float(Fraction(change['size'])):.1e}"
        lines.append(f"Largest change of a float: {size}, from {change['float']} to {change['fraction']}.")
    rows = [
        *(("variable", x, "{} to {}".format(*own).lower()) for x, own in facts["variables"].items()),
        *(("player", x, f"chooses in {plural(own, 'state')}") for x, own in facts["players"].items()),
        *(("label", x, f"holds in {plural(own, 'state')}") for x, own in facts["labels"].items()),
        *(
            ("reward", own["name"] or "", "{least} to {most} a step".format(**own))
            for own in facts["rewards"]
        ),
    ]
    yield from (lines, Table(("Kind", "Name", "In the states built"), rows))
    yield [f"Warning: {warning}" for warning in facts["warnings"]]


def _worth(facts: Mapping[str, Any]) -> str:
    if "lower" not in facts:
        return ""
    return f"  worth {label_between(read_value(facts['lower']), read_value(facts['upper']))}"


def _earning(amounts: Mapping[str, str]) -> str:
    return "".join(f"  {name}: {amount}" for name, amount in amounts.items())


def _state(facts: Mapping[str, Any]) -> Iterator[Block]:
    marks = [f'"{name}"' for name in facts["labels"]] + [x for x in ("initial", "deadlock") if facts[x]]
    lines = [f"State {facts['state']}{_worth(facts)}"]
    lines += [f"  {', '.join(marks)}{_earning(facts['rewards'])}"] * bool(marks or facts["rewards"])
    if facts.get("settled"):
        lines.append("  The property is settled here, so no move matters.")
    elif facts["player"] is not None:
        aim = f", to {'max' if facts['maximizing'] else 'min'}imize" if "maximizing" in facts else ""
        lines.append(f"  Player {facts['player']} chooses{aim}.")
    yield lines
    for choice in facts["choices"]:
        mark = "  ← chosen" if choice.get("chosen") and len(facts["choices"]) > 1 else ""
        yield [
            f"{_action(choice['action'] or 'It stays')}{_worth(choice)}{_earning(choice['rewards'])}{mark}",
            *(f"  {line}" for line in choice["source"]),
            *(f"  {own['probability']} → {own['state']}{_worth(own)}" for own in choice["to"]),
        ]


def _action(text: str) -> str:
    return f"action {text}" if text.isdigit() else text.partition(" -> ")[0]


def _change(before: Hashable, after: Hashable) -> str:
    """Of a state with many variables, only those that change."""
    if not (isinstance(before, Valuation) and isinstance(after, Valuation)) or len(after) <= 3:
        return str(after)
    changed = {name: value for name, value in vars(after).items() if vars(before)[name] != value}
    return valuation(changed, changed.values())[1:-1] or "no change"


def _play_lines(play: Play, title: str) -> list[str]:
    lines = []
    for step, after in zip(play.steps, play.states[1:]):
        action = "" if step.action is None else _action(str(step.action))
        words = [f"{step.player}: {action}" if step.player else action]
        words += [f"earns {label(step.reward)}"] if step.reward else []
        words += [f"chance {label(step.probability)}"] * (step.probability != 1)
        lines.append(
            f"  {', '.join(filter(None, words))} → {_change(step.state, after)}".replace("   →", "  →")
        )
    if len(lines) > _LISTED_STEPS:
        half = _LISTED_STEPS // 2
        lines[half:-half] = [f"  … {plural(len(lines) - 2 * half, 'more step')}"]
    pays = "" if play.payoff is None or play.outcome in ("won", "lost") else f"; it pays {label(play.payoff)}"
    ending = f"  After {plural(len(play.steps), 'step')}: {_OUTCOMES.get(play.outcome, play.outcome)}{pays}."
    return [f"{title}, from {play.states[0]}", *lines, ending]


@blocks_of.register
def _plays(plays: Plays) -> Iterator[Block]:
    for number, play in enumerate(plays[:_LISTED_PLAYS] if len(plays) <= _LISTED_PLAYS else plays[:1], 1):
        yield _play_lines(play, f"Play {number}")
    outcomes = Counter(play.outcome for play in plays)
    counts = ", ".join(f"{count:,} {outcome}" for outcome, count in outcomes.most_common())
    steps = sum(len(play.steps) for play in plays) / len(plays)
    lines = [f"{plural(len(plays), 'play')} of seed {plays.seed}: {counts}; {steps:,.1f} steps on average."]
    if plays.answer is not None and plays.mean is not None:
        lines.append(f"The mean payoff of this sample is {decimal_text(plays.mean, 5)}.")
        lines.append(f"Certified: {plays.answer.property} is {value_text(plays.answer)}")
    yield lines


@blocks_of.register
def _explanation(explanation: Explanation) -> Iterator[Block]:
    answer, value, plays = explanation.answer, label_between(*explanation.bounds), explanation.plays
    lines = [f"{answer.property} is {value_text(answer)}"]
    if not answer.internal.query.bare or answer.holds is not None or len(answer.internal.graph.initial) > 1:
        lines.append(f"Its last operator is worth {value} where these plays start.")
    yield lines
    for number, play in enumerate(plays, 1):
        yield _play_lines(play, f"Play {number}, of probability {label(play.probability)}")
    if plays and not is_infinite(explanation.covered):
        chance = label(sum((play.probability for play in plays), Fraction(0)))
        subject = "These plays make" if plays[1:] else "This play makes"
        having = f", with probability {chance}" * any(play.payoff != 1 for play in plays)
        yield [f"{subject} up {label(explanation.covered)} of {value}{having}."]
    elif not plays:
        yield ["Under optimal strategies, no play adds to the value."]
    for play in explanation.others:
        yield _play_lines(
            play,
            f"{'The likeliest other play' if plays else 'A play'}, of probability {label(play.probability)}",
        )


def loss_blocks(losses: Sequence[Loss], is_exact: bool) -> Iterator[Block]:
    if not losses:
        yield [
            "The policy is optimal in every state"
            + "." * is_exact
            + ", within the precision." * (not is_exact)
        ]
        return
    yield [f"The policy loses in {plural(len(losses), 'state')}, and most in:"]
    yield [
        f"  {own.state}: loses {label(own.loss)}, with {label(own.value)} for {label(own.optimum)}; it takes "
        + (
            f"{own.action}, and loses later"
            if own.best == own.action
            else f"{own.action}, and {own.best} is optimal"
        )
        for own in losses[:LISTED_LOSSES]
    ]


def loss_json(loss: Loss) -> dict[str, str]:
    return {name: exact_text(own) for name, own in loss._asdict().items()}


def _play_json(play: Play) -> dict[str, Any]:
    steps = [
        {x: own if own is None else exact_text(own) for x, own in step._asdict().items()}
        for step in play.steps
    ]
    payoff = None if play.payoff is None else exact_text(play.payoff)
    ending = {"end": str(play.end), "outcome": play.outcome, "payoff": payoff}
    return {"steps": steps, **ending, "probability": exact_text(play.probability)}


def plays_json(plays: Plays) -> dict[str, Any]:
    mean, answer = plays.mean, plays.answer
    about = {
        "mean": None if mean is None else exact_text(mean),
        "result": None if answer is None else answer_json(answer),
    }
    return {"seed": plays.seed, **about, "plays": list(map(_play_json, plays))}


def explanation_json(explanation: Explanation) -> dict[str, Any]:
    return {
        "result": answer_json(explanation.answer),
        "bounds": list(map(exact_text, explanation.bounds)),
        "covered": exact_text(explanation.covered),
        "plays": list(map(_play_json, explanation.plays)),
        "others": list(map(_play_json, explanation.others)),
    }
