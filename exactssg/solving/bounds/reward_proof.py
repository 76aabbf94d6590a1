"""A two-sided certificate of a game with rewards."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from math import ceil
from typing import Any

import numpy as np
from flint import fmpq

from exactssg.core.monitor import checkpoint
from exactssg.kernels.arrays import Array
from exactssg.solving.bounds.infinities import find_infinities, find_zeros, rewarded_choices
from exactssg.solving.bounds.parts import components_from, end_components, owners_of, restricted
from exactssg.solving.bounds.proof import Proof, Vertices
from exactssg.solving.bounds.qualitative import Mask
from exactssg.solving.bounds.sides import Bounds, Gains, scale_within
from exactssg.solving.bounds.sweeping import sweep
from proofs_check.certificates.tables import Table
from proofs_check.columns.discounts import with_exit
from proofs_check.columns.rewards import LARGEST, Arrays, RewardGame, in_units, suspects
from proofs_check.digits import decimal
from proofs_check.kernel.numbers import INFINITE, is_infinite
from proofs_check.reading.rationals import as_fraction
from proofs_check.rules import rewards
from proofs_check.rules.reachability import MAX

# The digits of the greatest reward, in units. Each time that the values overflow, the next is tried.
_DIGITS = (15, 12, 8)


class RewardProof(Proof):
    """Where the sweeps have stalled, the upper bound is infinite. With negative rewards the proof is then
    void.

    So it is for a signed total in which play can idle, since the sweeps would not find the right solution.
    """

    def __init__(
        self, priced: RewardGame, roots: Vertices, most_steps: int = 0, precision: Fraction | None = None
    ) -> None:
        """``most_steps`` is what play can be expected to take, in a game that surely ends. Only there
        does a precision save work.
        """
        self._precision = precision or 0
        self.game, self.priced, self._most_steps = priced.flat, priced, most_steps
        self.moves = np.zeros_like(self.game.kinds)
        self.infinite = find_infinities(priced, self.graph, self.moves)
        is_total = priced.endless == "total"
        self._decided = self.infinite.where | (self.game.kinds >= 0)
        zeros = (
            find_zeros(priced, self.graph, self.infinite, self.moves)
            if is_total
            else np.zeros_like(self._decided)
        )
        self._decided |= zeros
        self.can_idle = is_total and priced.is_signed and self._has_idle_cycle()
        safe, largest = (
            self.moves.copy(),
            max(abs(x) for x in (*priced.amounts, 0) if not is_infinite(x)) or 1,
        )
        scales = [Fraction(10) ** (digits - 1 - decimal(largest).adjusted()) for digits in _DIGITS]
        if priced.endless == "none":  # nothing can overflow
            reach = as_fraction(largest) * (most_steps + 1)
            scales = [scale_within(LARGEST // 2 / reach)]
        is_held = any(self._sweep(scale, roots, zeros) for scale in scales)
        if is_held and (finer := self._finer_scale(as_fraction(largest))):
            is_held = any(self._sweep(scale, roots, zeros) for scale in (finer, self.scale))
        self.is_void = priced.may_be_negative and (self.stalled or self.can_idle or not is_held)
        if self.is_void:
            self.lower[self.order], self.upper[self.order] = -LARGEST, INFINITE
        unbounded = (self.upper == INFINITE) & ~self.infinite.where & (self.game.kinds != MAX)
        self.moves[unbounded] = safe[unbounded]
        self.ranks = self._ranks(self.lower == 0)
        self.values, self.places = list(priced.amounts), np.maximum(self.game.kinds, -1)
        self.is_spliced = False

    def _has_idle_cycle(self) -> bool:
        is_free = np.array([not amount for amount in self.priced.amounts])[self.priced.earnings]
        return bool(
            end_components(self.game, is_free & ~self._decided[owners_of(self.game.first_choice)])[0].any()
        )

    def _finer_scale(self, largest: Fraction) -> Fraction | None:
        """Values are often far below what the rewards allow. The room may buy the precision that we lack."""
        if not self._precision or self.stalled:
            return None
        size = max(int(np.abs(self.lower).max()), int(np.abs(self.upper).max()), ceil(largest * self.scale))
        finer = self.scale * scale_within(Fraction(LARGEST // 4, size))
        needed = int((self.upper - self.lower).max()) / self._precision
        return finer if self.scale < needed <= finer else None

    def _sweep(self, scale: Fraction, roots: Vertices, zeros: Mask) -> bool:
        """False if the values overflow."""
        self.scale, kinds, priced = scale, self.game.kinds, self.priced
        falls = priced.endless != "total" or priced.is_signed
        spare = min(self._precision * self.scale // (4 * self._most_steps or 1), 2**30)
        self.gains = Gains(
            priced.earnings, *in_units(priced.amounts, self.scale), falls, self._most_steps, spare
        )
        self.lower, self.upper = self.infinite.where * np.int64(INFINITE), ~zeros * np.int64(INFINITE)
        sinks = np.flatnonzero(kinds >= 0)
        self.lower[sinks], self.upper[sinks] = (
            self.gains.floors[kinds[sinks]],
            self.gains.ceilings[kinds[sinks]],
        )
        roots = np.arange(len(kinds)) if priced.may_be_negative else roots  # 0 is no lower bound there
        if self.can_idle:
            self.order, self.stalled = components_from(self.game, roots, self._decided)[0], True
            return True
        swept = sweep(
            self.game, roots, self._decided, self.lower, self.upper, self.moves, self.scale, self.gains
        )
        self.order, self.stalled, _, self.is_slow = swept
        return not swept.overflowed

    def _ranks(self, worthless: Mask) -> Array:
        if self.priced.endless == "none":
            return np.zeros(len(self.moves), np.int32)
        if self.priced.endless == "infinity":
            return self.graph.ranks(self.infinite.where, self.moves, for_max=False)
        ends = worthless | self.infinite.where
        ranks: Array = self.graph.ranks(ends, self.moves, rewarded=rewarded_choices(self.priced)) + len(ends)
        ranks[self.infinite.where] = self.infinite.ranks[self.infinite.where]
        return ranks

    def under(self, moves: Mapping[int, int]) -> "RewardProof":
        flat, choices = restricted(self.game, moves)
        priced = self.priced._replace(flat=flat, earnings=self.priced.earnings[choices])
        return RewardProof(priced, np.arange(len(flat.kinds)), self._most_steps)

    def hopeless(self) -> Mask:
        is_nothing = (self.upper == 0) & (not self.priced.may_be_negative)
        return np.where(self.game.kinds == MAX, is_nothing, self.infinite.where)

    def holds_with(self, scale: int, lower: Bounds, upper: Bounds) -> bool:
        arrays = Arrays(lower, upper, self.moves, self.ranks, self.infinite.levels)
        return not len(suspects(self.priced, Fraction(scale), arrays, checkpoint))

    def entries(self) -> Callable[[int], Any]:
        plain, levels = super().entries(), self.infinite.levels.data
        return lambda x: rewards.Entry(*plain(x), levels[x])  # type: ignore[call-arg]

    def table(self, order: Vertices | slice) -> Table:
        return super().table(order)._replace(levels=self.infinite.levels[order].copy())


def discounted(game: RewardGame, discount: Fraction, precision: Fraction | None = None) -> RewardProof:
    """The proof has one more vertex, at which play ends."""
    ending = with_exit(game, fmpq(*discount.as_integer_ratio()))
    return RewardProof(ending, np.arange(len(game.flat.kinds)), ceil(1 / (1 - discount)), precision)
