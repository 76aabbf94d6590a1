"""The solver's working copy of a certificate: integer bounds at every vertex, and exact values at some."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from math import ceil, floor, inf
from typing import cast

import numpy as np
from flint import fmpq

from exactssg.core.monitor import checkpoint
from exactssg.solving.bounds.qualitative import Attractors, Mask
from exactssg.solving.bounds.sides import IntegerRewards, Units
from exactssg.solving.exact.best_response import Engine, by_policy_iteration
from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.measures import LocalRule
from proofs_check.kernel.numbers import INFINITE, Extended, NumberArray
from proofs_check.kernel.vectorized.arrays import Array
from proofs_check.kernel.vectorized.graphs import ArrayGame
from proofs_check.kernel.vectorized.local_rule import not_accepted


class Bounds(ABC):
    """Bounds that the checker has yet to see. Making one narrows them on what some roots can reach.

    Elsewhere they may be trivial. So they may be anywhere, if the game mixes too slowly: it has ``stalled``.
    """

    game: ArrayGame
    rule: LocalRule
    scale: Fraction  # the bounds are multiples of 1/scale
    lower: Units
    upper: Units
    moves: Array
    ranks: Array
    values: list[Extended]  # the exact values that are known
    value_indices: Array  # by vertex: an index into those, or -1
    order: Array  # the vertices that were swept, successors first
    levels: Array | None = None
    rewards: IntegerRewards | None = None  # the rewards in units, if there are any
    stalled = False
    is_slow = False  # the bounds are wide, since they add up roundings over very many steps
    is_void = False  # not even coarse bounds hold, so all that is unknown must be solved exactly
    is_spliced = False  # exact values have been put in

    @abstractmethod
    def make_exact(self, vertices: Array, engine: Engine = by_policy_iteration) -> int:
        """Find the exact values at some vertices that the roots reach.

        Return the number of strategies that were evaluated.
        """

    def find_ranks(self, is_worthless: Mask) -> Array:
        """Return ranks for the moves as they are, given where the lower bound is 0."""
        return self.graph.ranks(is_worthless, self.moves)

    @cached_property
    def graph(self) -> Attractors:
        """The graph algorithms on this game."""
        return Attractors(self.game)

    def __getstate__(self) -> dict[str, object]:
        """Leave out the compiled kernel, which cannot be pickled."""
        return {name: value for name, value in vars(self).items() if name != "graph"}

    def known(self) -> Mask:
        """Return a mask of the vertices whose exact value is known."""
        return np.asarray((self.value_indices >= 0) | (self.lower == self.upper))

    def is_whole(self) -> bool:
        """Return whether every vertex is bounded as well as it would be if it were a root."""
        is_bounded = self.known()
        is_bounded[self.order] = True
        return bool(is_bounded.all())

    def wider_than(self, precision: Fraction, vertices: Array) -> Mask:
        """Return a mask of the given vertices at which the bounds are more than ``precision`` apart."""
        gaps = self.upper[vertices] - self.lower[vertices]
        return np.asarray(
            (gaps > _clamped(floor(precision * self.scale))) & (self.value_indices[vertices] < 0)
        )

    def straddle(self, threshold: Fraction, vertices: Array) -> Mask:
        """Return a mask of the given vertices at which the integer bounds include the threshold."""
        above, below = _clamped(ceil(threshold * self.scale)), _clamped(floor(threshold * self.scale))
        return np.asarray((self.upper[vertices] >= above) & (self.lower[vertices] <= below))

    def number(self, units: int) -> Extended:
        """Return the exact number that a bound in units means."""
        return inf if units == INFINITE else fmpq(units * self.scale.denominator, self.scale.numerator)

    def value(self, vertex: int) -> fmpq:
        """Return the exact value at a vertex where that is known."""
        index = self.value_indices[vertex]
        return cast(fmpq, self.values[index] if index >= 0 else self.number(int(self.lower[vertex])))

    def adopt(self, vertices: Array, values: Sequence[fmpq], indices: Array) -> None:
        """Give some vertices the exact values at these indices. The moves that secure them must be set."""
        self.value_indices[vertices] = indices + len(self.values)
        self.values += values
        is_zero = np.array([not value for value in self.values])
        self.ranks = self.find_ranks(
            np.where(self.value_indices >= 0, is_zero[self.value_indices], self.lower == 0)
        )
        self.is_spliced = True

    def would_hold(self, scale: int, lower: Units, upper: Units) -> bool:
        """Return whether the rule on integers accepts other bounds, with the same moves and ranks."""
        sides = (NumberArray(side, scale=Fraction(scale), rational=fmpq) for side in (lower, upper))
        certificate = Certificate(next(sides), next(sides), self.moves, self.ranks, self.levels)
        return not len(not_accepted(self.game, self.rule, certificate, checkpoint))

    def certificate(self, is_exact: bool = False) -> Certificate[Array]:
        """Return the certificate. If it ``is_exact``, all values must be known, and both sides are one."""
        in_table = (self.value_indices >= 0) & (self.lower != self.upper)
        table, has_table = tuple(self.values), bool(in_table.any())

        def numbers(units: Units) -> NumberArray[Array]:
            """Return one side as numbers, with the exact values in place of the bounds where known."""
            if not has_table:
                return NumberArray(units, scale=self.scale, rational=fmpq)
            codes = np.where(in_table, self.value_indices, units)
            return NumberArray(codes, table, self.scale, in_table.view(np.int8), fmpq)

        lower = numbers(self.lower)
        return Certificate(
            lower, lower if is_exact else numbers(self.upper), self.moves, self.ranks, self.levels
        )


def _clamped(units: int) -> int:
    """Return so many units, or else a number beyond every finite bound and short of an infinite one."""
    return max(-(2**61), min(units, 2**61))
