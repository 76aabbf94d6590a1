"""How far a claim is from the truth, when both may be known only between bounds."""

from collections.abc import Sequence
from math import inf

from proofs_check.digits import digits_text
from proofs_check.kernel.numbers import Rational, is_infinite

Bounds = tuple[Rational, Rational]


def distance(first: Bounds, second: Bounds) -> Bounds:
    """The least and the most that two numbers can be apart."""
    if any(map(is_infinite, (*first, *second))):
        return (0, 0) if len({*first, *second}) == 1 else (_least_apart(first, second), inf)
    if first[0] is first[1] and second[0] is second[1]:
        return (exactly := abs(first[0] - second[0])), exactly
    above, below = first[1] - second[0], second[1] - first[0]
    return max(0, -above, -below), max(above, below)


def _least_apart(first: Bounds, second: Bounds) -> Rational:
    start, stop = max(first[0], second[0]), min(first[1], second[1])
    return 0 if start <= stop else inf if is_infinite(start) or is_infinite(stop) else start - stop


def worst_of(gaps: Sequence[Bounds], tolerance: Rational) -> tuple[int, list[Rational]] | None:
    """The place of the worst gap, and for each the bound that decides; None if the bounds are too wide.

    A gap that is surely over the tolerance refutes the claim, so then the least that each can be counts.
    """
    refuted = any(least > tolerance for least, _ in gaps)
    ends = [gap[not refuted] for gap in gaps]
    place = max(range(len(ends)), key=ends.__getitem__)
    return (place, ends) if refuted or ends[place] <= tolerance else None


def bound(end: Rational, gap: Bounds) -> str:
    """One end of a gap, in words."""
    is_most = end == gap[1]
    return f"at {'most' if is_most else 'least'} {digits_text(end, 4, upwards=is_most)}"
