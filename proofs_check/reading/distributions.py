"""Validate and simplify probability distributions."""

import operator
from collections.abc import Iterable, Sequence
from typing import TypeVar, cast

from proofs_check.digits import decimal, show
from proofs_check.errors import InputError
from proofs_check.kernel.numbers import Rational

ADVICE = "write exact fractions, or rescale them with --normalize"
RationalT = TypeVar("RationalT", bound=Rational)


def distribution(
    probabilities: Sequence[RationalT], normalize: bool, advice: str = ADVICE
) -> tuple[tuple[RationalT, ...], bool]:
    """Return the probabilities, and whether they had to be rescaled.

    None may be negative, and they must sum to exactly 1 unless ``normalize`` allows rescaling them.
    ``advice`` ends the error message for a wrong sum.
    """
    for probability in probabilities:
        if probability.numerator < 0:
            raise InputError(f"the probability {show(probability)} is negative")
    total: Rational = sum(probabilities[1:], probabilities[0]) if probabilities else 0
    if total == 1:
        return tuple(probabilities), False
    if total and normalize:
        divide = operator.truediv  # the protocol ``Rational`` has no division, since that of integers rounds
        return tuple(divide(probability, total) for probability in probabilities), True
    rounded = f" ({decimal(total, 20):g})" if total.denominator != 1 and "about" not in show(total) else ""
    hint = f"; {advice}" if total else ""
    raise InputError(f"probabilities sum to {show(total)}{rounded}, not 1{hint}")


def merge_branches(
    targets: Iterable[int], probabilities: Iterable[RationalT]
) -> tuple[tuple[int, ...], tuple[RationalT, ...]]:
    """Return a distribution's targets and probabilities, with repeated targets added up and zeros dropped."""
    mass: dict[int, RationalT] = {}
    for target, probability in zip(targets, probabilities):
        if probability:
            mass[target] = cast("RationalT", mass[target] + probability) if target in mass else probability
    return tuple(mass), tuple(mass.values())
