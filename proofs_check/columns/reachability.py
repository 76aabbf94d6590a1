"""``rules.reachability`` on numpy arrays, for large games whose bounds are integers over one scale.

It is exact, and accepts just what the rule accepts. Probabilities sum to 1, so a mean is at most
a vertex's own bound when the mean of the *gaps* to that bound is at most 0. Multiplied by the common
denominator ``d`` of the probabilities, that is a sum of integers.

Nothing overflows. Before any arithmetic, the bounds are held to ``0 <= lower <= upper <= scale <= 2^61``,
so a gap is ``high * 2^31 + low`` with ``|high| <= 2^30`` and ``0 <= low < 2^31``. Weights are positive,
at most ``d <= 2^31``, and fewer than 2^31, so their sum fits, and is held to ``d``. Every partial sum of
weighted halves is then within 2^62. With a larger ``d``, the sums are taken in exact rationals instead.
"""

from collections.abc import Sequence
from math import lcm

import numpy as np

from proofs_check.kernel.numbers import Rational
from proofs_check.kernel.vectorized.arrays import Array, Tick, in_blocks, ranges
from proofs_check.rules.reachability import MAX, Flat

LARGEST_SCALE = 2**61
_HALF = 31


def suspects(
    game: Flat,
    scale: Rational,
    lower: Array,
    upper: Array,
    moves: Array,
    ranks: Array,
    tick: Tick = lambda _: None,
) -> Array:
    """The vertices whose entries are wrong. If it cannot vouch for any, all are, the likeliest first."""
    size = len(game.kinds)
    for array in (lower, upper, moves, ranks):
        if array.shape != (size,) or array.dtype.kind != "i":
            raise ValueError("a certificate has a signed integer of each kind for each vertex")
    if scale % 1 or not 0 < scale <= LARGEST_SCALE:
        return np.arange(size)
    lower, upper = np.asarray(lower, np.int64), np.asarray(upper, np.int64)
    if (outside := (lower < 0) | (lower > upper) | (upper > int(scale))).any():
        return np.argsort(~outside, kind="stable")
    twin = _Twin(game, int(scale), lower, upper, moves, ranks)
    return np.concatenate(in_blocks(twin.check_block, size, tick, "checking the bounds"))


def binding_choices(
    among: Array, is_lower: bool, kinds: Array, first: Array, moves: Array
) -> tuple[Array, Array]:
    """The choices that a side must hold for, by vertex: one player's move, and all of the other's."""
    places = np.flatnonzero(among)
    every, begins = (kinds[places] == MAX) != is_lower, first[places]
    counts = np.where(every, first[places + 1] - begins, 1)
    choices, owners = ranges(begins + np.where(every, 0, moves[places]), counts)
    return places[owners], choices


class _Twin:
    def __init__(
        self, game: Flat, scale: int, lower: Array, upper: Array, moves: Array, ranks: Array
    ) -> None:
        self.game, self.scale = game, scale
        self.lower, self.upper, self.moves, self.ranks = lower, upper, moves, ranks
        self.weights = Weights(game)
        pairs = [(int(number.numerator), int(number.denominator)) for number in game.numbers]
        self.floors = np.array([above * scale // below for above, below in pairs], np.int64)
        self.ceilings = np.array([-(-above * scale // below) for above, below in pairs], np.int64)

    def check_block(self, block: slice) -> Array:
        game, start = self.game, block.start
        kinds, lower, upper, moves = (a[block] for a in (game.kinds, self.lower, self.upper, self.moves))
        first = game.first_choice[start : block.stop + 1]
        counts, plays = np.diff(first), kinds < 0
        wrong = plays & ((moves < 0) | (moves >= counts))
        sinks = np.flatnonzero(~plays)
        payoffs = kinds[sinks]
        wrong[sinks] = (lower[sinks] > self.floors[payoffs]) | (upper[sinks] < self.ceilings[payoffs])
        # A lower bound of 0 and an upper bound of 1 hold whatever the successors have.
        for is_lower, needed in ((False, upper < self.scale), (True, lower > 0)):
            places, choices = binding_choices(plays & needed & ~wrong, is_lower, kinds, first, moves)
            wrong[places[self._fail(is_lower, places + start, choices)]] = True
        return start + np.flatnonzero(wrong)

    def _fail(self, is_lower: bool, vertices: Array, choices: Array) -> Array:
        """For each choice, whether it breaks its vertex's conditions on this side."""
        game, side = self.game, self.lower if is_lower else self.upper
        begins = game.first_branch[choices]
        counts = game.first_branch[choices + 1] - begins
        branches, owners = ranges(begins, counts)
        sources, targets = vertices[owners], game.targets[branches].astype(np.intp)
        gaps = side[sources] - side[targets] if is_lower else side[targets] - side[sources]
        failed = self.weights.positive(gaps, branches, owners, counts)
        if is_lower:
            stuck = np.ones(len(choices), bool)
            stuck[owners[self.ranks[targets] < self.ranks[sources]]] = False
            failed |= stuck
        return failed


def whole_weights(numbers: Sequence[Rational]) -> tuple[Array, int]:
    """Numbers in [0, 1] over their common denominator, if that is at most 2^31; else as they are, over 1."""
    pairs, common = [], 1
    for number in numbers:
        pairs.append((above := int(number.numerator), below := int(number.denominator)))
        if (common := lcm(common, below)) > 2**_HALF or not 0 <= above <= below:
            return np.array(numbers, object), 1
    return np.array([above * common // below for above, below in pairs], np.int64), common


class Weights:
    def __init__(self, game: Flat) -> None:
        if len(game.targets) >= 2**_HALF or not all(0 <= x.numerator <= x.denominator for x in game.numbers):
            raise ValueError("the game is too large for 64 bits, or has a number outside [0, 1]")
        self.probability_indices, (self.weights, self.denominator) = (
            game.probability_indices,
            whole_weights(game.numbers),
        )

    def positive(self, gaps: Array, branches: Array, owners: Array, counts: Array) -> Array:
        """For each choice, which owns so many of the branches: is the mean of their gaps above 0?"""
        found = np.zeros(len(counts), bool)
        found[owners[gaps > 0]] = True  # so far, only suspects
        weighed = np.flatnonzero((found & (counts > 1))[owners])
        if len(suspects := np.flatnonzero(found & (counts > 1))):
            starts = np.cumsum(counts[suspects]) - counts[suspects]
            found[suspects] = self._sum_is_positive(
                self.probability_indices[branches[weighed]], gaps[weighed], starts
            )
        return found

    def _sum_is_positive(self, shares: Array, gaps: Array, starts: Array) -> Array:
        weights = self.weights[shares]
        if (np.add.reduceat(weights, starts) != self.denominator).any():
            raise ValueError("the probabilities of a choice do not sum to 1")
        if weights.dtype == object:
            return np.add.reduceat(weights * gaps.astype(object), starts) > 0
        low = np.add.reduceat(weights * (gaps & (2**_HALF - 1)), starts)
        high = np.add.reduceat(weights * (gaps >> _HALF), starts) + (low >> _HALF)
        return (high > 0) | ((high == 0) & (low & (2**_HALF - 1) > 0))
