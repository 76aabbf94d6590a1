"""The long-run average, or gain: estimated in doubles, and exactly by strategy iteration."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from math import ceil

import numpy as np
from flint import fmpq

from exactssg.core.arena import ZERO
from exactssg.solving.bounds.averages import Averages, estimate_averages
from exactssg.solving.bounds.bounds import Bounds
from exactssg.solving.bounds.parts import Distributions, as_fmpqs, owners_of, rewards_of
from exactssg.solving.bounds.sides import (
    LARGEST,
    IntegerRewards,
    Units,
    excesses,
    float_probabilities,
    largest_amount,
    scale_within,
)
from exactssg.solving.bounds.slow_components import Overflow, SlowComponent
from exactssg.solving.exact.best_response import Engine, by_policy_iteration
from exactssg.solving.exact.long_run import solve_long_run
from exactssg.solving.exact.rewards import Option, Vertex
from exactssg.solving.products.search import ObjectiveSolver, Request
from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.game import MAX
from proofs_check.kernel.numbers import SIDES, NumberArray
from proofs_check.kernel.vectorized.arrays import Array
from proofs_check.kernel.vectorized.graphs import ArrayGame
from proofs_check.kernel.vectorized.local_rule import not_accepted
from proofs_check.kernel.vectorized.numbers import doubles, in_units
from proofs_check.objectives.long_run import LongRunAverage

_SPARED = 1e-5  # of the tolerance, at each step before play settles
_FINEST = 1e-14  # of the greatest reward


class Solver(ObjectiveSolver):
    """One bias serves both players."""

    def bounds(self, request: Request) -> Bounds:
        """Return bounds on the long-run average reward at every vertex, whatever the roots."""
        return GainBounds(request.game, request.precision)


class GainBounds(Bounds):
    """Bounds on every vertex's gain. They are all integer bounds, or all exact."""

    rule = LongRunAverage().rule

    def __init__(self, game: ArrayGame, precision: Fraction | None = None) -> None:
        self.game, rewards, largest = game, rewards_of(game), largest_amount(game)
        relative = rewards.with_table(
            [amount / fmpq(*largest.as_integer_ratio()) for amount in as_fmpqs(rewards.table)]
        )
        tolerance = max(_FINEST, float(min(Fraction(1), (precision or 0) / largest)) / 4)
        with np.errstate(all="ignore"):
            found = estimate_averages(game, doubles(relative), tolerance)
        biases = found.biases - np.median(found.biases)
        if not np.abs(biases).max() < 1e15:
            biases = np.zeros_like(biases)
        self.scale = scale_within(LARGEST // 2 / (largest * ceil(max(1, np.abs(biases).max()))))
        unit = float(largest * self.scale)
        self.biases = np.rint(biases * unit).astype(np.int64)
        floors, ceilings = (in_units(rewards.table, self.scale, side) for side in SIDES)
        self.rewards = IntegerRewards(rewards.codes, floors, ceilings)
        if found.refine:  # the biases are large, and doubles lack their last digits
            with np.errstate(all="ignore"):
                correction = found.refine(
                    excesses(game, self.biases, -1, self.rewards)[found.chosen].astype(float)
                )
                if np.abs(correction).max() < LARGEST // 4:
                    self.biases += np.rint(correction).astype(np.int64)
        self.moves = found.chosen - game.first_choice[:-1]
        self.ranks = self.levels = np.zeros_like(self.moves)
        self.value_indices, self.order = np.full_like(self.moves, -1), np.arange(game.size)
        self.values = []  # once they are exact: the gains, and then the biases
        gains = np.rint(found.gains.clip(-1, 1) * unit).astype(np.int64)
        self.lower, self.upper = self._sides(found, gains, tolerance * unit)

    def _sides(self, found: Averages, gains: Units, tolerance: float) -> tuple[Units, Units]:
        """Return a lower and an upper bound on the gains, which hold with the biases as they are.

        No gain is below the least that an open choice adds to the biases. If that is too coarse, each side
        starts from the estimate, and moves outwards until its player's moves keep to it. That leaves it level
        only in end components.
        """
        game, owners, coarse, fine = self.game, owners_of(self.game.first_choice), [], []
        for direction in (-1, 1):
            outwards = direction * excesses(game, self.biases, direction, self.rewards)
            is_open = ((game.kinds == MAX) == (direction > 0))[owners]
            is_open[found.chosen] = True
            coarse.append(np.full(len(gains), direction * outwards[is_open].max()))
            level = np.maximum.reduceat(
                np.where(is_open & found.keeps_gain, outwards, -LARGEST), game.first_choice[:-1]
            )
            fine.append(direction * np.maximum(level, direction * gains))
        if coarse[1][0] - coarse[0][0] > 2 * max(tolerance, (fine[1] - fine[0]).max()):
            slow = SlowComponent(game, float_probabilities(game), None, self.scale, tolerance * _SPARED)
            with suppress(Overflow), np.errstate(all="ignore"):
                for direction, side in zip((-1, 1), fine):
                    slow.make_hold(side, direction, found.chosen, only_outwards=True)
            self.lower, self.upper = fine
            if not len(not_accepted(game, self.rule, self.certificate())):
                return fine[0], fine[1]
        return coarse[0], coarse[1]

    def make_exact(self, vertices: Array, engine: Engine = by_policy_iteration) -> int:
        """Solve the whole game exactly, unless these vertices are known."""
        if self.known()[vertices].all():
            return 0
        game, size, rewards = self.game, self.game.size, rewards_of(self.game)
        outcomes, first = Distributions(game, np.arange(size, dtype=np.int32)), game.first_choice.tolist()
        amounts = as_fmpqs(rewards.table)
        options = [Option(amounts[code], *outcomes.of(c)) for c, code in enumerate(rewards.codes.data)]
        rows = [Vertex(kind == MAX, options[a:b]) for kind, a, b in zip(game.kinds.data, first, first[1:])]
        moves, gains, biases = solve_long_run(rows, [ZERO] * size, start=self.moves.tolist())
        self.moves[:], self.value_indices[:], self.values = moves, np.arange(size), [*gains, *biases]
        return 1

    def certificate(self, is_exact: bool = False) -> Certificate[Array]:
        """Return the certificate with its biases: exact once the game is solved, and else in integers."""
        if not self.values:
            biases = NumberArray(self.biases, scale=self.scale, rational=fmpq)
            return replace(super().certificate(is_exact), biases=(biases, biases))
        everywhere = np.ones(self.game.size, np.int8)
        gains = NumberArray(self.value_indices, tuple(self.values), self.scale, everywhere, fmpq)
        biases = NumberArray(self.value_indices + self.game.size, gains.table)
        return Certificate(gains, gains, self.moves, self.ranks, self.levels, (biases, biases))
