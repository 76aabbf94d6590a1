"""What a solver hands to the checker: bounds on each vertex's value, and the evidence for them."""

from array import array as StandardArray
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from math import inf
from typing import Any, Generic

from proofs_check.errors import FalseEvidence
from proofs_check.kernel.game import is_numpy
from proofs_check.kernel.numbers import Integers, IntegersT, NumberArray, OtherT


@dataclass(frozen=True, eq=False)
class Certificate(Generic[IntegersT]):
    """Columns with one entry for each vertex. A column that is left out counts as all 0.

    It claims that MAX's moves secure ``lower``, and that MIN's moves hold her to ``upper``. The other columns
    are only evidence; ``local_rule`` says what for.
    """

    lower: NumberArray[IntegersT]
    upper: NumberArray[IntegersT]
    moves: IntegersT  # which of its choices the vertex's owner takes, from 0
    ranks: IntegersT | None = None
    levels: IntegersT | None = None
    biases: tuple[NumberArray[IntegersT], NumberArray[IntegersT]] | None = None  # for each side
    slopes: NumberArray[IntegersT] | None = None  # these two are for ``objectives.paid_at_goal``
    distances: IntegersT | None = None

    @property
    def bounds(self) -> tuple[NumberArray[IntegersT], NumberArray[IntegersT]]:
        """The two bounds, to be indexed by a side."""
        return self.lower, self.upper

    def with_arrays(self, convert: Callable[[IntegersT], OtherT]) -> "Certificate[OtherT]":
        """Return the certificate with each integer array converted."""
        return self._with_columns(convert, lambda numbers: numbers.with_arrays(convert))

    def private_copy(self, size: int) -> "Certificate[Integers]":
        """Return a copy that the solver cannot change. Raise unless it is well formed for a game's size."""
        tables: dict[int, tuple[Any, ...]] = {}  # columns may share a table

        def copied(array: Integers) -> Integers:
            """Copy a column of integers, which must have one entry for each vertex."""
            if len(array) != size:
                raise FalseEvidence(f"{len(array)} entries for {size} vertices")
            return _frozen_integers(array)

        def copied_numbers(numbers: NumberArray[Integers]) -> NumberArray[Integers]:
            """Copy a column of numbers, with its table."""
            if id(numbers.table) not in tables:
                tables[id(numbers.table)] = _frozen_table(numbers)
            if numbers.scale is not None and not numbers.scale > 0:
                raise FalseEvidence("its scale is not positive")
            return replace(numbers.with_arrays(copied), table=tables[id(numbers.table)])

        return self._with_columns(copied, copied_numbers)

    def _with_columns(
        self,
        of_integers: Callable[[IntegersT], OtherT],
        of_numbers: Callable[[NumberArray[IntegersT]], NumberArray[OtherT]],
    ) -> "Certificate[OtherT]":
        """Apply a function to each column. Two sides that are one object stay one."""

        def of_pair(
            first: NumberArray[IntegersT], second: NumberArray[IntegersT]
        ) -> tuple[NumberArray[OtherT], NumberArray[OtherT]]:
            """Convert the two sides of a column, and only once if they are one object."""
            converted = of_numbers(first)
            return converted, converted if second is first else of_numbers(second)

        return Certificate(
            *of_pair(self.lower, self.upper),
            of_integers(self.moves),
            None if self.ranks is None else of_integers(self.ranks),
            None if self.levels is None else of_integers(self.levels),
            None if self.biases is None else of_pair(*self.biases),
            None if self.slopes is None else of_numbers(self.slopes),
            None if self.distances is None else of_integers(self.distances),
        )


def _frozen_integers(array: Any) -> Integers:
    """Return a copy of an array, which must hold signed integers."""
    if isinstance(array, range):
        return array
    if is_numpy(array):
        if array.dtype.kind != "i" or array.ndim != 1:
            raise FalseEvidence("a column does not hold signed integers")
        array = copy(array)
        array.flags.writeable = False
        return array  # type: ignore[no-any-return]
    if isinstance(array, StandardArray) and array.typecode in "bhilq":
        return copy(array)
    items = tuple(array)
    if not set(map(type, items)) <= {int}:
        raise FalseEvidence("a column does not hold integers")
    return items


def _frozen_table(numbers: NumberArray[Integers]) -> tuple[Any, ...]:
    """Return a copy of a table, which must hold nothing but rationals and infinity."""
    table = tuple(numbers.table)
    for kind in set(map(type, table)):
        if issubclass(kind, float):
            if any(number != inf for number in table if isinstance(number, float)):
                raise FalseEvidence("a number is a float")
        elif kind is not int and kind.__name__ not in ("Fraction", "fmpq"):
            raise FalseEvidence(f"a number is of the type {kind.__name__}, which is not exact")
    return table
