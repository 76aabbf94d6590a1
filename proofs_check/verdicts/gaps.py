"""How far a claim is from the truth, when both may be known only between bounds."""

from collections.abc import Sequence
from math import inf
from typing import cast

from proofs_check.digits import digits_text
from proofs_check.kernel.numbers import Extended, Rational, is_infinite

Bounds = tuple[Extended, Extended]


def distance(first: Bounds, second: Bounds) -> Bounds:
    """Return the least and the most that two numbers can be apart, given bounds on each."""
    if any(map(is_infinite, (*first, *second))):
        return (0, 0) if len({*first, *second}) == 1 else (_least_apart(first, second), inf)
    low, high, other_low, other_high = cast(tuple[Rational, ...], (*first, *second))
    if low is high and other_low is other_high:
        gap = abs(low - other_low)
        return gap, gap
    above, below = high - other_low, other_high - low
    return max(0, -above, -below), max(above, below)


def _least_apart(first: Bounds, second: Bounds) -> Extended:
    """Return the distance between two intervals, some of whose ends are infinite."""
    start, stop = max(first[0], second[0]), min(first[1], second[1])
    if start <= stop:
        return 0
    return inf if is_infinite(start) or is_infinite(stop) else start - stop


def worst_of(gaps: Sequence[Bounds], tolerance: Rational) -> tuple[int, list[Extended]] | None:
    """Decide whether some gap exceeds the tolerance, where each gap is known only as an interval.

    If some lower end exceeds it, the lower ends decide. If no upper end does, the upper ends decide. It
    returns the index of the largest deciding end, and all those ends; or None if neither case holds.
    """
    is_refuted = any(least > tolerance for least, _ in gaps)
    ends = [least if is_refuted else most for least, most in gaps]
    index = max(range(len(ends)), key=ends.__getitem__)
    return (index, ends) if is_refuted or ends[index] <= tolerance else None


def bound_text(end: Extended, gap: Bounds) -> str:
    """Return one end of a gap in words: "at most" or "at least" so much."""
    is_most = end == gap[1]
    return f"at {'most' if is_most else 'least'} {digits_text(end, 4, upwards=is_most)}"
