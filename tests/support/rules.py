"""Put the same columns of integers before the local rule on rationals and the one on numpy."""

from fractions import Fraction

import numpy as np
from flint import fmpq

from exactssg.solving.objectives.reachability import ProbabilityBounds
from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.local_rule import LocalCheck
from proofs_check.kernel.numbers import NumberArray
from proofs_check.kernel.vectorized.arrays import read_only


def on_numpy(game):
    """Return the kernel's game of a simple stochastic game, on numpy."""
    return game.internal.flat.with_arrays(read_only)


def bounds_of(game):
    """Return the solver's bounds on every vertex of a simple stochastic game."""
    return ProbabilityBounds(on_numpy(game), np.arange(len(game)))


def in_units(scale, lower, upper, moves, ranks=None, levels=None, biases=None):
    """Return a certificate whose bounds and biases are multiples of ``1 / scale``."""

    def numbers(units):
        return NumberArray(np.asarray(units), scale=Fraction(scale), rational=fmpq)

    ranks, levels = (None if column is None else np.asarray(column) for column in (ranks, levels))
    both = None if biases is None else (numbers(biases),) * 2
    return Certificate(numbers(lower), numbers(upper), np.asarray(moves), ranks, levels, both)


def failures_on_rationals(game, rule, certificate):
    """Return every vertex at which the rule on rationals fails."""
    check = LocalCheck(game, rule, certificate)
    return [vertex for vertex in range(game.size) if not check.holds_at(vertex)]


def search_of(answer):
    """Return the solver's search for an answer's first operator, on its product game."""
    return answer.internal.solver.with_moves(0)
