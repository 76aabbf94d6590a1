"""Find bounds for a component of a game that mixes too slowly for integer sweeps.

Each side, lower or upper, is *secured* by one player: MAX the lower, and MIN the upper. It holds if no choice
that counts is worth more than an upper bound, or less than a lower one. The securing player's move counts,
and so do all the choices of the opponent. The amount by which a choice fails is its *violation*.

A side is corrected by the values of an auxiliary game, which is solved in doubles. There each choice earns
its violation, plus a small bonus that leaves room for all rounding. Where one player could collect that bonus
for ever, the other's moves are fixed, and each end component is merged into one vertex.

The side that needs ranks is made to hold strictly, so the best moves of its player cannot keep play in a
cycle. An end component in which only she has choices is merged into one vertex too, and inside it she heads
for the way out.
"""

from fractions import Fraction

import numpy as np

from exactssg.core.monitor import checkpoint
from exactssg.kernels.arrays import Array
from exactssg.solving.bounds.estimates import NOISE, Estimator
from exactssg.solving.bounds.extrapolation import Floats
from exactssg.solving.bounds.parts import choices_towards, end_components, owners_of, quotient, with_exit_sink
from exactssg.solving.bounds.qualitative import Mask
from exactssg.solving.bounds.sides import LARGEST, IntegerRewards, Units, excesses
from proofs_check.kernel.game import MAX, MIN
from proofs_check.kernel.vectorized.graphs import ArrayGame

_BONUS = 8  # the least bonus on each step, in units
_PASSES = 4  # corrections of one side, before giving up
_TIGHT = 10**7  # units that the bonuses may add up to, without a second pass on a smaller one
_ENDLESS = 2**61  # a greater excess leads to an infinite bound


class Overflow(Exception):
    """Raised if the values are too large for 64-bit integers, so that they need a smaller scale."""


class SlowComponent:
    """Finds bounds on one subgame, given the bounds at its exits.

    Each array of bounds has the subgame's vertices first, and then its exits. ``probabilities`` is the table
    of the game's probabilities as doubles, and ``bonus`` is the least bonus on each step, in units.
    """

    def __init__(
        self,
        part: ArrayGame,
        probabilities: Floats,
        rewards: IntegerRewards | None,
        scale: Fraction,
        bonus: float = 0,
    ) -> None:
        self._part, self._rewards, self._scale, self._size = part, rewards, scale, len(part.kinds)
        self._owners, self.is_slow = owners_of(part.first_choice), False
        self._bonus = max(_BONUS, bonus, rewards.allowed_error if rewards else 0)
        self._game, self._probabilities = with_exit_sink(part), np.append(probabilities, 1.0)
        self._last_components: tuple[Mask, tuple[Mask, Array]] | None = (
            None  # a cache, since both sides may ask alike
        )

    def enclose(self, lower: Units, upper: Units) -> Array | None:
        """Correct both sides in place until they hold, and return the moves that secure them.

        Return None if that fails. The two arrays then mean nothing.
        """
        from_above, size = bool(self._rewards and self._rewards.from_above), self._size
        first, second, direction = (upper, lower, 1) if from_above else (lower, upper, -1)
        if from_above:
            first[:size] = 0
        with np.errstate(all="ignore"):
            first_choices = self._make_strict(first, direction)
            if first_choices is None:
                return None
            second[:size] = first[:size]
            second_choices = self._make_hold_by_shifting(second, -direction)
            if second_choices is None:
                second_choices = self.make_hold(second, -direction, first_choices)
        if second_choices is None:
            return None
        if not from_above:
            np.maximum(lower, 0, out=lower)
        if not self._rewards:
            np.minimum(upper[:size], upper[size:].max(), out=upper[:size])
        return (
            np.where(self._secures(direction), first_choices, second_choices) - self._part.first_choice[:-1]
        )

    def _estimator(self, game: ArrayGame, can_idle: bool = False) -> Estimator:
        """Return the solver in doubles for an auxiliary game."""
        return Estimator(
            game, self._probabilities, can_idle, self._rewards.most_steps if self._rewards else 0
        )

    def _secures(self, direction: int) -> Mask:
        """Return a mask of the vertices of the player who secures this side. There only her move counts."""
        return (self._part.kinds == MAX) == (direction < 0)  # type: ignore[no-any-return]

    def _violations(self, side: Units, direction: int) -> Units:
        """Return by how much each choice violates a side, in units. It is at most 0 where the side holds."""
        return direction * excesses(self._part, side, direction, self._rewards, self._probabilities)

    def _best(self, violations: Units, direction: int) -> Array:
        """Return each vertex's first choice that is best for its owner, given the violations of one side."""
        for_owner = np.where(self._secures(direction)[self._owners], -violations, violations)
        first = self._part.first_choice[:-1]
        is_best = for_owner == np.maximum.reduceat(for_owner, first)[self._owners]
        return np.minimum.reduceat(
            np.where(is_best, np.arange(len(for_owner), dtype=np.int32), len(for_owner)), first
        )

    def _usable(self, violations: Units, direction: int) -> Mask | None:
        """Return a mask of the choices that avoid infinite bounds, or None if a best choice does not."""
        is_finite = np.abs(violations) < _ENDLESS
        return is_finite if is_finite[self._best(violations, direction)].all() else None

    def _make_strict(self, side: Units, direction: int) -> Array | None:
        """Correct the side that needs ranks until it holds strictly, and return each vertex's best choice.

        In a merged end component, a choice may instead lead towards one that holds strictly. Return None if
        this fails.
        """
        violations = self._violations(side, direction)
        usable = self._usable(violations, direction)
        if usable is None:
            return None
        inside, numbers = self._unrewarded_end_components(usable)
        opponent_chooses = (~self._secures(direction) & (np.diff(self._part.first_choice) > 1))[self._owners]
        can_idle = bool((inside & opponent_chooses).any())
        if can_idle:
            inside, numbers = self._unrewarded_end_components(inside & ~opponent_chooses)
        found = quotient(self._game, numbers, usable & ~inside, stoppers=numbers[:0])
        if found is None:
            return None
        game, choices = found
        exits = np.abs(side[self._size :])
        game.kinds[numbers] = self._game.kinds
        game.kinds[numbers[self._owners[inside]]] = MAX if direction < 0 else MIN
        if inside.any():
            self._equalize(side, -direction, numbers)
            violations = self._violations(side, direction)
        estimator = self._estimator(game, can_idle)
        largest_exit = int(exits[exits < _ENDLESS].max(initial=0))
        bonus = self._bonus if self._bonus > _BONUS else _BONUS + 4 * NOISE * largest_exit
        for _ in range(_PASSES):
            correction = self._correction(estimator, direction * (violations[choices] + bonus), bonus)
            side[: self._size] += correction[numbers[:-1]]
            violations, self.is_slow = self._violations(side, direction), estimator.is_slow
            best = choices[estimator.best(direction * np.append(violations[choices], 0.0))[:-1]]
            if (violations[best] < 0).all() and (
                bonus == self._bonus or bonus * estimator.longest_play() < _TIGHT
            ):
                self._bonus = bonus  # the other side gains little by being tighter
                return choices_towards(self._game, np.append(best, len(inside)), np.append(inside, False))[
                    :-1
                ]
            bonus = self._bonus
        return None

    def _unrewarded_end_components(self, among: Mask) -> tuple[Mask, Array]:
        """Return the ``end_components`` of those choices in the mask that earn nothing.

        There are none if play is known to end.
        """
        rewards = self._rewards
        if rewards:
            among = among & ((rewards.floors == 0) & (rewards.ceilings == 0))[rewards.indices]
        if rewards and rewards.most_steps:
            among = np.zeros_like(among)
        if self._last_components is None or not np.array_equal(self._last_components[0], among):
            inside, numbers = end_components(self._game, np.append(among, False))
            self._last_components = among.copy(), (inside[:-1], numbers)
        return self._last_components[1]

    def _equalize(self, side: Units, direction: int, numbers: Array) -> None:
        """Give vertices with equal ``numbers`` the same bound: the furthest of theirs in that direction."""
        furthest = np.full(numbers[-1], -(2**62))
        np.maximum.at(furthest, numbers[:-1], direction * side[: self._size])
        side[: self._size] = direction * furthest[numbers[:-1]]

    def _make_hold_by_shifting(self, side: Units, direction: int) -> Array | None:
        """Try to make a side hold by adding one constant to it, and return the best choices, or else None.

        This can work only if play may end at every step, as under a discount.
        """
        if not (self._rewards and self._rewards.most_steps):
            return None
        violations = self._violations(side, direction)
        violations = violations[self._best(violations, direction)]
        shift = (int(violations.max()) + _BONUS) * self._rewards.most_steps
        if shift > max(2**23, 2 * self._bonus * self._rewards.most_steps):
            return None
        side[: self._size] += direction * shift
        violations = self._violations(side, direction)
        chosen = self._best(violations, direction)
        return chosen if (violations[chosen] <= 0).all() else None

    def make_hold(
        self, side: Units, direction: int, chosen: Array, only_outwards: bool = False
    ) -> Array | None:
        """Correct a side in place until it holds when its player takes the choices in ``chosen``.

        Return those choices, or None if this fails. With ``only_outwards``, no bound is made tighter.
        """
        violations, secures = self._violations(side, direction), self._secures(direction)
        usable = self._usable(violations, direction)
        if usable is None:
            return None
        usable &= ~secures[self._owners]
        usable[chosen[secures]] = True
        inside, numbers = self._unrewarded_end_components(usable)
        self._equalize(side, direction, numbers)
        stoppers = np.arange(numbers[-1] if only_outwards else 0)
        found = quotient(self._game, numbers, usable & ~inside, stoppers)
        if found is None:
            return None
        estimator, choices = self._estimator(found[0]), found[1]
        estimator.is_slow, violations = self.is_slow, self._violations(side, direction)
        for _ in range(_PASSES):
            rewards = np.append(violations + self._bonus, 0.0)[choices]
            side[: self._size] += direction * self._correction(estimator, rewards, self._bonus)[numbers[:-1]]
            violations = self._violations(side, direction)
            if (violations[usable] <= 0).all():
                return chosen
        return None

    def _correction(self, estimator: Estimator, rewards: Floats, bonus: float) -> Units:
        """Return the values of an auxiliary game, rounded to units. Raise ``Overflow`` if too large."""

        def report(error: float) -> None:
            checkpoint(f"bounding {self._size:,} slow vertices: still off by {error / self._scale:.1e}")

        found = estimator.totals(np.append(rewards, 0.0), bonus / 4, report)[:-1]
        if not np.abs(found).max() < LARGEST / 2 * (1 if self._rewards else 8):
            raise Overflow
        return np.rint(found).astype(np.int64)
