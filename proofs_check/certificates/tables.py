"""The entries of one operator's game, in columns of integers. Every form of evidence is read into these."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import compress, pairwise
from math import inf
from typing import Any, NamedTuple

from proofs_check.errors import InputError
from proofs_check.kernel.numbers import INFINITE, Constructor, Rational
from proofs_check.rules import reachability, rewards

Ints = Any  # an array of the standard library's, or of numpy's
Memory = int | Fraction


class Reading(NamedTuple):
    """How a table is meant."""

    rounding: int | None = None  # the scale on which ``rules.steps`` is to enclose the rows of step 0
    mirrored: bool = False  # these two are as in an operator
    signed: bool = False


class Table(NamedTuple):
    """A row for each position, in the order of their states and then of their memories."""

    scale: Fraction  # a bound is in units of 1/scale
    numbers: Sequence[Rational]  # or math.inf
    memories: Sequence[Memory]  # in increasing order
    exact: Ints  # where this is 1, the two bounds are places in ``numbers``
    lower: Ints
    upper: Ints
    moves: Ints
    ranks: Ints
    states: Ints = None  # without these two, each state has one row, with the first memory
    layers: Ints = None  # places in ``memories``
    levels: Ints = None  # only for a reward
    slopes: Ints = None  # only for F0: in a tail a place in ``numbers``, and elsewhere -1
    reaches: Ints = None
    biases: Ints = None  # in units
    exact_biases: Ints = None  # or else places in ``numbers``
    reading: Reading = Reading()

    def with_columns(self, change: Callable[[Ints], Ints]) -> "Table":
        return self._replace(**{x: change(own) for x in COLUMNS if (own := getattr(self, x)) is not None})


COLUMNS = Table._fields[3:-1]


class Rows:
    """A table, row by row. ``number`` makes the rationals that its ``numbers`` are in."""

    def __init__(self, table: Table, number: Constructor) -> None:
        self.table, self._number = table.with_columns(memoryview), number
        self._unit = table.scale.denominator, table.scale.numerator

    def __len__(self) -> int:
        return len(self.table.moves)

    def of_state(self, state: int) -> range:
        if (states := self.table.states) is None:
            return range(state, state + 1)
        return range(first := bisect_left(states, state), bisect_left(states, state + 1, first))

    def find(self, state: int, memory: Memory) -> int | None:
        rows = self.of_state(state)
        row = rows.start + bisect_left(rows, memory, key=self.memory)
        return row if row in rows and self.memory(row) == memory else None

    def state(self, row: int) -> int:
        return row if self.table.states is None else int(self.table.states[row])

    def memory(self, row: int) -> Memory:
        return self.table.memories[0 if self.table.layers is None else int(self.table.layers[row])]

    def is_by_rounds(self, row: int) -> bool:
        return bool(self.table.reading.rounding) and not self.memory(row)

    def entry(self, row: int) -> Any:
        table = self.table
        least, most = table.lower[row], table.upper[row]
        bound = table.numbers.__getitem__ if table.exact[row] else self._bound
        lower = bound(least)
        fields = lower, lower if most == least else bound(most), table.moves[row], table.ranks[row]
        if table.levels is None:
            return reachability.Entry(*fields)
        if table.exact_biases is not None:
            return rewards.Entry(*fields, table.levels[row], bias=table.numbers[table.exact_biases[row]])
        if table.biases is not None:
            return rewards.Entry(*fields, table.levels[row], bias=self._in_units(table.biases[row]))
        if table.slopes is None or table.slopes[row] < 0:
            return rewards.Entry(*fields, table.levels[row])
        return rewards.Entry(*fields, table.levels[row], table.numbers[table.slopes[row]], table.reaches[row])

    def _bound(self, units: int) -> Rational:
        return inf if units == INFINITE else self._in_units(units)

    def _in_units(self, units: int) -> Rational:
        return self._number(units * self._unit[0], self._unit[1])


def require_well_formed(table: Table, states: int) -> None:
    """Of a table from a file, whose columns have one length."""

    def within(places: Any, start: int, stop: int) -> bool:
        return not len(places) or start <= min(places) <= max(places) < stop

    if table.scale <= 0 or any(a >= b for a, b in pairwise(table.memories)):
        raise InputError("the scale must be positive, and the memories must increase")
    if (table.states is None) != (table.layers is None) or (table.slopes is None) != (table.reaches is None):
        raise InputError("states come with layers, and slopes with reaches")
    if table.states is None:
        is_placed = len(table.moves) == states and len(table.memories) == 1
    else:
        is_placed = within(table.states, 0, states) and within(table.layers, 0, len(table.memories))
        is_placed &= all(a < b for a, b in pairwise(zip(table.states, table.layers)))
    if not is_placed:
        raise InputError("its rows are not positions of the listed states, each once and in order")
    places = [*compress(table.lower, table.exact), *compress(table.upper, table.exact)]
    if not (within(set(table.exact), 0, 2) and within(places, 0, len(table.numbers))):
        raise InputError("a bound is not among its numbers")
    if not within(table.slopes or (), -1, len(table.numbers)):
        raise InputError("a slope is not among its numbers")
    if not within(table.exact_biases or (), 0, len(table.numbers)):
        raise InputError("a bias is not among its numbers")
    if sum(column is not None for column in (table.slopes, table.biases, table.exact_biases)) > 1:
        raise InputError("it has slopes or biases of one kind, and not both")
