"""The exact sign of a weighted mean of 64-bit integers, for many choices at once.

Times the common denominator ``d`` of the probabilities, a mean is a sum of integers, and nothing in it
overflows. The caller holds each term within 2^61, so it is ``high * 2^31 + low`` with ``|high| <= 2^30`` and
``0 <= low < 2^31``. Weights are not negative, at most ``d <= 2^31``, and fewer than 2^31, so their sum fits,
and is held to ``d``. Every partial sum of weighted halves is then within 2^62. With a larger ``d``, the sums
are taken in exact rationals instead.
"""

from collections.abc import Sequence
from math import lcm

import numpy as np

from proofs_check.kernel.numbers import NumberArray, Rational, finite
from proofs_check.kernel.vectorized.arrays import Array

LARGEST_TERM = 2**61
_HALF = 31
_LOW_BITS = 2**_HALF - 1


def whole_weights(numbers: Sequence[Rational]) -> tuple[Array, int]:
    """Return numbers in [0, 1] as integers over their common denominator, and that denominator.

    If it would exceed 2^31, or a number is out of range, they are returned as they are, over 1.
    """
    pairs, common = [], 1
    for number in numbers:
        numerator, denominator = int(number.numerator), int(number.denominator)
        pairs.append((numerator, denominator))
        common = lcm(common, denominator)
        if common > 2**_HALF or not 0 <= numerator <= denominator:
            return np.array(numbers, object), 1
    return np.array([numerator * common // denominator for numerator, denominator in pairs], np.int64), common


class Means:
    """Weighs the branches of a game by their probabilities.

    A discount is the chance that play goes on, so each choice has one more outcome: that it stops.
    """

    def __init__(self, probabilities: NumberArray[Array], discount: Rational = 1) -> None:
        table = finite(probabilities.table)
        if len(probabilities) >= 2**_HALF or not all(0 <= x.numerator <= x.denominator for x in table):
            raise ValueError("the game is too large for 64 bits, or has a probability outside [0, 1]")
        if discount != 1:
            discount = probabilities.converted(discount)
            table = [probability * discount for probability in table]
        weights, self._denominator = whole_weights([*table, 0 if discount == 1 else 1 - discount])
        self._codes, self._weights, self._stop_weight = probabilities.codes, weights[:-1], weights[-1]

    def are_positive(
        self, terms: Array, branches: Array, owners: Array, counts: Array, stop_terms: Array | None = None
    ) -> Array:
        """Return a mask of the choices at which the mean of the terms is above 0.

        There is a term for each of some ``branches``, whose choices are ``owners``. ``counts`` says how many
        branches each choice has. With a discount, ``stop_terms`` has each choice's term for stopping.
        """
        is_positive = np.zeros(len(counts), bool)
        is_positive[owners[terms > 0]] = True  # so far, only where it may be
        # Without a discount, a choice with one branch has just its term.
        needs_sum = is_positive & (counts > 1) if stop_terms is None else is_positive | (stop_terms > 0)
        choices = np.flatnonzero(needs_sum)
        if len(choices):
            if len(choices) < len(counts):
                summed = np.flatnonzero(needs_sum[owners])
                branches, terms = branches[summed], terms[summed]
            starts = np.cumsum(counts[choices]) - counts[choices]
            stopping = 0 if stop_terms is None else stop_terms[choices]
            is_positive[choices] = self._sums_are_positive(branches, terms, starts, np.asarray(stopping))
        return is_positive

    def _sums_are_positive(self, branches: Array, terms: Array, starts: Array, stop_terms: Array) -> Array:
        """Return whether each weighted sum is above 0. The terms of a sum begin at its start."""
        weights, stop_weight = self._weights[self._codes[branches]], self._stop_weight
        if (np.add.reduceat(weights, starts) + stop_weight != self._denominator).any():
            raise ValueError("the probabilities of a choice do not sum to 1")
        if weights.dtype == object:
            sums = np.add.reduceat(weights * terms.astype(object), starts)
            return np.asarray(sums + stop_terms.astype(object) * stop_weight > 0, bool)
        low = np.add.reduceat(weights * (terms & _LOW_BITS), starts) + stop_weight * (stop_terms & _LOW_BITS)
        high = np.add.reduceat(weights * (terms >> _HALF), starts) + stop_weight * (stop_terms >> _HALF)
        high += low >> _HALF
        return np.asarray((high > 0) | ((high == 0) & (low & _LOW_BITS > 0)))
