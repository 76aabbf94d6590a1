"""The local rule on 64-bit integers, for bounds that are multiples of ``1 / scale``. It only ever accepts.

Rewards, payoffs and any exact bounds of neighbours are rounded against the certificate, so it accepts nothing
that the rule on rationals refuses. Where nothing is rounded, it accepts just the same.

Probabilities sum to 1, so a choice's worth is at most a bound when the mean of the *gaps* is at most 0. A
branch's gap is the reward, plus its target's bound, minus the vertex's own. Before any arithmetic, the
ranges of the numbers are checked to keep every gap within what ``means`` can sum.
"""

from fractions import Fraction

import numpy as np

from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.game import MAX, Game
from proofs_check.kernel.measures import LocalRule, Measure
from proofs_check.kernel.numbers import INFINITE, LOWER, SIDES, UPPER, Integers, Side
from proofs_check.kernel.progress import Tick, silent
from proofs_check.kernel.vectorized.arrays import Array, in_blocks, ranges, read_only
from proofs_check.kernel.vectorized.graphs import ArrayGame
from proofs_check.kernel.vectorized.means import LARGEST_TERM, Means
from proofs_check.kernel.vectorized.numbers import in_units, is_in_table, rounded


def not_accepted(
    game: Game[Integers], rule: LocalRule, certificate: Certificate[Integers], tick: Tick = silent
) -> Array:
    """Return the vertices that this check does not accept. Those with exact bounds are always among them."""
    columns = certificate.with_arrays(read_only)
    scale, everything = columns.lower.scale, np.arange(game.size)
    is_exact = is_in_table(columns.lower) | is_in_table(columns.upper)
    if scale is None or scale != columns.upper.scale or is_exact.all():
        return everything
    if rule.measure is Measure.LONG_RUN:  # rounding could hide that two gains are equal
        has_whole_biases = all(x.scale == scale and not is_in_table(x).any() for x in columns.biases or ())
        if is_exact.any() or not has_whole_biases:
            return everything
    check = _IntegerCheck(game.with_arrays(read_only), rule, columns, scale)
    is_outside = check.out_of_range()
    if is_outside.any() or check.may_overflow():
        return np.argsort(~is_outside, kind="stable")
    is_exact[np.concatenate(in_blocks(check.failures_in, game.size, tick, "checking the bounds"))] = True
    return np.flatnonzero(is_exact)


class _IntegerCheck:
    """The numbers of one game and one certificate in units, with each pair indexed by a side."""

    def __init__(
        self, game: ArrayGame, rule: LocalRule, columns: Certificate[Array], scale: Fraction
    ) -> None:
        self._game, self._rule, self._scale, self._moves = game, rule, scale, columns.moves
        zeros = np.broadcast_to(np.int8(0), game.size)
        self._ranks = zeros if columns.ranks is None else columns.ranks
        self._levels = zeros if columns.levels is None else columns.levels
        self._bounds = [rounded(columns.bounds[side], scale, side) for side in SIDES]
        self._biases = [x.codes.astype(np.int64) for x in columns.biases] if columns.biases else [zeros] * 2
        self._payoffs = [in_units(game.payoffs, scale, side) for side in SIDES]
        self._rewards = [in_units(game.rewards.table if game.rewards else (), scale, side) for side in SIDES]
        self._has_infinity = [bool((bounds == INFINITE).any()) for bounds in self._bounds]
        self._means = Means(game.probabilities, rule.discount)
        # These bounds hold whatever the successors have, once all are in range.
        self._least = 0 if rule.is_nonnegative else -INFINITE
        self._greatest = int(scale) if rule.is_probability and scale.denominator == 1 else INFINITE

    def out_of_range(self) -> Array:
        """Return a mask of the vertices with a bound that the rule does not allow."""
        is_outside = np.zeros(self._game.size, bool)
        for bounds in self._bounds:
            if self._rule.is_nonnegative:
                is_outside |= bounds < 0
            if self._rule.is_probability:
                is_outside |= bounds > min(LARGEST_TERM, self._scale // 1)
            if self._rule.is_finite:
                is_outside |= bounds == INFINITE
        return is_outside

    def may_overflow(self) -> bool:
        """Return whether a gap could exceed what ``Means`` can sum."""
        finite = [x[x != INFINITE] if has else x for x, has in zip(self._bounds, self._has_infinity)]
        spans = [max(map(_span, arrays)) for arrays in (finite, self._rewards)]
        if self._rule.measure is Measure.LONG_RUN:
            spans.append(max(map(_span, self._biases)))
        return sum(spans) > LARGEST_TERM

    def failures_in(self, block: slice) -> Array:
        """Return the vertices of a block that break a condition."""
        game, start = self._game, block.start
        kinds, moves = game.kinds[block], self._moves[block]
        lower, upper = self._bounds[LOWER][block], self._bounds[UPPER][block]
        first = game.first_choice[start : block.stop + 1]
        counts, plays = np.diff(first), kinds < 0
        fails = plays & ((moves < 0) | (moves >= counts))
        sinks = np.flatnonzero(~plays)
        fails[sinks] = (
            (lower[sinks] > self._payoffs[LOWER][kinds[sinks]])
            | (upper[sinks] < self._payoffs[UPPER][kinds[sinks]])
            | (self._rule.measure is Measure.LONG_RUN)
        )
        greatest = self._greatest
        if game.rewards is not None:
            greatest = INFINITE
            if self._rule.is_nonnegative and len(counts):
                is_negative = self._rewards[LOWER][game.rewards.codes[first[0] : first[-1]]] < 0
                fails |= plays & np.logical_or.reduceat(is_negative, first[:-1] - first[0])
        for side, is_needed in ((UPPER, upper != greatest), (LOWER, lower != self._least)):
            rows = np.flatnonzero(plays & is_needed & ~fails)
            is_opposed = (kinds[rows] == MAX) == (side is UPPER)  # then every choice counts
            begins = first[rows] + np.where(is_opposed, 0, moves[rows])
            choices, owners = ranges(begins, np.where(is_opposed, counts[rows], 1))
            rows = rows[owners]
            fails[rows[self._failing_choices(side, rows + start, choices)]] = True
        return np.asarray(start + np.flatnonzero(fails))

    def _failing_choices(self, side: Side, vertices: Array, choices: Array) -> Array:
        """Return a mask of the choices for which one side's bound at their vertex does not hold."""
        game, measure, bounds = self._game, self._rule.measure, self._bounds[side]
        begins = game.first_branch[choices]
        counts = game.first_branch[choices + 1] - begins
        branches, owners = ranges(begins, counts)
        targets = game.targets[branches].astype(np.intp)

        def on_some_branch(holds: Array) -> Array:
            """Return a mask of the choices for which a condition holds on at least one branch."""
            found = np.zeros(len(choices), bool)
            found[owners[holds]] = True
            return found

        own, later = bounds[vertices], bounds[targets]
        gaps = later - own[owners]
        if self._has_infinity[side]:
            is_infinite, is_later_infinite = own == INFINITE, later == INFINITE
            gaps[is_later_infinite | is_infinite[owners]] = 0
        rewards = np.zeros_like(own)
        if game.rewards is not None:
            rewards = self._rewards[side][game.rewards.codes[choices]]
        if measure is Measure.LONG_RUN:
            biases = self._biases[side]
            bias_gaps = (rewards - own - biases[vertices])[owners] + biases[targets]
            gaps = np.where(on_some_branch(gaps != 0)[owners], gaps, bias_gaps)
        elif game.rewards is not None:
            gaps += rewards[owners]
        if side is LOWER:
            np.negative(gaps, out=gaps)
        stop_gaps = None if self._rule.discount == 1 else side.sign * (own - rewards)
        fails = self._means.are_positive(gaps, branches, owners, counts, stop_gaps)

        def may_lower_rank() -> Array:
            """Return a mask of the choices that have a successor of lower rank."""
            return on_some_branch(self._ranks[targets] < self._ranks[vertices][owners])

        def advances() -> Array:
            """Return a mask of the choices that have a positive reward or a successor of lower rank."""
            if game.rewards is None:
                return may_lower_rank()
            return np.asarray(may_lower_rank() | (self._rewards[UPPER][game.rewards.codes[choices]] > 0))

        if side is UPPER:
            if self._has_infinity[side]:
                fails |= on_some_branch(is_later_infinite)
            return np.asarray(fails | ~may_lower_rank()) if measure is Measure.TO_THE_END else fails
        if self._has_infinity[side]:
            fails &= ~on_some_branch(is_later_infinite)
        if measure is Measure.TOTAL and not self._rule.is_signed:
            fails |= ~advances()
        if not self._has_infinity[side]:
            return fails
        levels, later_levels = self._levels[vertices][owners], self._levels[targets]
        descends = on_some_branch(is_later_infinite & (later_levels < levels))
        stays = ~on_some_branch(~is_later_infinite | (later_levels > levels))
        if measure is not Measure.TO_THE_END:
            stays &= advances()
        return np.where(is_infinite, ~(descends | stays), fails)


def _span(units: Array) -> int:
    """Return the width of the least interval that holds these integers and 0."""
    return int(units.max(initial=0)) - int(units.min(initial=0))
