"""One operator's entries as a certificate's file holds them, and their translation for ``verify``."""

from array import array
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import compress, pairwise
from typing import NamedTuple

from proofs_check.errors import InputError
from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.numbers import Constructor, Extended, Integers, NumberArray
from proofs_check.properties.positions import Memory, Positions


class Reading(NamedTuple):
    """How a table is meant."""

    rounding: int | None = None  # the scale on which backward induction is to enclose the rows of step 0
    mirrored: bool = False  # these two are for ``objectives.total_reward``
    signed: bool = False


class Table(NamedTuple):
    """A row for each position, in the order of their states and then of their memories."""

    scale: Fraction  # a bound is in units of 1/scale
    numbers: Sequence[Extended]
    memories: Sequence[Memory]  # in increasing order
    exact: Integers  # where this is 1, the two bounds are indices into ``numbers``
    lower: Integers
    upper: Integers
    moves: Integers
    ranks: Integers
    states: Integers | None = None  # without these two, each state has one row, with the first memory
    layers: Integers | None = None  # indices into ``memories``
    levels: Integers | None = None  # only for a reward
    slopes: Integers | None = None  # only for F0: in a tail an index into ``numbers``, and elsewhere -1
    reaches: Integers | None = None  # a tail's distance from the goal
    biases: Integers | None = None  # in units
    exact_biases: Integers | None = None  # or else indices into ``numbers``
    reading: Reading = Reading()

    def with_columns(self, change: Callable[[Integers], Integers]) -> "Table":
        """Return the table with a function applied to each column that it has."""
        columns = {name: getattr(self, name) for name in COLUMNS}
        return self._replace(**{name: change(x) for name, x in columns.items() if x is not None})  # type: ignore[arg-type]

    def at_memory(self, memory: Memory) -> "Table":
        """Return the rows that have this memory."""
        if list(self.memories) == [memory]:
            return self
        layers = bytes(len(self.moves)) if self.layers is None else self.layers
        is_kept = [self.memories[layer] == memory for layer in layers]
        kept = self.with_columns(lambda column: array("q", compress(column, is_kept)))
        states = array("q") if kept.states is None else kept.states
        return kept._replace(memories=(memory,), states=states, layers=array("b", bytes(len(states))))

    def with_ranks_falling_by_step(self) -> "Table":
        """Return the table with every rank above those of later steps, and their order within a step kept.

        A step that is counted cannot recur, so a file need not give it a lower rank. The local rule asks for
        one all the same, and any ranks will do for that.
        """
        if self.layers is None or len(self.memories) < 2:
            return self
        order = {rank: index for index, rank in enumerate(sorted(set(self.ranks)))}
        last = len(self.memories) - 1
        ranks = ((last - layer) * len(order) + order[rank] for layer, rank in zip(self.layers, self.ranks))
        return self._replace(ranks=array("q", ranks))

    def positions(self) -> Positions[Integers]:
        """Return the positions of the rows."""
        tails = None if self.slopes is None else array("b", (slope >= 0 for slope in self.slopes))
        return Positions(len(self.moves), self.states, self.layers, self.memories, tails)

    def certificate(self, rational: Constructor) -> Certificate[Integers]:
        """Return the rows as a certificate. ``rational`` must be the type of ``numbers``."""
        lower = NumberArray(self.lower, self.numbers, self.scale, self.exact, rational)
        biases = None
        if self.exact_biases is not None:
            biases = NumberArray(self.exact_biases, self.numbers)
        elif self.biases is not None:
            biases = NumberArray(self.biases, scale=self.scale, rational=rational)
        return Certificate(
            lower,
            replace(lower, codes=self.upper),
            self.moves,
            self.ranks,
            self.levels,
            None if biases is None else (biases, biases),
            None if self.slopes is None else NumberArray(self.slopes, self.numbers),
            self.reaches,
        )


COLUMNS = Table._fields[3:-1]


def require_well_formed(table: Table, states: int) -> None:
    """Raise unless the rows are positions of so many states, and every index is within its list.

    The columns must have one length already.
    """

    def within(indices: Sequence[int] | Integers | set[int], start: int, stop: int) -> bool:
        return not len(indices) or start <= min(indices) <= max(indices) < stop

    if table.scale <= 0 or any(a >= b for a, b in pairwise(table.memories)):
        raise InputError("the scale must be positive, and the memories must increase")
    if (table.states is None) != (table.layers is None) or (table.slopes is None) != (table.reaches is None):
        raise InputError("states come with layers, and slopes with reaches")
    if not Positions(len(table.moves), table.states, table.layers, table.memories).is_well_formed(states):
        raise InputError("its rows are not positions of the listed states, each once and in order")
    indices = [*compress(table.lower, table.exact), *compress(table.upper, table.exact)]
    if not (within(set(table.exact), 0, 2) and within(indices, 0, len(table.numbers))):
        raise InputError("a bound is not among its numbers")
    if not within(table.slopes or (), -1, len(table.numbers)):
        raise InputError("a slope is not among its numbers")
    if not within(table.exact_biases or (), 0, len(table.numbers)):
        raise InputError("a bias is not among its numbers")
    if sum(column is not None for column in (table.slopes, table.biases, table.exact_biases)) > 1:
        raise InputError("it has slopes or biases of one kind, and not both")
