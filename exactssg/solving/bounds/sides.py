"""The two sides of a certificate, as the kernels take them."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactssg.core.arena import rounded
from exactssg.kernels.arrays import Array
from exactssg.kernels.rounding import LEAST_CHANCE, Side
from proofs_check.digits import decimal
from proofs_check.rules.reachability import Flat

Bounds = NDArray[np.int64]


class Gains(NamedTuple):
    """A game's rewards, in the units of its bounds."""

    earnings: Array  # by choice, a place in the two tables
    floors: Bounds
    ceilings: Bounds
    falls: bool = False  # the value is the greatest solution of the equations, or the only one
    most_steps: int = 0  # that play can be expected to take, if that is known
    spare: int = 0  # units that each of those steps may lose

    def of(self, choices: Any) -> "Gains":
        return self._replace(earnings=self.earnings[choices])


def scale_within(most: Fraction) -> Fraction:
    """The greatest power of ten up to about so much, so that a bound is a decimal."""
    return Fraction(10) ** decimal(most).adjusted()


def chances_of(game: Flat) -> Any:
    return np.maximum([rounded(number) for number in game.numbers], LEAST_CHANCE)


def side_of(game: Flat, bounds: Bounds, direction: int, gains: Gains | None, chances: Any = None) -> Side:
    chances = chances_of(game) if chances is None else chances
    side = Side(
        bounds.data,
        direction,
        game.first_branch.data,
        game.targets.data,
        game.probability_indices.data,
        chances.data,
    )
    if gains:
        side.pay(gains.earnings.data, (gains.ceilings if direction > 0 else gains.floors).data)
    return side


def sides_of(
    game: Flat, lower: Bounds, upper: Bounds, gains: Gains | None, chances: Any
) -> tuple[Side, Side]:
    return side_of(game, lower, -1, gains, chances), side_of(game, upper, 1, gains, chances)


def excesses(game: Flat, bounds: Bounds, direction: int, gains: Gains | None, chances: Any = None) -> Bounds:
    """By how much each choice is worth more than its vertex's bound, rounded in that direction."""
    found = np.empty(len(game.first_branch) - 1, np.int64)
    side_of(game, bounds, direction, gains, chances).excesses(game.first_choice.data, found.data)
    return found
