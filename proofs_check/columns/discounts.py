"""``rules.discounts`` on numpy arrays.

A discount is a chance that play goes on. So give each choice one more outcome, a sink of 0, and the rule's
conditions on finite bounds are those that ``columns.rewards`` checks in a game that surely ends.
"""

from fractions import Fraction

import numpy as np

from proofs_check.columns import rewards
from proofs_check.columns.rewards import Arrays, RewardGame
from proofs_check.kernel.numbers import INFINITE, Rational
from proofs_check.kernel.vectorized.arrays import Array, Tick
from proofs_check.rules.reachability import Flat


def with_exit(game: RewardGame, discount: Rational) -> RewardGame:
    """The sink is the last vertex. The first amount must be 0."""
    kinds, first_choice, first_branch, targets, shares, numbers = game.flat
    size, count = len(kinds), len(numbers)
    if len(targets) + len(first_branch) >= 2**31:
        raise MemoryError
    starts = first_branch + np.arange(len(first_branch), dtype=np.int32)
    arrays = (
        np.append(kinds, 0),
        np.append(first_choice, first_choice[-1] + 1),
        np.append(starts, starts[-1] + 1),
        np.append(np.insert(targets, first_branch[1:], size), size),
        np.append(np.insert(shares, first_branch[1:], count), count + 1),
    )
    chances = [*(p * discount for p in numbers), 1 - discount, discount / discount]
    flat = Flat._make([*(array.astype(np.int32) for array in arrays), chances])
    return RewardGame(flat, np.append(game.earnings, 0).astype(np.int32), game.amounts, "none")


def suspects(game: RewardGame, discount: Rational, scale: Fraction, arrays: Arrays, tick: Tick) -> Array:
    size = len(arrays.lower)
    if (is_endless := (arrays.lower == INFINITE) | (arrays.upper == INFINITE)).any():
        return np.argsort(~is_endless, kind="stable")
    found = rewards.suspects(
        with_exit(game, discount), scale, Arrays(*(np.append(x, 0) for x in arrays)), tick
    )
    return found[found < size]
