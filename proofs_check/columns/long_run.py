"""``rules.long_run`` on numpy arrays, for bounds and biases that are integers over one scale.

Rewards are rounded against the certificate, so it accepts nothing that the rule refuses. All numbers are held
within 2^59, so a sum of four is within 2^61, which is what ``columns.reachability`` needs.
"""

from fractions import Fraction

import numpy as np

from proofs_check.columns.reachability import Weights
from proofs_check.columns.rewards import LARGEST, RewardGame, in_units, is_too_large
from proofs_check.kernel.vectorized.arrays import Array, Tick, in_blocks, ranges
from proofs_check.rules.reachability import MAX


def suspects(
    game: RewardGame,
    scale: Fraction,
    lower: Array,
    upper: Array,
    moves: Array,
    biases: Array,
    tick: Tick = lambda _: None,
) -> Array:
    """The vertices whose entries it does not accept. If it cannot vouch for any, all, the likeliest first."""
    flat = game.flat
    lower, upper, biases = (np.asarray(array, np.int64) for array in (lower, upper, biases))
    outside = (lower > upper) | (flat.kinds >= 0) | (moves < 0) | (moves >= np.diff(flat.first_choice))
    for array in (lower, upper, biases):
        outside |= (array < -LARGEST) | (array > LARGEST)
    if outside.any() or is_too_large(game.amounts, scale):
        return np.argsort(~outside, kind="stable")
    weights, rewards = Weights(flat), in_units(game.amounts, scale)

    def wrong(block: slice, sign: int, gains: Array, amounts: Array) -> Array:
        """On the upper side the sign is 1."""
        first = flat.first_choice[block.start : block.stop + 1]
        every = (flat.kinds[block] == MAX) == (sign > 0)
        choices, vertices = ranges(first[:-1] + ~every * moves[block], np.where(every, np.diff(first), 1))
        counts, vertices = flat.first_branch[choices + 1] - flat.first_branch[choices], vertices + block.start
        branches, owners = ranges(flat.first_branch[choices], counts)
        sources, targets = vertices[owners], flat.targets[branches]
        changes, is_level = gains[targets] - gains[sources], np.ones(len(choices), bool)
        is_level[owners[changes != 0]] = False
        excess = (
            (amounts[game.earnings[choices]] - gains[vertices])[owners] + biases[targets] - biases[sources]
        )
        return vertices[
            weights.positive(sign * np.where(is_level[owners], excess, changes), branches, owners, counts)
        ]

    def check(block: slice) -> Array:
        return np.union1d(wrong(block, -1, lower, rewards[0]), wrong(block, 1, upper, rewards[1]))

    return np.concatenate(in_blocks(check, len(lower), tick, "checking the bounds"))
