"""How long a game's values can be, which says how closely they must be approached to be recovered."""

from collections.abc import Iterable, Sequence
from math import lcm, prod

from flint import fmpq

from proofs_check.kernel.numbers import Rational
from proofs_check.reading.rationals import as_fraction


def common_denominator(numbers: Iterable[Rational]) -> int:
    return lcm(*(int(number.denominator) for number in numbers))


def chance_bound(distributions: Iterable[Sequence[Rational]]) -> int:
    """Q, the product of the distributions' common denominators.

    Under any two strategies, the probability of reaching a set has a denominator of at most Q: that is a
    minor of an integer M-matrix with a diagonal of at most those denominators. So a vertex that is left
    for good is visited at most Q times on average, and n vertices hold the token for at most n Q steps.
    """
    return prod(map(common_denominator, distributions))


def nearest(value: Rational, most: int) -> fmpq:
    """The nearest fraction with a denominator of at most ``most``. Two of those are 1/most² apart."""
    found = as_fraction(value).limit_denominator(most)
    return fmpq(found.numerator, found.denominator)
