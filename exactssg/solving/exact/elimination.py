"""Solve sparse linear systems exactly.

Gaussian elimination takes pivots in Markowitz order, which keeps fill-in low. What remains once that stops
paying is the *core*, which FLINT solves as a dense ``fmpq_mat``.
"""

from collections.abc import Iterable
from functools import reduce
from heapq import heapify, heappop, heappush

from flint import fmpq, fmpq_mat, fmpz

from exactssg.core.arena import ZERO
from exactssg.core.monitor import checkpoint

SparseVector = dict[int, fmpq]

# Below this size FLINT alone is faster than any bookkeeping in Python.
_SMALL = 8
# A pivot is worth eliminating in Python while its fill-in is under this many times the size left.
_FILL_PER_UNKNOWN = 1.0
_LONG_BITS = 2_000  # the number of bits from which a denominator is worth clearing
_UNIT = fmpz(1)


class Factorization:
    """A factorization of a square nonsingular matrix A, which solves systems for any right-hand side.

    The matrix is given as sparse rows, which the constructor modifies. Pivots are taken on the diagonal,
    which never vanishes for a Markov chain. Where it does for another matrix, that unknown stays in the core.
    """

    def __init__(self, rows: list[SparseVector]) -> None:
        # Each step: the pivot, its entry, the rest of its row, and the multiples added to other rows.
        self._steps: list[tuple[int, fmpq, SparseVector, SparseVector]] = []
        self._core = self._eliminate(rows) if len(rows) > _SMALL else list(range(len(rows)))
        size = len(self._core)
        self._dense = fmpq_mat(size, size)
        position_of = {unknown: position for position, unknown in enumerate(self._core)}
        for position, unknown in enumerate(self._core):
            for column, entry in rows[unknown].items():
                self._dense[position, position_of[column]] = entry

    def _eliminate(self, rows: list[SparseVector]) -> list[int]:
        """Eliminate unknowns, least fill-in first, and record each step. Return the unknowns left for the
        core.
        """
        rows_using: list[set[int]] = [set() for _ in rows]
        for index, row in enumerate(rows):
            for column in row:
                rows_using[column].add(index)
        queue = [((len(row) - 1) * (len(rows_using[index]) - 1), index) for index, row in enumerate(rows)]
        heapify(queue)
        remaining = set(range(len(rows)))
        while queue:
            cost, pivot = heappop(queue)
            row = rows[pivot]
            if (
                pivot not in remaining
                or cost != (len(row) - 1) * (len(rows_using[pivot]) - 1)
                or not row.get(pivot)
            ):
                continue
            if cost > _FILL_PER_UNKNOWN * len(remaining):
                break
            checkpoint()
            remaining.remove(pivot)
            diagonal = row.pop(pivot)
            rows_using[pivot].remove(pivot)
            multiples = {
                other_index: -rows[other_index].pop(pivot) / diagonal for other_index in rows_using[pivot]
            }
            for other_index, multiple in multiples.items():
                other = rows[other_index]
                for column, entry in row.items():
                    other[column] = other[column] + multiple * entry if column in other else multiple * entry
            for column in row:
                rows_using[column].remove(pivot)
                rows_using[column].update(multiples)
            for touched in row.keys() | multiples.keys():
                heappush(queue, ((len(rows[touched]) - 1) * (len(rows_using[touched]) - 1), touched))
            self._steps.append((pivot, diagonal, row, multiples))
        return sorted(remaining)

    def solve(self, right: list[fmpq]) -> list[fmpq]:
        """Return the vector x with A x = right."""
        # Long denominators are cleared before each of the two passes, and divided out at the end.
        first_scale = long_denominator(right)
        x = [value * first_scale for value in right] if first_scale else list(right)
        for pivot, _, _, multiples in self._steps:
            if known := x[pivot]:
                for index, multiple in multiples.items():
                    x[index] += multiple * known
        self._solve_core(self._dense, x)
        second_scale = long_denominator(map(x.__getitem__, self._core)) if self._steps else None
        x = [value * second_scale for value in x] if second_scale else x
        for pivot, diagonal, row, _ in reversed(self._steps):
            x[pivot] = (x[pivot] - dot(row, x)) / diagonal
        scale = (first_scale or 1) * (second_scale or 1)
        return x if scale == 1 else [value / scale for value in x]

    def solve_transposed(self, right: list[fmpq]) -> list[fmpq]:
        """Return the vector y with y A = right."""
        y = list(right)
        for pivot, diagonal, row, _ in self._steps:
            if y[pivot]:
                y[pivot] = known = y[pivot] / diagonal
                for column, entry in row.items():
                    y[column] -= entry * known
        self._solve_core(self._dense.transpose(), y)
        for pivot, _, _, multiples in reversed(self._steps):
            y[pivot] += dot(multiples, y)
        return y

    def _solve_core(self, matrix: fmpq_mat, vector: list[fmpq]) -> None:
        """Solve the dense system whose right-hand side is the core's entries of ``vector``, and overwrite
        them.
        """
        right = [vector[unknown] for unknown in self._core]
        if any(right):
            for unknown, value in zip(self._core, matrix.solve(fmpq_mat(len(right), 1, right)).entries()):
                vector[unknown] = value


def long_denominator(values: Iterable[fmpq]) -> fmpz | None:
    """Return the least common denominator of these fractions if any denominator is long, and else None.

    Each sum of long fractions takes a long gcd, which multiplying by this number avoids.
    """
    denominators = [value.q for value in values]
    if max(denominators, default=_UNIT).bit_length() < _LONG_BITS:
        return None
    return reduce(fmpz.lcm, denominators)


def dot(sparse: SparseVector, dense: list[fmpq]) -> fmpq:
    """Return the dot product of a sparse and a dense vector."""
    total = ZERO
    for index, entry in sparse.items():
        if factor := dense[index]:
            total += entry * factor
    return total
