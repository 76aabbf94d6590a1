"""Hand a game's integer bounds and rewards to the compiled kernels.

A bound is an integer number of *units*, each ``1 / scale``. A *side* is all the lower bounds, or all the
upper ones. Its *direction* is -1 or 1 respectively, which is the way in which it is rounded.
"""

from fractions import Fraction
from itertools import chain
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from exactssg.core.arena import rounded
from exactssg.kernels.arrays import Array
from exactssg.kernels.rounding import LEAST_CHANCE, Side
from exactssg.solving.bounds.extrapolation import Floats
from exactssg.solving.bounds.parts import as_fmpqs
from proofs_check.digits import decimal
from proofs_check.kernel.numbers import is_infinite
from proofs_check.kernel.vectorized.graphs import ArrayGame
from proofs_check.reading.rationals import as_fraction

Units = NDArray[np.int64]  # multiples of 1/scale

LARGEST = 2**59  # the greatest finite bound, in units. Sums of a few stay within the checker's integers


class IntegerRewards(NamedTuple):
    """A game's rewards in the units of its bounds, and what is known about how they add up."""

    indices: Array  # by choice: an index into the two tables
    floors: Units  # the distinct rewards, rounded down
    ceilings: Units  # and rounded up
    from_above: bool = False  # the value is the greatest solution of the equations, or the only one
    most_steps: int = 0  # a bound on the expected number of steps of a play, or 0 if none is known
    allowed_error: int = 0  # the error that each of those steps may add, in units

    def for_choices(self, choices: Array | slice) -> "IntegerRewards":
        """Return the rewards of a subgame that has these choices."""
        return self._replace(indices=self.indices[choices])


def largest_amount(game: ArrayGame) -> Fraction:
    """Return the greatest size of a finite reward or payoff, or 1 if all are 0."""
    amounts = chain(game.payoffs, () if game.rewards is None else game.rewards.table)
    return as_fraction(max((abs(amount) for amount in amounts if not is_infinite(amount)), default=0) or 1)


def scale_within(most: Fraction) -> Fraction:
    """Return the greatest power of ten up to about ``most``. On such a scale, every bound is a decimal."""
    return Fraction(10) ** decimal(most).adjusted()


def float_probabilities(game: ArrayGame) -> Floats:
    """Return the table of a game's distinct probabilities as doubles, none of which underflows to 0."""
    return np.maximum([rounded(number) for number in as_fmpqs(game.probabilities.table)], LEAST_CHANCE)


def side_of(
    game: ArrayGame,
    bounds: Units,
    direction: int,
    rewards: IntegerRewards | None,
    probabilities: Floats | None = None,
) -> Side:
    """Return the kernel's view of one side's bounds. It shares their memory.

    ``probabilities`` is the result of ``float_probabilities``, if that is at hand.
    """
    probabilities = float_probabilities(game) if probabilities is None else probabilities
    side = Side(
        bounds.data,
        direction,
        game.first_branch.data,
        game.targets.data,
        game.probabilities.codes.data,
        cast("memoryview[float]", probabilities.data),
    )
    if rewards:
        side.pay(rewards.indices.data, (rewards.ceilings if direction > 0 else rewards.floors).data)
    return side


def sides_of(
    game: ArrayGame, lower: Units, upper: Units, rewards: IntegerRewards | None, probabilities: Floats
) -> tuple[Side, Side]:
    """Return the kernel's views of the lower and the upper bounds."""
    return side_of(game, lower, -1, rewards, probabilities), side_of(game, upper, 1, rewards, probabilities)


def excesses(
    game: ArrayGame,
    bounds: Units,
    direction: int,
    rewards: IntegerRewards | None,
    probabilities: Floats | None = None,
) -> Units:
    """Return each choice's value by these bounds, minus its vertex's bound, rounded in that direction."""
    found = np.empty(len(game.first_branch) - 1, np.int64)
    side_of(game, bounds, direction, rewards, probabilities).excesses(game.first_choice.data, found.data)
    return found
