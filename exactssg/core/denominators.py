"""Bounds on the denominators of a game's values.

They say how close an approximation must be for rounding to recover the exact value.
"""

from collections.abc import Iterable, Sequence
from math import lcm, prod

from flint import fmpq

from proofs_check.kernel.numbers import Rational
from proofs_check.reading.rationals import as_fraction


def common_denominator(numbers: Iterable[Rational]) -> int:
    """Return the least common multiple of the numbers' denominators."""
    return lcm(*(int(number.denominator) for number in numbers))


def denominator_bound(distributions: Iterable[Sequence[Rational]]) -> int:
    """Return Q, which bounds the denominator of any reachability probability under positional strategies.

    Q is the product of the distributions' common denominators. The bound holds because such a probability's
    denominator is a minor of an integer M-matrix whose diagonal is at most those denominators. It follows
    that a transient vertex is visited at most Q times on average, and that play stays among n transient
    vertices for at most n Q steps on average.
    """
    return prod(map(common_denominator, distributions))


def nearest_fraction(value: Rational, most: int) -> fmpq:
    """Return the fraction nearest to ``value`` whose denominator is at most ``most``.

    Two such fractions are at least 1/most² apart, so this recovers one from an error of under half that.
    """
    found = as_fraction(value).limit_denominator(most)
    return fmpq(found.numerator, found.denominator)
