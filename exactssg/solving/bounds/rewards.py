"""Bounds on a sum of rewards. The objectives with a total, a discount or a step bound share them."""

from fractions import Fraction
from math import ceil

import numpy as np

from exactssg.core.arena import ZERO, Values
from exactssg.core.monitor import checkpoint
from exactssg.solving.bounds.bounds import Bounds
from exactssg.solving.bounds.infinities import find_infinities, find_zeros, rewarded_choices
from exactssg.solving.bounds.parts import (
    Distributions,
    as_fmpqs,
    components_from,
    end_components,
    owners_of,
    rewards_of,
)
from exactssg.solving.bounds.qualitative import Mask
from exactssg.solving.bounds.sides import LARGEST, IntegerRewards, largest_amount, scale_within
from exactssg.solving.bounds.splicing import Remainder, splice
from exactssg.solving.bounds.sweeping import sweep
from exactssg.solving.exact.best_response import Engine, by_policy_iteration
from exactssg.solving.exact.long_run import solve_long_run
from exactssg.solving.exact.rewards import Option, Vertex, solve_rewards
from proofs_check.digits import decimal
from proofs_check.kernel.game import MAX
from proofs_check.kernel.measures import LocalRule, Measure
from proofs_check.kernel.numbers import INFINITE, LOWER, SIDES, UPPER
from proofs_check.kernel.vectorized.arrays import Array
from proofs_check.kernel.vectorized.graphs import ArrayGame
from proofs_check.kernel.vectorized.numbers import in_units

# The digits of the greatest reward, in units. Each time that the values overflow, the next is tried.
_DIGITS = (15, 12, 8)


class RewardBounds(Bounds):
    """Bounds on the expected sum of rewards from each vertex.

    Where the sweeps have stalled, the upper bound is infinite. With negative rewards, all are then void.
    They are also void for a signed total in which play can cycle without reward, since the sweeps would not
    find the right solution of the equations.
    """

    def __init__(
        self,
        game: ArrayGame,
        rule: LocalRule,
        roots: Array,
        most_steps: int = 0,
        precision: Fraction | None = None,
    ) -> None:
        """Bound what the roots can reach.

        ``most_steps`` is what play can be expected to take, in a game that surely ends. Only there does a
        precision save work.
        """
        self.game, self.rule, self._most_steps, self._precision = game, rule, most_steps, precision or 0
        self.moves = np.zeros_like(game.kinds)
        self._infinite = find_infinities(game, rule.measure, self.graph, self.moves)
        self.levels = self._infinite.levels
        is_total = rule.measure is Measure.TOTAL
        self._decided = self._infinite.where | (game.kinds >= 0)
        zeros = np.zeros_like(self._decided)
        if is_total:
            zeros = find_zeros(game, rule.is_signed, self.graph, self._infinite, self.moves)
        self._decided |= zeros
        self._can_idle = is_total and rule.is_signed and self._has_idle_cycle()
        safe_moves, largest = self.moves.copy(), largest_amount(game)
        scales = [Fraction(10) ** (digits - 1 - decimal(largest).adjusted()) for digits in _DIGITS]
        if rule.is_finite:  # nothing can overflow
            scales = [scale_within(LARGEST // 2 / (largest * (most_steps + 1)))]
        fits = any(self._sweep(scale, roots, zeros) for scale in scales)
        finer = self._finer_scale(largest) if fits else None
        if finer:
            fits = any(self._sweep(scale, roots, zeros) for scale in (finer, self.scale))
        self.is_void = not rule.is_nonnegative and (self.stalled or self._can_idle or not fits)
        if self.is_void:
            self.lower[self.order], self.upper[self.order] = -LARGEST, INFINITE
        unbounded = (self.upper == INFINITE) & ~self._infinite.where & (game.kinds != MAX)
        self.moves[unbounded] = safe_moves[unbounded]
        self.ranks = self.find_ranks(self.lower == 0)
        self.values, self.value_indices = list(game.payoffs), np.maximum(game.kinds, -1)

    def _has_idle_cycle(self) -> bool:
        """Return whether play can stay for ever among undecided vertices, without any reward."""
        rewards = rewards_of(self.game)
        is_unpaid = np.array([not amount for amount in rewards.table])[rewards.codes]
        is_undecided = ~self._decided[owners_of(self.game.first_choice)]
        return bool(end_components(self.game, is_unpaid & is_undecided)[0].any())

    def _finer_scale(self, largest: Fraction) -> Fraction | None:
        """Return a finer scale, if the values leave room for one that gives the precision which we lack."""
        if not self._precision or self.stalled:
            return None
        size = max(int(np.abs(self.lower).max()), int(np.abs(self.upper).max()), ceil(largest * self.scale))
        finer = self.scale * scale_within(Fraction(LARGEST // 4, size))
        needed = int((self.upper - self.lower).max()) / self._precision
        return finer if self.scale < needed <= finer else None

    def _sweep(self, scale: Fraction, roots: Array, zeros: Mask) -> bool:
        """Find the bounds on this scale. Return False if the values overflow."""
        self.scale, game, rewards = scale, self.game, rewards_of(self.game)
        from_above = self.rule.measure is not Measure.TOTAL or self.rule.is_signed
        allowed_error = min(self._precision * scale // (4 * self._most_steps or 1), 2**30)
        floors, ceilings = (in_units(rewards.table, scale, side) for side in SIDES)
        self.rewards = IntegerRewards(
            rewards.codes, floors, ceilings, from_above, self._most_steps, allowed_error
        )
        self.lower, self.upper = self._infinite.where * np.int64(INFINITE), ~zeros * np.int64(INFINITE)
        sinks = np.flatnonzero(game.kinds >= 0)
        self.lower[sinks] = in_units(game.payoffs, scale, LOWER)[game.kinds[sinks]]
        self.upper[sinks] = in_units(game.payoffs, scale, UPPER)[game.kinds[sinks]]
        if not self.rule.is_nonnegative:  # 0 is no lower bound there
            roots = np.arange(game.size)
        if self._can_idle:
            self.order, self.stalled = components_from(game, roots, self._decided)[0], True
            return True
        swept = sweep(game, roots, self._decided, self.lower, self.upper, self.moves, scale, self.rewards)
        self.order, self.stalled, self.is_slow = swept.order, swept.stalled, swept.is_slow
        return not swept.overflowed

    def find_ranks(self, is_worthless: Mask) -> Array:
        """Return the ranks that the rule for this kind of sum needs, given where the lower bound is 0.

        They lead to the end of play along MIN's moves if play must end, and otherwise to a reward along
        MAX's. A discounted sum needs none.
        """
        if self.rule.is_finite:
            return np.zeros(len(self.moves), np.int32)
        infinite = self._infinite
        if self.rule.measure is Measure.TO_THE_END:
            return self.graph.ranks(infinite.where, self.moves, for_max=False)
        ends = is_worthless | infinite.where
        ranks: Array = self.graph.ranks(ends, self.moves, rewarded=rewarded_choices(self.game)) + len(ends)
        ranks[infinite.where] = infinite.ranks[infinite.where]
        return ranks

    def make_exact(self, vertices: Array, engine: Engine = by_policy_iteration) -> int:
        """Solve exactly the part of the game that these vertices depend on, and splice the values in.

        The ``engine`` is not used. Return the number of strategies evaluated.
        """
        return splice(self, vertices, self._solve)

    def _solve(self, remainder: Remainder) -> tuple[Values, int]:
        """Solve what pruning has left exactly, starting from the moves of the sweeps, and set the moves."""
        game, members, rewards = self.game, remainder.members, rewards_of(self.game)
        outcomes, amounts = Distributions(game, remainder.numbers), as_fmpqs(rewards.table)
        first_choice, codes = game.first_choice.data, rewards.codes.data
        is_kept, moves = remainder.is_kept.data, self.moves.data
        vertices, values, choices_by_vertex = [], [], []
        rows = zip(members.tolist(), game.kinds[members].tolist(), remainder.is_known[members].tolist())
        for count, (vertex, kind, is_known) in enumerate(rows):
            if not count & 0xFFFF:
                checkpoint()
            first = first_choice[vertex]
            choices = [] if is_known else [c for c in range(first, first_choice[vertex + 1]) if is_kept[c]]
            choices.sort(key=(first + moves[vertex]).__ne__)  # the move comes first
            vertices.append(
                Vertex(kind == MAX, [Option(amounts[codes[c]], *outcomes.of(c)) for c in choices])
            )
            values.append(self.value(vertex) if is_known else ZERO)
            choices_by_vertex.append(choices)
        is_total = self.rule.measure is Measure.TOTAL and not self.rule.is_signed
        if self._can_idle:
            chosen, _, values = solve_long_run(vertices, values, is_total=True)
        else:
            chosen = solve_rewards(vertices, values, is_total)
        ranked = self.lower if is_total else self.upper
        for index in np.flatnonzero(chosen).tolist():
            vertex = members[index]
            # Where the side with the ranks was the value already, a new move could close a trap with the
            # old ones.
            if vertices[index].maximizing != is_total or values[index] != self.number(int(ranked[vertex])):
                moves[vertex] = choices_by_vertex[index][chosen[index]] - first_choice[vertex]
        return values, 1
