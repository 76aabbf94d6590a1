"""The check of ``rewards`` on numpy arrays, for bounds that are integers over one scale.

Rewards and payoffs are rounded against the certificate, so it accepts nothing that ``rewards`` refuses. If
they are whole in that scale, it accepts just the same. Finite bounds and rewards are held within 2^59, so
a gap plus a reward is within 2^61, which is what ``columns.reachability`` needs to rule out overflow.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from proofs_check.columns.reachability import Weights, binding_choices
from proofs_check.kernel.numbers import INFINITE, Rational, is_infinite
from proofs_check.kernel.vectorized.arrays import Array, Tick, in_blocks, ranges
from proofs_check.reading.rationals import as_fraction
from proofs_check.rules.reachability import Flat
from proofs_check.rules.rewards import Endless

LARGEST = 2**59


class RewardGame(NamedTuple):
    flat: Flat  # a sink's kind is a place in amounts
    earnings: Array  # by choice: its reward's place in amounts
    amounts: Sequence[Rational]  # only a payoff may be math.inf
    endless: Endless
    is_signed: bool = False

    @property
    def may_be_negative(self) -> bool:
        return self.is_signed or self.endless == "none"


class Arrays(NamedTuple):
    lower: Array  # INFINITE stands for infinity
    upper: Array
    moves: Array
    ranks: Array
    levels: Array


def in_units(amounts: Sequence[Rational], scale: Fraction) -> tuple[Array, Array]:
    """Rounded down, and up."""
    if is_too_large(amounts, scale):
        raise ValueError("a reward is too large for 64 bits")
    above, below = scale.as_integer_ratio()
    divided = [
        (INFINITE, 0) if is_infinite(x) else divmod(int(x.numerator) * above, int(x.denominator) * below)
        for x in amounts
    ]
    down = np.array([whole for whole, _ in divided], np.int64)
    return down, down + np.array([rest > 0 for _, rest in divided], bool)


def is_too_large(amounts: Sequence[Rational], scale: Fraction) -> bool:
    largest = max((abs(x) for x in amounts if not is_infinite(x)), default=0)
    return abs(as_fraction(largest) * scale) > LARGEST


def suspects(game: RewardGame, scale: Fraction, arrays: Arrays, tick: Tick = lambda _: None) -> Array:
    """The vertices whose entries it does not accept. If it cannot vouch for any, all, the likeliest first."""
    size = len(game.flat.kinds)
    if any(array.shape != (size,) or array.dtype.kind != "i" for array in arrays) or scale <= 0:
        raise ValueError("a certificate has a signed integer of each kind for each vertex")
    lower, upper = (np.asarray(side, np.int64) for side in arrays[:2])
    outside = (lower < -LARGEST) | (lower > upper) | ((lower < 0) & (not game.may_be_negative))
    for side in (lower, upper):
        outside |= (side > LARGEST) & (side != INFINITE)
    if outside.any() or is_too_large(game.amounts, scale):
        return np.argsort(~outside, kind="stable")
    twin = _Twin(game, scale, arrays._replace(lower=lower, upper=upper))
    return np.concatenate(in_blocks(twin.check_block, size, tick, "checking the bounds"))


class _Twin:
    def __init__(self, game: RewardGame, scale: Fraction, arrays: Arrays) -> None:
        self.game, self.arrays, self.weights = game, arrays, Weights(game.flat)
        self.floors, self.ceilings = in_units(game.amounts, scale)

    def check_block(self, block: slice) -> Array:
        flat, start = self.game.flat, block.start
        kinds, lower, upper, moves = (array[block] for array in (flat.kinds, *self.arrays[:3]))
        first = flat.first_choice[start : block.stop + 1]
        counts, plays = np.diff(first), kinds < 0
        wrong = plays & ((moves < 0) | (moves >= counts))
        sinks = np.flatnonzero(~plays)
        payoffs = kinds[sinks]
        wrong[sinks] = (lower[sinks] > self.floors[payoffs]) | (upper[sinks] < self.ceilings[payoffs])
        rewards = self.floors[self.game.earnings[first[0] : first[-1]]]
        unfit = (rewards == INFINITE) | ((rewards < 0) & (not self.game.may_be_negative))
        wrong |= plays & np.logical_or.reduceat(unfit, first[:-1] - first[0])
        # An infinite upper bound holds whatever the successors have, and so does the least lower bound.
        for is_lower, needed in (
            (False, upper < INFINITE),
            (True, (lower > 0) | self.game.may_be_negative),
        ):
            places, choices = binding_choices(plays & needed & ~wrong, is_lower, kinds, first, moves)
            wrong[places[self._fail(is_lower, places + start, choices)]] = True
        return start + np.flatnonzero(wrong)

    def _fail(self, is_lower: bool, vertices: Array, choices: Array) -> Array:
        flat, endless, (lower, upper, _, ranks, levels) = self.game.flat, self.game.endless, self.arrays
        side, earnings, begins = (
            lower if is_lower else upper,
            self.game.earnings[choices],
            flat.first_branch[choices],
        )
        counts = flat.first_branch[choices + 1] - begins
        branches, owners = ranges(begins, counts)
        targets = flat.targets[branches].astype(np.intp)

        def anywhere(on_branches: Array) -> Array:
            found = np.zeros(len(choices), bool)
            found[owners[on_branches]] = True
            return found

        own, later = side[vertices], side[targets]
        here, there, gaps = own == INFINITE, later == INFINITE, later - own[owners]
        gaps[there | here[owners]] = 0
        gaps += (self.floors if is_lower else self.ceilings)[earnings][owners]
        failed = self.weights.positive(-gaps if is_lower else gaps, branches, owners, counts)
        if endless == "none" and not (here.any() or there.any()):
            return failed
        sources = vertices[owners]
        leads_there, nears = anywhere(there), anywhere(ranks[targets] < ranks[sources])
        if not is_lower:
            return failed | leads_there | (~nears & (endless == "infinity"))
        advances = nears | (self.ceilings[earnings] > 0)
        descends = anywhere(there & (levels[targets] < levels[sources]))
        stays = ~anywhere(~there | (levels[targets] > levels[sources])) & (advances | (endless == "infinity"))
        return np.where(
            here,
            ~(descends | stays),
            (failed & ~leads_there) | (~advances & (endless == "total" and not self.game.is_signed)),
        )
