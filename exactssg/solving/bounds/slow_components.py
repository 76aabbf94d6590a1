"""Bounds for a part of a game that mixes too slowly for integer sweeps.

A side is corrected by a game of its own, solved in doubles: each choice earns its excess over the bounds so
far, and a small bonus outwards, which leaves room for all rounding. Where a player could collect that bonus
for ever, the other's moves are fixed and each end component is made one level vertex. The side that needs
ranks is left strictly within its equations, so its player's best moves close no trap. An end component that
is all hers is made one vertex too, and in it she heads for the way out.
"""

from fractions import Fraction

import numpy as np

from exactssg.core.monitor import checkpoint
from exactssg.kernels.arrays import Array
from exactssg.solving.bounds.estimates import NOISE, Estimator
from exactssg.solving.bounds.extrapolation import Floats
from exactssg.solving.bounds.parts import closed, end_components, leading_to, owners_of, quotient
from exactssg.solving.bounds.qualitative import Mask
from exactssg.solving.bounds.sides import LARGEST, Gains, Units, excesses
from proofs_check.kernel.game import MAX, MIN
from proofs_check.kernel.vectorized.graphs import ArrayGame

_BONUS = 8  # units
_PASSES = 4
_TIGHT = 10**7  # units that the bonuses may add up to, without a second pass on a smaller one
_ENDLESS = 2**61  # a greater excess leads to an infinite bound


class Overflow(Exception):
    """The values need a smaller scale."""


class Closer:
    """Of a part that is laid out. A side has the part's vertices, and then its exits."""

    def __init__(
        self, part: ArrayGame, chances: Floats, gains: Gains | None, scale: Fraction, bonus: float = 0
    ) -> None:
        self._part, self._gains, self._scale, self._size = part, gains, scale, len(part.kinds)
        self._owners, self.is_slow = owners_of(part.first_choice), False
        self._bonus = max(_BONUS, bonus, gains.spare if gains else 0)
        self._game, self._chances = closed(part), np.append(chances, 1.0)
        self._latest: tuple[Mask, tuple[Mask, Array]] | None = None  # both sides may idle alike

    def enclose(self, lower: Units, upper: Units) -> Array | None:
        """The moves, if both sides could be made to hold. Otherwise the sides mean nothing."""
        falls, size = bool(self._gains and self._gains.falls), self._size
        first, second, direction = (upper, lower, 1) if falls else (lower, upper, -1)
        first[:size] = 0 if falls else first[:size]
        with np.errstate(all="ignore"):
            if (ranked := self._strictly(first, direction)) is None:
                return None
            second[:size] = first[:size]
            if (replies := self._by_shifting(second, -direction)) is None:
                replies = self.against(second, -direction, ranked)
        if replies is None:
            return None
        if not falls:
            np.maximum(lower, 0, out=lower)
        if not self._gains:
            np.minimum(upper[:size], upper[size:].max(), out=upper[:size])
        return np.where(self._is_bound(direction), ranked, replies) - self._part.first_choice[:-1]

    def _estimator(self, game: ArrayGame, can_idle: bool = False) -> Estimator:
        return Estimator(game, self._chances, can_idle, self._gains.most_steps if self._gains else 0)

    def _is_bound(self, direction: int) -> Mask:
        """Where this side needs only the move to hold."""
        return (self._part.kinds == MAX) == (direction < 0)  # type: ignore[no-any-return]

    def _outwards(self, side: Units, direction: int) -> Units:
        return direction * excesses(self._part, side, direction, self._gains, self._chances)

    def _best(self, outwards: Units, direction: int) -> Array:
        """Each vertex's choice that is best for its owner."""
        offered, first = (
            np.where(self._is_bound(direction)[self._owners], -outwards, outwards),
            self._part.first_choice[:-1],
        )
        is_best = offered == np.maximum.reduceat(offered, first)[self._owners]
        return np.minimum.reduceat(
            np.where(is_best, np.arange(len(offered), dtype=np.int32), len(offered)), first
        )

    def _usable(self, outwards: Units, direction: int) -> Mask | None:
        """None if an infinite bound cannot be avoided."""
        is_finite = np.abs(outwards) < _ENDLESS
        return is_finite if is_finite[self._best(outwards, direction)].all() else None

    def _strictly(self, side: Units, direction: int) -> Array | None:
        """The best choices, once they are all strictly within the side, or on the way to one that is."""
        if (usable := self._usable(outwards := self._outwards(side, direction), direction)) is None:
            return None
        inside, numbers = self._idle(usable)
        is_opposed = (~self._is_bound(direction) & (np.diff(self._part.first_choice) > 1))[self._owners]
        if can_idle := bool((inside & is_opposed).any()):
            inside, numbers = self._idle(inside & ~is_opposed)
        if (found := quotient(self._game, numbers, usable & ~inside, numbers[:0])) is None:
            return None
        (game, choices), exits = found, np.abs(side[self._size :])
        game.kinds[numbers] = self._game.kinds
        game.kinds[numbers[self._owners[inside]]] = MAX if direction < 0 else MIN
        if inside.any():
            self._level(side, -direction, numbers)
            outwards = self._outwards(side, direction)
        estimator = self._estimator(game, can_idle)
        reach = int(exits[exits < _ENDLESS].max(initial=0))
        bonus = self._bonus if self._bonus > _BONUS else _BONUS + 4 * NOISE * reach
        for _ in range(_PASSES):
            correction = self._correction(estimator, direction * (outwards[choices] + bonus), bonus)
            side[: self._size] += correction[numbers[:-1]]
            outwards, self.is_slow = self._outwards(side, direction), estimator.is_slow
            best = choices[estimator.best(direction * np.append(outwards[choices], 0.0))[:-1]]
            if (outwards[best] < 0).all() and (
                bonus == self._bonus or bonus * estimator.longest_play() < _TIGHT
            ):
                self._bonus = bonus  # the other side gains little by being tighter
                return leading_to(self._game, np.append(best, len(inside)), np.append(inside, False))[:-1]
            bonus = self._bonus
        return None

    def _idle(self, among: Mask) -> tuple[Mask, Array]:
        """As ``end_components``, of the choices that earn nothing."""
        if gains := self._gains:
            among = among & ((gains.floors == 0) & (gains.ceilings == 0))[gains.earnings]
        if gains and gains.most_steps:
            among = np.zeros_like(among)
        if self._latest is None or not np.array_equal(self._latest[0], among):
            inside, numbers = end_components(self._game, np.append(among, False))
            self._latest = among.copy(), (inside[:-1], numbers)
        return self._latest[1]

    def _level(self, side: Units, direction: int, numbers: Array) -> None:
        """Vertices with one number get the furthest of their bounds."""
        level = np.full(numbers[-1], -(2**62))
        np.maximum.at(level, numbers[:-1], direction * side[: self._size])
        side[: self._size] = direction * level[numbers[:-1]]

    def _by_shifting(self, side: Units, direction: int) -> Array | None:
        """If play can end at every step, one constant will do."""
        if not (self._gains and self._gains.most_steps):
            return None
        outwards = self._outwards(side, direction)
        outwards = outwards[self._best(outwards, direction)]
        if (shift := (int(outwards.max()) + _BONUS) * self._gains.most_steps) > max(
            2**23, 2 * self._bonus * self._gains.most_steps
        ):
            return None
        side[: self._size] += direction * shift
        chosen = self._best(outwards := self._outwards(side, direction), direction)
        return chosen if (outwards[chosen] <= 0).all() else None

    def against(
        self, side: Units, direction: int, chosen: Array, only_outwards: bool = False
    ) -> Array | None:
        """Make a side hold for the choices of the player who is bound to it, and return those."""
        outwards, is_bound = self._outwards(side, direction), self._is_bound(direction)
        if (usable := self._usable(outwards, direction)) is None:
            return None
        usable &= ~is_bound[self._owners]
        usable[chosen[is_bound]] = True
        inside, numbers = self._idle(usable)
        self._level(side, direction, numbers)
        stoppers = np.arange(numbers[-1] * only_outwards)
        if (found := quotient(self._game, numbers, usable & ~inside, stoppers)) is None:
            return None
        estimator, choices = self._estimator(found[0]), found[1]
        estimator.is_slow, outwards = self.is_slow, self._outwards(side, direction)
        for _ in range(_PASSES):
            rewards = np.append(outwards + self._bonus, 0.0)[choices]
            side[: self._size] += direction * self._correction(estimator, rewards, self._bonus)[numbers[:-1]]
            if ((outwards := self._outwards(side, direction))[usable] <= 0).all():
                return chosen
        return None

    def _correction(self, estimator: Estimator, rewards: Floats, bonus: float) -> Units:
        def report(error: float) -> None:
            checkpoint(f"bounding {self._size:,} slow vertices: still off by {error / self._scale:.1e}")

        found = estimator.totals(np.append(rewards, 0.0), bonus / 4, report)[:-1]
        if not np.abs(found).max() < LARGEST / 2 * (1 if self._gains else 8):
            raise Overflow
        return np.rint(found).astype(np.int64)
