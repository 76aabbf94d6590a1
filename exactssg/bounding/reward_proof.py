"""A two-sided certificate of a game with rewards."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from math import inf
from typing import Any

import numpy as np
from flint import fmpq

from exactssg.bounding.infinities import find_infinities, rewarded_choices
from exactssg.bounding.parts import restricted
from exactssg.bounding.proof import Proof, Vertices
from exactssg.bounding.qualitative import Mask
from exactssg.bounding.sweeping import Gains, sweep
from exactssg.kernels.arrays import Array
from proofs_check.columns.rewards import RewardGame, in_units
from proofs_check.digits import decimal, is_infinite
from proofs_check.reading.entry_tables import INFINITE, Table
from proofs_check.rules import rewards
from proofs_check.rules.reachability import MAX

# The digits of the greatest reward, in units. Each time that the values overflow, the next is tried.
_DIGITS = (15, 12, 8)


class RewardProof(Proof):
    """Where the sweeps have stalled, the upper bound is infinite."""

    def __init__(self, priced: RewardGame, roots: Vertices, most_steps: int = 0) -> None:
        """``most_steps`` is for a game without cycles, in which rewards may be negative."""
        self.game, self.priced, self._most_steps = priced.flat, priced, most_steps
        self.moves = np.zeros_like(self.game.kinds)
        self.infinite = find_infinities(priced, self.graph, self.moves)
        safe, largest = (
            self.moves.copy(),
            max(abs(x) for x in (*priced.amounts, 0) if not is_infinite(x)) or 1,
        )
        for digits in (17 - len(str(most_steps)),) if priced.endless == "none" else _DIGITS:
            self.scale = Fraction(10) ** (digits - 1 - decimal(largest).adjusted())
            if self._sweep(roots):
                break
        unbounded = (self.upper == INFINITE) & ~self.infinite.where & (self.game.kinds != MAX)
        self.moves[unbounded] = safe[unbounded]
        self.ranks = self._ranks(self.lower == 0)
        self.values, self.places, self.is_spliced = (
            list(priced.amounts),
            np.maximum(self.game.kinds, -1),
            False,
        )

    def _sweep(self, roots: Vertices) -> bool:
        """False if the values overflow."""
        kinds, endless = self.game.kinds, self.priced.endless
        self.gains = Gains(self.priced.earnings, *in_units(self.priced.amounts, self.scale), endless)
        self.lower, self.upper = self.infinite.where * np.int64(INFINITE), np.full(len(kinds), INFINITE)
        sinks = np.flatnonzero(kinds >= 0)
        self.lower[sinks], self.upper[sinks] = (
            self.gains.floors[kinds[sinks]],
            self.gains.ceilings[kinds[sinks]],
        )
        roots = np.arange(len(kinds)) if endless == "none" else roots  # 0 is no lower bound there
        decided = self.infinite.where | (kinds >= 0)
        swept = sweep(self.game, roots, decided, self.lower, self.upper, self.moves, self.gains)
        self.order, self.stalled = swept[:2]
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
        is_nothing = (self.upper == 0) & (self.priced.endless != "none")
        return np.where(self.game.kinds == MAX, is_nothing, self.infinite.where)

    def number(self, units: int) -> Any:
        return inf if units == INFINITE else fmpq(units * self.scale.denominator, self.scale.numerator)

    def entries(self) -> Callable[[int], Any]:
        plain, levels = super().entries(), self.infinite.levels.data
        return lambda x: rewards.Entry(*plain(x), levels[x])  # type: ignore[call-arg]

    def table(self, order: Vertices | slice) -> Table:
        return super().table(order)._replace(levels=self.infinite.levels[order].copy())
