"""Exact sparse linear systems: Gaussian elimination in Markowitz order, then a dense ``fmpq_mat`` core."""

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
_LONG = 2_000  # bits
_UNIT = fmpz(1)


class Factorization:
    """A square nonsingular matrix, given as sparse rows, ready for any right-hand side.

    Pivots are taken on the diagonal, which never vanishes for a Markov chain. Where it does
    for another matrix, that unknown stays in the core. The rows are consumed.
    """

    def __init__(self, rows: list[SparseVector]) -> None:
        # Each step: the pivot, its entry, the rest of its row, and the multiples added to other rows.
        self._steps: list[tuple[int, fmpq, SparseVector, SparseVector]] = []
        self._core = self._eliminate(rows) if len(rows) > _SMALL else list(range(len(rows)))
        size = len(self._core)
        self._dense = fmpq_mat(size, size)
        place = {unknown: position for position, unknown in enumerate(self._core)}
        for position, unknown in enumerate(self._core):
            for column, entry in rows[unknown].items():
                self._dense[position, place[column]] = entry

    def _eliminate(self, rows: list[SparseVector]) -> list[int]:
        users: list[set[int]] = [set() for _ in rows]
        for index, row in enumerate(rows):
            for column in row:
                users[column].add(index)
        queue = [((len(row) - 1) * (len(users[index]) - 1), index) for index, row in enumerate(rows)]
        heapify(queue)
        left = set(range(len(rows)))
        while queue:
            cost, pivot = heappop(queue)
            row = rows[pivot]
            if pivot not in left or cost != (len(row) - 1) * (len(users[pivot]) - 1) or not row.get(pivot):
                continue
            if cost > _FILL_PER_UNKNOWN * len(left):
                break
            checkpoint()
            left.remove(pivot)
            diagonal = row.pop(pivot)
            users[pivot].remove(pivot)
            multiples = {user: -rows[user].pop(pivot) / diagonal for user in users[pivot]}
            for user, multiple in multiples.items():
                other = rows[user]
                for column, entry in row.items():
                    other[column] = other[column] + multiple * entry if column in other else multiple * entry
            for column in row:
                users[column].remove(pivot)
                users[column].update(multiples)
            for touched in row.keys() | multiples.keys():
                heappush(queue, ((len(rows[touched]) - 1) * (len(users[touched]) - 1), touched))
            self._steps.append((pivot, diagonal, row, multiples))
        return sorted(left)

    def solve(self, right: list[fmpq]) -> list[fmpq]:
        """x with A x = right."""
        first_unit = long_denominator(right)
        x = [value * first_unit for value in right] if first_unit else list(right)
        for pivot, _, _, multiples in self._steps:
            if known := x[pivot]:
                for user, multiple in multiples.items():
                    x[user] += multiple * known
        self._solve_core(self._dense, x)
        second_unit = long_denominator(map(x.__getitem__, self._core)) if self._steps else None
        x = [value * second_unit for value in x] if second_unit else x
        for pivot, diagonal, row, _ in reversed(self._steps):
            x[pivot] = (x[pivot] - dot(row, x)) / diagonal
        unit = (first_unit or 1) * (second_unit or 1)
        return x if unit == 1 else [value / unit for value in x]

    def solve_transposed(self, right: list[fmpq]) -> list[fmpq]:
        """y with y A = right."""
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
        right = [vector[unknown] for unknown in self._core]
        if any(right):
            for unknown, value in zip(self._core, matrix.solve(fmpq_mat(len(right), 1, right)).entries()):
                vector[unknown] = value


def long_denominator(values: Iterable[fmpq]) -> fmpz | None:
    """A common one, if it is long. Each sum of long fractions takes a long gcd, which it clears away."""
    denominators = [value.q for value in values]
    if max(denominators, default=_UNIT).bit_length() < _LONG:
        return None
    return reduce(fmpz.lcm, denominators)


def dot(sparse: SparseVector, dense: list[fmpq]) -> fmpq:
    total = ZERO
    for index, entry in sparse.items():
        if factor := dense[index]:
            total += entry * factor
    return total
