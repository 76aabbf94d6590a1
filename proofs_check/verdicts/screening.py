"""Sift many reported values by integer bounds, so that only a few need a closer look."""

from collections.abc import Collection, Sequence
from decimal import ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from math import floor
from typing import NamedTuple

_LISTED = 1_000
_FINITE = 2**61  # a greater bound stands for infinity
_DOWNWARDS = Context(prec=60, rounding=ROUND_FLOOR)


class Screened(NamedTuple):
    """A value is outside the tolerance, doubtful, or within it."""

    total: int
    outside: int  # how many
    suspects: list[int]  # the first of those and the worst; or else the state that may be furthest off
    doubtful: list[int]
    rest: Fraction  # the most that any other is off


def screen(
    reported: Collection[tuple[int, str | Fraction | float]],
    lower: Sequence[int],
    upper: Sequence[int],
    scale: int,
    tolerance: Fraction,
) -> Screened:
    """Sort reported values by integer bounds: within the tolerance, outside it, or still in doubt.

    ``reported`` holds pairs of a state's number and its value, which is a fraction or a plain decimal. The
    bounds are by state, in units of ``1 / scale``. Where either is infinite, the value stays in doubt.
    """
    allowed, multiply = floor(tolerance * scale), _DOWNWARDS.multiply
    outside, doubtful, count = [], [], 0
    surely = perhaps = (-1, -1)
    for state, value in reported:
        if isinstance(value, float) or max(upper[state], -lower[state]) > _FINITE:
            doubtful.append(state)
            continue
        # The value lies between ``units`` and the next integer.
        units = floor(multiply(Decimal(value), scale) if isinstance(value, str) else value * scale)
        most = max(units + 1 - lower[state], upper[state] - units)
        if most <= allowed:
            perhaps = (most, state) if most > perhaps[0] else perhaps
        elif (least := max(units - upper[state], lower[state] - units - 1)) <= allowed:
            doubtful.append(state)
        else:
            surely, count = max(surely, (least, state)), count + 1
            if count <= _LISTED:
                outside.append(state)
    suspects = [x for x in dict.fromkeys([*outside, (surely if count else perhaps)[1]]) if x >= 0]
    return Screened(len(reported), count, suspects, doubtful, Fraction(max(0, perhaps[0]), scale))
