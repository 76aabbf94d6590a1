"""A large simple stochastic game: bounds at every vertex first, and exact values where they are wanted."""

from dataclasses import replace
from fractions import Fraction
from math import lcm

import numpy as np

from exactssg.solving.exact.best_response import Engine, by_policy_iteration
from exactssg.solving.objectives.reachability import ProbabilityBounds
from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.game import Game
from proofs_check.kernel.numbers import LOWER, Integers, NumberArray, finite
from proofs_check.kernel.vectorized.arrays import Array, read_only
from proofs_check.kernel.vectorized.numbers import LARGEST, rounded, tabulated


class LargeGameSolver:
    """Making one bounds every vertex."""

    def __init__(self, game: Game[Integers]) -> None:
        self._vertices = np.arange(game.size)
        self._bounds = ProbabilityBounds(game.with_arrays(read_only), self._vertices)

    def open_vertex(self, precision: Fraction) -> int | None:
        """Return the first vertex whose bounds are more than the precision apart, if there is one."""
        is_wide = self._bounds.wider_than(precision, self._vertices)
        return int(is_wide.argmax()) if is_wide.any() else None

    def narrow(self, precision: Fraction, engine: Engine = by_policy_iteration) -> int:
        """Solve exactly where the bounds are wider than the precision.

        Return the number of strategies that were evaluated.
        """
        return self._bounds.make_exact(
            self._vertices[self._bounds.wider_than(precision, self._vertices)], engine
        )

    def certificate(self) -> Certificate[Array]:
        """Return the bounds as they now stand."""
        return self._bounds.certificate()

    def exact_certificate(self) -> Certificate[Array]:
        """Return the values, which must all be known: as integers if they have a short common denominator."""
        certificate = self._bounds.certificate(is_exact=True)
        if certificate.lower.in_table is None:
            return certificate
        values, scale = tabulated(certificate.lower), 1
        for value in finite(values.table):
            scale = lcm(scale, int(value.denominator))
            if scale > LARGEST:
                return certificate
        units = NumberArray(
            rounded(values, Fraction(scale), LOWER), (), Fraction(scale), None, values.rational
        )
        return replace(certificate, lower=units, upper=units)
