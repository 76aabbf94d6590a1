"""Put an operator's rewards on its game."""

from collections.abc import Sequence
from fractions import Fraction
from math import inf

import numpy as np

from proofs_check.columns.rewards import RewardGame
from proofs_check.kernel.numbers import Constructor
from proofs_check.kernel.vectorized.arrays import Array
from proofs_check.properties.query import Operator
from proofs_check.rules.reachability import Flat


def priced(
    operator: Operator,
    earned: tuple[Array, Sequence[Fraction]],
    game: Flat,
    states: Array,
    choices: Array,
    number: Constructor,
) -> RewardGame:
    """``states`` and ``choices`` give the model's for the game's, whose last two numbers are for a path that
    is lost and won. The first two amounts are 0 and infinity.
    """
    (places, exact), is_over = earned, game.kinds >= 0
    amounts = [number(0, 1), inf, *(number(*amount.as_integer_ratio()) for amount in exact)]
    if operator.form == "I":
        payoffs, earnings = 2 + places[states], np.zeros_like(game.first_branch[1:])
    else:
        payoffs, earnings = (
            (game.kinds == len(game.numbers) - 2) * np.int32(operator.form == "F"),
            2 + places[choices],
        )
        earnings[np.repeat(is_over, np.diff(game.first_choice))] = 0
    flat = game._replace(kinds=np.where(is_over, payoffs, game.kinds))
    return RewardGame(flat, earnings, amounts, operator.endless, operator.is_signed)
