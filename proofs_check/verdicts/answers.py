"""The verdict on another tool's answer to a property: its numbers, compared with verified values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from proofs_check.digits import decimal, interval_text, show
from proofs_check.flaws import Flawed
from proofs_check.frontends.prism.expressions import State
from proofs_check.objectives.objective import Number
from proofs_check.properties.operator_values import exactly
from proofs_check.properties.values import PropertyValues
from proofs_check.verdicts.certificates import ModelVerdict
from proofs_check.verdicts.gaps import Bounds, bound_text, distance, worst_of
from proofs_check.verdicts.screening import Screened
from proofs_check.verdicts.solutions import ToleranceVerdict

Value = Number | bool


@dataclass(frozen=True)
class AnswerVerdict(ModelVerdict, ToleranceVerdict):
    """A verdict on an answer. ``vertex`` is a state's valuation, and ``switch`` a better action there."""


class Finding(NamedTuple):
    """The worst that was found in one part of an answer. A gap of 0 means that the part is exactly right."""

    part: str
    text: str
    gap: Number = Fraction(0)
    state: str | None = None
    condition: str = "wrong-value"
    better: str | None = None
    figure: str | None = None  # the verdict's field for the gap. Without one, no tolerance covers it
    gaps: Sequence[tuple[str, Number]] = ()  # by state


def verdict(findings: Sequence[Finding], tolerance: Fraction | None) -> AnswerVerdict:
    """Return the verdict on an answer, which holds if every finding's gap is 0 or within the tolerance.

    The findings must have been made with the same tolerance, since a gap is only a bound on that side of it.
    """
    allowed = tolerance or 0
    failed = [found for found in findings if found.gap > (allowed if found.figure else 0)]
    worst = max(failed or findings, key=lambda found: found.gap)
    reason, condition = "; ".join(found.text for found in failed or findings), worst.condition
    if tolerance is not None and worst.figure:
        reason = f"{'outside' if failed else 'within'} the tolerance of {show(tolerance)}: {reason}"
        condition = "tolerance"
    error, max_loss, min_loss = (
        max((found.gap for found in findings if found.figure == figure), default=None)
        for figure in ("error", "max_loss", "min_loss")
    )
    outside = (state for found in failed for state, gap in found.gaps if gap > allowed)
    return AnswerVerdict(
        not failed,
        reason,
        worst.state,
        condition if failed else None,
        worst.better if failed else None,
        error,
        max_loss,
        min_loss,
        tuple(dict.fromkeys(outside)),
        judged=tuple(found.part for found in findings),
    )


def initial_finding(
    values: PropertyValues,
    reported: Sequence[tuple[State, Value]],
    tolerance: Fraction | None,
    screened: Screened | None,
) -> Finding:
    """Return the finding on a single result.

    As in PRISM, a condition is true of a model if it holds in all initial states.
    """
    if values.query.answer.type == "bool" and not values.result():
        reported = [next(pair for pair in reported if not values.bounds_in(pair[0])[1])]
    return value_finding(values, reported, tolerance, screened)._replace(
        part=f"the value of {_subject(values)}"
    )


def value_finding(
    values: PropertyValues,
    reported: Sequence[tuple[State, Value]],
    tolerance: Fraction | None,
    screened: Screened | None = None,
) -> Finding:
    """Return the finding on values by state. If they were ``screened``, only those in doubt need be given."""
    part = f"the values of {states_text(screened.total if screened else len(reported))}"
    describe, is_condition = values.system.describe, values.query.answer.type == "bool"
    bounds = [values.bounds_in(state) for state, _ in reported]
    errors = [distance((value, value), true) for (_, value), true in zip(reported, bounds)]
    index, gaps = deciding_gaps(errors, None if is_condition else tolerance)
    gap = gaps[index]
    if screened and screened.total > len(reported) and screened.rest > gap:
        text = f"the worst value is off by {bound_text(screened.rest, (0, screened.rest))}"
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
        off_by = bound_text(gap, errors[index])
        worth = f"is {interval_text(lower, upper)} and given as {shown(value)} (off by {off_by})"
    text = f"at worst, state {describe(state)} {worth}"
    if screened and screened.outside > len(reported):
        text += f"; {screened.outside:,} states are outside, and the first are listed"
    listed = [(describe(other), off) for (other, _), off in zip(reported, gaps) if off]
    return Finding(part, text, gap, describe(state), figure="error", gaps=listed)


def range_finding(values: PropertyValues, reported: tuple[Number, Number]) -> Finding:
    """Return the finding on the least and the greatest value in the initial states, which must be exact."""
    result, part = values.result(), f"the range over {_subject(values)}"
    if isinstance(result, bool) or not result.is_exact:
        raise _too_wide()
    gap = exactly(max(distance((a, a), (b, b))[0] for a, b in zip(reported, result)))
    if not gap:
        return Finding(part, "both ends of the range are exact", figure="error")
    text = "the values range from {} to {}, not from {} to {}".format(*map(shown, (*result[:2], *reported)))
    return Finding(part, text, gap, figure="error")


def lies_within(values: PropertyValues, reported: Mapping[str, Number]) -> bool:
    """Return whether the verified bounds lie within the reported ones, in every initial state."""
    return all(
        reported.get("lower", lower) <= lower and upper <= reported.get("upper", upper)
        for lower, upper in values.answering_bounds()
    )


def bounds_finding(values: PropertyValues, reported: Mapping[str, Number]) -> Finding:
    """Return the finding on reported bounds. They are refuted only if the verified ones lie outside."""
    noun = "bounds" if len(reported) > 1 else "bound"
    part = f"the {' and '.join(reported)} {noun} of {_subject(values)}"
    if lies_within(values, reported):
        return Finding(part, "the bounds hold")
    for state, (lower, upper) in zip(values.answering(), values.answering_bounds()):
        for less, more in ((upper, reported.get("lower", upper)), (reported.get("upper", lower), lower)):
            if less < more:
                name, gap = values.system.describe(state), exactly(distance((less, less), (more, more))[0])
                return Finding(
                    part,
                    f"state {name} is worth {interval_text(lower, upper)}, outside the bounds",
                    gap,
                    name,
                )
    raise _too_wide()


def deciding_gaps(gaps: Sequence[Bounds], tolerance: Fraction | None) -> tuple[int, list[Number]]:
    """Return the index of the worst gap, and the bound that decides for each. Raise if they are too wide."""
    decided = worst_of(gaps, tolerance or 0)
    if decided is None:
        raise _too_wide()
    return decided[0], list(map(exactly, decided[1]))


def _too_wide() -> Flawed:
    """Return the error for verified bounds that are too wide to decide a finding."""
    return Flawed("the bounds are too wide to judge the answer", None, "undecided")


def _subject(values: PropertyValues) -> str:
    """Return the name of the states that a result is about."""
    report = values.query.report
    return "the filter's states" if report and report.kind == "range" else "the initial state"


def states_text(count: int) -> str:
    """Return a number of states in words."""
    return "1 state" if count == 1 else f"{count:,} states"


def shown(value: Value, digits: int = 17) -> str:
    """Return a value as text. A long fraction is given as a decimal, since it tells a reader little."""
    if isinstance(value, bool | float) or value.denominator <= 10**6:
        return str(value).lower()
    rounded = decimal(value, digits)
    return f"{rounded:g}" if Fraction(rounded) == value else f"about {rounded:g}"
