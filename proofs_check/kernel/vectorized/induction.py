"""Backward induction on numpy arrays. It gives just the same integers as ``kernel.induction``.

A choice's weights are positive and sum to at most its denominator ``d``. So if ``d`` times every value is
below 2^63, nothing overflows. Otherwise, if no value can pass 2^61 and ``d <= 2^30``, a value is split at 31
bits, and each half is summed within 2^61. Beyond that, the integers are Python's.

The vertices are cut into tiles, which the cores share. A tile is skipped if nothing that it reads has
changed.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.game import MAX
from proofs_check.kernel.induction import Horizon, Stage
from proofs_check.kernel.numbers import LOWER, Integers, NumberArray, Rational, Side, finite
from proofs_check.kernel.progress import Tick
from proofs_check.kernel.vectorized.arrays import Array, by_kind, cores, read_only
from proofs_check.kernel.vectorized.graphs import ArrayGame
from proofs_check.kernel.vectorized.numbers import is_in_table

TILE = 1 << 18  # branches, so that the work stays in the cache
_HALF = 31
_NARROW = 2**30  # the greatest denominator for which split values can be summed
_STRIDE = 8  # rounds between two looks at the size of the values


def run_rounds(game: ArrayGame, horizon: Horizon[Array], scale: int, side: Side, tick: Tick) -> Array:
    """Return one side's bound at step 0 for each vertex, in units of ``1 / scale``."""
    induction = _Induction(game, horizon, scale, side)
    with ThreadPoolExecutor(cores()) as threads:
        for stage in horizon.stages:
            induction.run(stage, threads, tick)
    return np.asarray(side.sign * induction.values[induction.slots])


def largest_value(game: ArrayGame, horizon: Horizon[Array]) -> Fraction:
    """Return a bound on the size of every value and every reward."""
    largest, discount = _largest(horizon.payoffs()), _fraction(horizon.discount)
    if game.rewards is not None:
        steps = min(Fraction(horizon.steps), 1 / (1 - discount)) if discount < 1 else horizon.steps
        largest += max(1, steps) * _largest(finite(game.rewards.table))
    return largest


def rows_in_doubt(claimed: Certificate[Integers], vertices: Integers, own: Certificate[Integers]) -> Array:
    """Return the rows of the claimed bounds whose codes do not show that they enclose the checker's own."""
    sides, own_sides = ([x.with_arrays(read_only) for x in each.bounds] for each in (claimed, own))
    if {x.scale for x in (*sides, *own_sides)} != {own.lower.scale} or own.lower.scale is None:
        return np.arange(len(vertices))
    (lower, upper), (least, most), at = sides, own_sides, read_only(vertices)
    is_outside = (lower.codes > least.codes[at]) | (upper.codes < most.codes[at])
    return np.flatnonzero(is_outside | is_in_table(lower) | is_in_table(upper))


def _fraction(number: Rational) -> Fraction:
    return Fraction(int(number.numerator), int(number.denominator))


def _largest(numbers: Sequence[Rational]) -> Fraction:
    """Return the greatest absolute value among some numbers, or 0 if there are none."""
    return _fraction(max(map(abs, numbers), default=0))


class _Block(NamedTuple):
    """Choices with equally many branches. A row of the arrays has one branch of each choice."""

    span: slice  # among the tile's choices
    targets: Array
    weights: Array
    denominators: Array  # one for all choices, or one for each


class _Tile:
    """Consecutive vertices and their choices, grouped so that each group is one operation on arrays."""

    def __init__(self, game: ArrayGame, span: slice) -> None:
        self.span = span
        first = game.first_choice[span.start : span.stop + 1]
        kinds = list(by_kind(2 * np.diff(first) + (game.kinds[span] == MAX)))
        self.vertices = np.concatenate([members for _, members in kinds]) + span.start
        self._by_size = list(by_kind(np.diff(game.first_branch[first[0] : first[-1] + 1])))
        self.choices = np.concatenate([members for _, members in self._by_size]) + first[0]
        slots = np.argsort(self.choices)
        # For each group of vertices: their slots, whether they are MAX's, and the slots of their choices.
        self.groups = [
            (group, bool(kind & 1), slots[first[members] - first[0] + np.arange(kind // 2)[:, None]])
            for group, (kind, members) in zip(_spans(kinds, span.start), kinds)
        ]
        self.blocks: list[_Block] = []

    def link(self, game: ArrayGame, slots: Array, ratios: Array, common: int) -> None:
        """Make the blocks, given each vertex's slot and each probability's numerator and denominator."""
        for span, (count, _) in zip(_spans(self._by_size, 0), self._by_size):
            branches = game.first_branch[self.choices[span]] + np.arange(count)[:, None]
            numerators, denominators = ratios[:, game.probabilities.codes[branches]]
            shared = np.asarray(common) if common <= _NARROW else np.lcm.reduce(denominators)
            weights = numerators * (shared // denominators)
            self.blocks.append(_Block(span, slots[game.targets[branches]], weights, shared))


def _spans(groups: Sequence[tuple[int, Array]], start: int) -> list[slice]:
    """Return the slices that the groups take if they are laid end to end from ``start``."""
    stops = start + np.cumsum([len(members) for _, members in groups])
    return [slice(stop - len(members), stop) for stop, (_, members) in zip(stops.tolist(), groups)]


class _Induction:
    """One side's rounds. ``values`` is in units of ``sign / scale``, and has each vertex at its slot."""

    def __init__(self, game: ArrayGame, horizon: Horizon[Array], scale: int, side: Side) -> None:
        self._steps, self._factor, self._side, self._done = horizon.steps, side.sign * scale, side, 0
        first, common = game.first_branch[game.first_choice], horizon.step_denominator(game)
        count = -(-int(first[-1]) // TILE)
        if first[-1] > TILE // 4:
            count += -count % cores()
        cuts = np.unique(np.searchsorted(first, np.arange(count + 1) * int(first[-1]) // count))
        self.tiles = [_Tile(game, slice(*ends)) for ends in zip(cuts.tolist(), cuts[1:].tolist())]
        vertices = np.concatenate([tile.vertices for tile in self.tiles])
        self.slots = np.argsort(vertices)
        discounted = (p * horizon.discount for p in finite(game.probabilities.table))
        pairs = [(int(p.numerator), int(p.denominator)) for p in discounted]
        ratios = np.array(pairs, np.int64 if common <= _NARROW else object).T
        for tile in self.tiles:
            tile.link(game, self.slots, ratios, common)
        self._widest = max(int(block.denominators.max()) for tile in self.tiles for block in tile.blocks)
        largest = int(largest_value(game, horizon) * scale) + 2 * horizon.steps + 2
        fits = largest * self._widest < 2**63 or (largest <= 2**61 and self._widest <= _NARROW)
        self._dtype = np.int64 if fits else object
        self._reads = np.zeros((len(self.tiles),) * 2, bool)  # whether one tile reads another's values
        tile_of = np.repeat(np.arange(len(self.tiles)), np.diff(cuts))
        for tile, reads in zip(self.tiles, self._reads):
            tile.blocks = [
                _Block(span, targets, weights.astype(self._dtype, "C"), below.astype(self._dtype, "C"))
                for span, targets, weights, below in tile.blocks
            ]
            reads[tile_of[game.targets[first[tile.span.start] : first[tile.span.stop]]]] = True
        self.values = self._units(horizon.last[side])[vertices]
        rewards = None if game.rewards is None else self._units(game.rewards)
        self._rewards = [None if rewards is None else rewards[tile.choices] for tile in self.tiles]
        self._most_earned = 0 if rewards is None else int(np.abs(rewards).max())

    def _units(self, numbers: NumberArray[Array]) -> Array:
        """Return numbers from a table in units, rounded down."""
        units = [self._factor * int(x.numerator) // int(x.denominator) for x in finite(numbers.table)]
        return np.asarray(np.array(units, self._dtype)[numbers.codes])

    def run(self, stage: Stage[Array], threads: ThreadPoolExecutor, tick: Tick) -> None:
        """Take the values back through the steps of a stage."""
        is_ending, payoffs = np.zeros(len(self.values), bool), np.zeros_like(self.values)
        is_ending[self.slots[stage.vertices]] = True
        payoffs[self.slots[stage.vertices]] = self._units(stage.payoffs)
        ends = [np.flatnonzero(is_ending[tile.span]) + tile.span.start for tile in self.tiles]
        due, spare, is_split = np.arange(len(self.tiles)), self.values.copy(), False
        changed, lanes = np.zeros(len(due), bool), cores() if self._dtype is np.int64 else 1
        # With wider denominators the halves could overflow, but 64 bits were chosen only if no whole sum can.
        may_split = self._dtype is np.int64 and self._widest <= _NARROW
        paid, earned = int(np.abs(payoffs).max()), _STRIDE * (self._most_earned + 1)

        def work(tiles: Array) -> None:
            """Take some tiles back by one step, and note which of them have changed."""
            for tile in tiles.tolist():
                self._round(tile, spare, is_split)
                spare[ends[tile]] = payoffs[ends[tile]]
                span = self.tiles[tile].span
                changed[tile] = (spare[span] != self.values[span]).any()

        for number in range(stage.rounds):
            if self._dtype is object or not number % _STRIDE:
                tick(f"counting steps: {self._done + number:,} of {self._steps:,}")
                most = max(paid, int(self.values.max()), -int(self.values.min())) + earned
                is_split = may_split and most * self._widest >= 2**63
            changed[due] = False
            for stale in np.flatnonzero(changed).tolist():
                spare[self.tiles[stale].span] = self.values[self.tiles[stale].span]
                changed[stale] = False
            others = [threads.submit(work, due[lane::lanes]) for lane in range(1, min(lanes, len(due)))]
            work(due[::lanes])
            for other in others:
                other.result()
            self.values, spare = spare, self.values
            due = np.flatnonzero(self._reads @ changed)
            if not len(due):
                break
        self._done += stage.rounds

    def _round(self, number: int, values: Array, is_split: bool) -> None:
        """Write the values of one tile, one step earlier, into ``values``."""
        tile = self.tiles[number]
        worths = np.empty(len(tile.choices), self._dtype)
        for span, targets, weights, below in tile.blocks:
            ahead = self.values.take(targets, mode="clip")  # they are in range, and this is the fastest
            if is_split:
                high = _weighted_sums(ahead >> _HALF, weights)
                low = _weighted_sums(ahead & (2**_HALF - 1), weights)
                whole = high // below
                np.add(whole << _HALF, (low + (high - whole * below << _HALF)) // below, out=worths[span])
            else:
                np.floor_divide(_weighted_sums(ahead, weights), below, out=worths[span])
        rewards = self._rewards[number]
        if rewards is not None:
            worths += rewards
        for span, is_max, slots in tile.groups:
            if len(slots) == 1:
                worths.take(slots[0], out=values[span], mode="clip")
            else:
                best = np.maximum if is_max == (self._side is LOWER) else np.minimum
                best.reduce(worths.take(slots, mode="clip"), out=values[span])


def _weighted_sums(values: Array, weights: Array) -> Array:
    """Return the weighted sum of each column. It overwrites the values."""
    values *= weights
    return np.asarray(np.add.reduce(values))
