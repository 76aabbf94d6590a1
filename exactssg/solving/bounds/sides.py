"""The two sides of a certificate, as the kernels take them."""

from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactssg.core.arena import rounded
from exactssg.kernels.arrays import Array
from exactssg.kernels.rounding import LEAST_CHANCE, Side
from exactssg.solving.bounds.parts import as_fmpqs
from proofs_check.digits import decimal
from proofs_check.kernel.numbers import is_infinite
from proofs_check.kernel.vectorized.graphs import ArrayGame
from proofs_check.reading.rationals import as_fraction

Units = NDArray[np.int64]  # multiples of 1/scale

LARGEST = 2**59  # units. Sums of a few such numbers stay within what the checker takes on integers


class Gains(NamedTuple):
    """A game's rewards, in the units of its bounds."""

    earnings: Array  # by choice, a place in the two tables
    floors: Units
    ceilings: Units
    falls: bool = False  # the value is the greatest solution of the equations, or the only one
    most_steps: int = 0  # that play can be expected to take, if that is known
    spare: int = 0  # units that each of those steps may lose

    def of(self, choices: Any) -> "Gains":
        return self._replace(earnings=self.earnings[choices])


def largest_amount(game: ArrayGame) -> Fraction:
    """Return the greatest size of a finite reward or payoff, or 1 if all are 0."""
    amounts = chain(game.payoffs, () if game.rewards is None else game.rewards.table)
    return as_fraction(max((abs(amount) for amount in amounts if not is_infinite(amount)), default=0) or 1)


def scale_within(most: Fraction) -> Fraction:
    """The greatest power of ten up to about so much, so that a bound is a decimal."""
    return Fraction(10) ** decimal(most).adjusted()


def chances_of(game: ArrayGame) -> Any:
    return np.maximum([rounded(number) for number in as_fmpqs(game.probabilities.table)], LEAST_CHANCE)


def side_of(game: ArrayGame, bounds: Units, direction: int, gains: Gains | None, chances: Any = None) -> Side:
    chances = chances_of(game) if chances is None else chances
    side = Side(
        bounds.data,
        direction,
        game.first_branch.data,
        game.targets.data,
        game.probabilities.codes.data,
        chances.data,
    )
    if gains:
        side.pay(gains.earnings.data, (gains.ceilings if direction > 0 else gains.floors).data)
    return side


def sides_of(
    game: ArrayGame, lower: Units, upper: Units, gains: Gains | None, chances: Any
) -> tuple[Side, Side]:
    return side_of(game, lower, -1, gains, chances), side_of(game, upper, 1, gains, chances)


def excesses(
    game: ArrayGame, bounds: Units, direction: int, gains: Gains | None, chances: Any = None
) -> Units:
    """By how much each choice is worth more than its vertex's bound, rounded in that direction."""
    found = np.empty(len(game.first_branch) - 1, np.int64)
    side_of(game, bounds, direction, gains, chances).excesses(game.first_choice.data, found.data)
    return found
