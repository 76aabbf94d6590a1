"""Hold another tool's answer on a model against entries that the checker has accepted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from proofs_check.certificates.tables import Memory
from proofs_check.digits import between, decimal, show
from proofs_check.frontends.prism.expressions import State
from proofs_check.frontends.systems import System
from proofs_check.properties.intervals import Interval
from proofs_check.verdicts.certificates import ModelVerdict
from proofs_check.verdicts.entries import Checker
from proofs_check.verdicts.gaps import bound, distance, worst_of
from proofs_check.verdicts.results import Flawed, Number, exactly
from proofs_check.verdicts.screening import Screened
from proofs_check.verdicts.solutions import ToleranceVerdict

Value = Number | bool


@dataclass(frozen=True)
class AnswerVerdict(ModelVerdict, ToleranceVerdict):
    """``vertex`` is a state's valuation, and ``switch`` a better action there."""


class Finding(NamedTuple):
    """The worst of one part of an answer."""

    part: str
    text: str
    gap: Number = Fraction(0)
    state: str | None = None
    condition: str = "wrong-value"
    better: str | None = None
    figure: str | None = None  # the verdict's field for the gap. Without one, no tolerance covers it
    gaps: Sequence[tuple[str, Number]] = ()  # by state


def verdict(findings: Sequence[Finding], tolerance: Fraction | None) -> AnswerVerdict:
    failed = [found for found in findings if found.gap > ((found.figure and tolerance) or 0)]
    worst = max(failed or findings, key=lambda found: found.gap)
    reason = "; ".join(found.text for found in failed or findings)
    if tolerance is not None and worst.figure:
        reason = f"{'outside' if failed else 'within'} the tolerance of {show(tolerance)}: {reason}"
    error, max_loss, min_loss = (
        max((found.gap for found in findings if found.figure == figure), default=None)
        for figure in ("error", "max_loss", "min_loss")
    )
    outside = (state for found in failed for state, gap in found.gaps if gap > (tolerance or 0))
    return AnswerVerdict(
        not failed,
        reason,
        worst.state,
        ("tolerance" if tolerance is not None and worst.figure else worst.condition) if failed else None,
        worst.better if failed else None,
        error,
        max_loss,
        min_loss,
        tuple(dict.fromkeys(outside)),
        judged=tuple(found.part for found in findings),
    )


def initial_finding(
    checker: Checker,
    reported: Sequence[tuple[State, Value]],
    tolerance: Fraction | None,
    screened: Screened | None,
) -> Finding:
    """As in PRISM, a condition is true of a model if it holds in all its initial states."""
    if checker.query.answer.type == "bool" and not checker.result():
        reported = [next(pair for pair in reported if not checker.bounds_in(pair[0])[1])]
    return value_finding(checker, reported, tolerance, screened)._replace(
        part=f"the value of {_subject(checker)}"
    )


def value_finding(
    checker: Checker,
    reported: Sequence[tuple[State, Value]],
    tolerance: Fraction | None,
    screened: Screened | None = None,
) -> Finding:
    """``reported`` may be only the suspects and the doubtful among those ``screened``."""
    part, describe = (
        f"the values of {_states(screened.total if screened else len(reported))}",
        checker.system.describe,
    )
    is_condition = checker.query.answer.type == "bool"
    bounds = [checker.bounds_in(state) for state, _ in reported]
    errors = [distance((value, value), true) for (_, value), true in zip(reported, bounds)]
    index, gap, gaps = _decided(errors, tolerance)
    if screened and screened.total > len(reported) and screened.rest > gap:
        text = f"the worst value is off by {bound(screened.rest, (0, screened.rest))}"
        return Finding(part, text, screened.rest, describe(reported[index][0]), figure="error")
    if not gap:
        return Finding(part, "every value is exact", figure=None if is_condition else "error")
    (state, value), (lower, upper) = reported[index], bounds[index]
    if is_condition:
        text = f"the property is {shown(lower)} in state {describe(state)}, not {shown(value)}"
        return Finding(part, text, gap, describe(state))
    if lower == upper:
        worth = f"is worth {shown(lower)}, not {shown(value)} (off by {shown(gap, 4)})"
    else:
        worth = f"is {between(lower, upper)} and given as {shown(value)} (off by {bound(gap, errors[index])})"
    text = f"at worst, state {describe(state)} {worth}"
    if screened and screened.outside > len(reported):
        text += f"; {screened.outside:,} states are outside, and the first are listed"
    listed = [(describe(other), off) for (other, _), off in zip(reported, gaps) if off]
    return Finding(part, text, gap, describe(state), figure="error", gaps=listed)


def _decided(gaps: Sequence[Interval], tolerance: Fraction | None) -> tuple[int, Number, list[Number]]:
    if (found := worst_of(gaps, tolerance or 0)) is None:
        raise Flawed("the bounds are too wide to judge the answer", None, "undecided")
    ends = list(map(exactly, found[1]))
    return found[0], ends[found[0]], ends


def _subject(checker: Checker) -> str:
    report = checker.query.report
    return "the filter's states" if report and report.kind == "range" else "the initial state"


def range_finding(checker: Checker, reported: tuple[Number, Number]) -> Finding:
    """The values must be exact."""
    result, part = checker.result(), f"the range over {_subject(checker)}"
    if isinstance(result, bool) or not result.is_exact:
        raise Flawed("the bounds are too wide to judge the answer", None, "undecided")
    if not (gap := exactly(max(distance((a, a), (b, b))[0] for a, b in zip(reported, result)))):
        return Finding(part, "both ends of the range are exact", figure="error")
    text = "the values range from {} to {}, not from {} to {}".format(*map(shown, (*result[:2], *reported)))
    return Finding(part, text, gap, figure="error")


def bounds_finding(checker: Checker, reported: Mapping[str, Number]) -> Finding:
    """It has a gap unless the certified bounds lie within those reported, wherever the result is about."""
    part = f"the {' and '.join(reported)} bound{'s' * (len(reported) > 1)} of {_subject(checker)}"
    for state in checker.answering:
        lower, upper = checker.bounds_in(state)
        ends = (reported.get("lower", lower), lower), (upper, reported.get("upper", upper))
        if gap := max(distance((a, a), (b, b))[0] if a > b else 0 for a, b in ends):
            name = checker.system.describe(state)
            return Finding(
                part, f"state {name} is worth {between(lower, upper)}, outside the bounds", gap, name
            )
    return Finding(part, "the bounds hold")


def illegal_move(system: System, state: State, written: str) -> Finding:
    actions = ", ".join(dict.fromkeys(choice.action or "[]" for choice in system.step(state).choices))
    text = f"state {system.describe(state)} has no {written}, only {actions}"
    return Finding("the strategy", text, Fraction(1), system.describe(state), "illegal-move")


def strategy_finding(
    optimal: Checker,
    held: Checker,
    moves: Sequence[tuple[State, Memory, int]],
    maximizing: bool,
    tolerance: Fraction | None,
    is_whole: bool,
) -> Finding:
    """``held`` has the values when a side must make ``moves``: at a state and a step, a choice."""
    system, index = optimal.system, len(optimal.query.operators) - 1
    negated, is_mirrored = (operator := optimal.query.operators[index]).negated, operator.is_mirrored
    side = "max" if maximizing != (negated or is_mirrored) else "min"
    part = f"the {side}imizing strategy in {_states(len({state for state, _, _ in moves}))}"

    def bounds(checker: Checker, state: State, memory: Memory) -> Interval:
        lower, upper = map(exactly, checker.entry(index, state, memory)[:2])
        return (negated - upper, negated - lower) if negated or is_mirrored else (lower, upper)

    losses = [distance(bounds(optimal, x, t), bounds(held, x, t)) for x, t, _ in moves]
    place, loss, _ = _decided(losses, tolerance)
    if not loss:
        how = "is optimal" if is_whole else "is incomplete, and can be completed to an optimal one"
        return Finding(part, f"the {side}imizing strategy {how}", figure=f"{side}_loss")
    if not losses[place][0] or (tolerance and losses[place][0] < loss <= tolerance):
        text = f"the {side}imizing strategy loses {bound(loss, losses[place])}"
        return Finding(part, text, loss, system.describe(moves[place][0]), figure=f"{side}_loss")

    def is_to_blame(state: State, steps: Memory, choice: int) -> bool:
        """A move may only lead to a poor one. Among those that lose most, one is poor itself."""
        judge = held if maximizing else optimal  # a maximizer's move may look best and still go in circles
        best = optimal.entry(index, state, steps).move
        worths = judge.worths(index, judge.row_of(index, state, steps))
        better, own = worths[best % len(worths)], worths[choice % len(worths)]
        return bool(better[0] > own[1] if maximizing else better[1] < own[0])

    worst = (
        i
        for i, (least, most) in enumerate(losses)
        if most >= loss and (least == loss or least > (tolerance or 0))
    )
    place = next((i for i in worst if is_to_blame(*moves[i])), place)
    (state, steps, choice), loss = moves[place], losses[place][0]
    best = optimal.entry(index, state, steps).move
    better = _action(system, state, best) if best != choice else None
    worth, got = (between(*bounds(checker, state, steps)) for checker in (optimal, held))
    lost = between(loss, loss) if loss == losses[place][1] else bound(loss, losses[place])
    when = operator.memory_text(steps) * (steps > 0)
    text = f"state {system.describe(state)}{when} is worth {worth}, "
    text += f"but the strategy secures {got} and so loses {lost}"
    text += f": it takes {_action(system, state, choice)}, and {better} is better" * bool(better)
    return Finding(part, text, loss, system.describe(state), "poor-move", better, f"{side}_loss")


def _action(system: System, state: State, move: int) -> str:
    actions = [choice.action or "[]" for choice in system.step(state).choices]
    return actions[move] + f" (choice number {move})" * (actions.count(actions[move]) > 1)


def _states(count: int) -> str:
    return f"{count:,} state{'s' * (count != 1)}"


def shown(value: Value, digits: int = 17) -> str:
    """A rounded value is a long fraction that tells a reader little."""
    if isinstance(value, bool | float) or value.denominator <= 10**6:
        return str(value).lower()
    rounded = decimal(value, digits)
    return f"{'' if Fraction(rounded) == value else 'about '}{rounded:g}"
