"""Solve sparse linear programs by the revised simplex method, on exact rationals.

    minimise  cost · x   subject to   A x = right,  x ≥ 0

The basis is kept as a sparse factorization and a short product of pivots. The column with the most negative
reduced cost enters. After a pivot that makes no progress, Bland's rule takes over until one does, so the
method cannot cycle.
"""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from exactssg.core.arena import ONE, ZERO
from exactssg.core.monitor import checkpoint
from exactssg.solving.exact.elimination import Factorization, SparseVector, dot

_PIVOTS_PER_FACTORIZATION = 24


class Optimum(NamedTuple):
    """An optimal basis of a linear program, its primal and dual solutions, and how many pivots it took."""

    basis: list[int]  # the basic columns; it can warm-start a similar program
    primal: list[fmpq] | None  # their values, if they were needed
    dual: list[fmpq]  # the price of each row
    pivots: int


class _Basis:
    """A simplex basis, held as a factorization and the pivots made since. ``members`` lists its columns."""

    def __init__(self, columns: Sequence[SparseVector], members: Sequence[int]) -> None:
        self._columns, self.members = columns, list(members)
        self._factorize()

    def _factorize(self) -> None:
        """Factorize the current basis from scratch, and forget the pivots."""
        self._transposed = Factorization([dict(self._columns[member]) for member in self.members])
        self._pivots: list[tuple[int, fmpq, SparseVector]] = []

    def express(self, vector: list[fmpq]) -> list[fmpq]:
        """Return the coefficients that write ``vector`` as a combination of the basic columns."""
        x = self._transposed.solve_transposed(vector)
        for position, pivot, others in self._pivots:
            if x[position]:
                x[position] = step = x[position] / pivot
                for index, entry in others.items():
                    x[index] -= step * entry
        return x

    def price(self, costs: list[fmpq]) -> list[fmpq]:
        """Return the dual solution: the row prices at which the basic columns cost ``costs``."""
        y = list(costs)
        for position, pivot, others in reversed(self._pivots):
            y[position] = (y[position] - dot(others, y)) / pivot
        return self._transposed.solve(y)

    def replace(self, position: int, column: int, coefficients: SparseVector) -> None:
        """Put a column into the basis at this position, given its coefficients in the old basis."""
        self.members[position] = column
        if len(self._pivots) == _PIVOTS_PER_FACTORIZATION:
            self._factorize()
        else:
            others = dict(coefficients)
            self._pivots.append((position, others.pop(position), others))


def minimize(
    columns: Sequence[SparseVector],
    costs: Sequence[fmpq],
    right: list[fmpq],
    start: Sequence[int],
    known_feasible: bool = False,
) -> Optimum:
    """Return an optimum of the linear program, starting from the basis ``start``, which must be feasible.

    If that basis is ``known_feasible``, the primal solution is computed only when a pivot needs it. Raise
    ``ValueError`` if the basis is found to be infeasible, or if the program is unbounded.
    """
    basis = _Basis(columns, start)
    primal = None if known_feasible else _feasible(basis.express(right))
    dual = basis.price([costs[member] for member in basis.members])
    pivots, stalled = 0, False
    while True:
        checkpoint()
        basic = set(basis.members)
        reduced = ((costs[j] - dot(column, dual), j) for j, column in enumerate(columns) if j not in basic)
        candidates = (candidate for candidate in reduced if candidate[0].p < 0)
        chosen = next(candidates, None) if stalled else min(candidates, default=None)
        if chosen is None:
            return Optimum(basis.members, primal, dual, pivots)
        gain, entering = chosen
        primal = primal or _feasible(basis.express(right))
        expressed = basis.express(_dense(columns[entering], len(right)))
        direction = {index: entry for index, entry in enumerate(expressed) if entry}
        ratios = [(primal[i] / entry, basis.members[i], i) for i, entry in direction.items() if entry.p > 0]
        if not ratios:
            raise ValueError("the program is unbounded")
        step, _, leaving = min(ratios)  # ties go to the lowest column, as Bland's rule asks
        for index, entry in direction.items():
            primal[index] -= step * entry
        primal[leaving] = step
        shift = gain / direction[leaving]
        for index, entry in enumerate(basis.price(_dense({leaving: ONE}, len(right)))):
            if entry:
                dual[index] += shift * entry
        basis.replace(leaving, entering, direction)
        pivots, stalled = pivots + 1, not step


def _feasible(amounts: list[fmpq]) -> list[fmpq]:
    """Return a basis's primal solution unchanged, or raise ``ValueError`` if an entry is negative."""
    if any(amount.p < 0 for amount in amounts):
        raise ValueError("the starting basis is not feasible")
    return amounts


def _dense(sparse: SparseVector, size: int) -> list[fmpq]:
    """Return a sparse vector as a list of this length."""
    vector = [ZERO] * size
    for index, entry in sparse.items():
        vector[index] = entry
    return vector
