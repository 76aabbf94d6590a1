"""What counts as a probability distribution."""

from collections.abc import Iterable, Sequence

from proofs_check.digits import decimal, show
from proofs_check.errors import InputError
from proofs_check.kernel.numbers import Rational

ADVICE = "write exact fractions, or rescale them with --normalize"


def distribution(
    probabilities: Sequence[Rational], normalize: bool, advice: str = ADVICE
) -> tuple[tuple[Rational, ...], bool]:
    """The probabilities, which must sum to exactly 1, and whether they had to be rescaled."""
    for probability in probabilities:
        if probability.numerator < 0:
            raise InputError(f"the probability {show(probability)} is negative")
    total = sum(probabilities[1:], probabilities[0]) if probabilities else 0
    if total == 1:
        return tuple(probabilities), False
    if total and normalize:
        return tuple(probability / total for probability in probabilities), True
    rounded = f" ({decimal(total, 20):g})" if total.denominator != 1 and "about" not in show(total) else ""
    hint = f"; {advice}" if total else ""
    raise InputError(f"probabilities sum to {show(total)}{rounded}, not 1{hint}")


def merged(
    targets: Iterable[int], shares: Iterable[Rational]
) -> tuple[tuple[int, ...], tuple[Rational, ...]]:
    """A distribution with parallel arcs added up, and those of probability 0 dropped."""
    mass: dict[int, Rational] = {}
    for target, share in zip(targets, shares):
        if share:
            mass[target] = mass[target] + share if target in mass else share
    return tuple(mass), tuple(mass.values())
