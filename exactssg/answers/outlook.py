"""The game of a property's last operator, as the judge has accepted it, from some states on."""

from fractions import Fraction
from functools import cached_property

import numpy as np

from exactssg.answers.workings import Workings
from exactssg.building.names import names_of
from exactssg.core.errors import InputError, refusals
from exactssg.solving.bounds.proof import Vertices
from proofs_check.kernel.numbers import is_infinite
from proofs_check.kernel.vectorized.arrays import Array
from proofs_check.properties.intervals import Interval
from proofs_check.reading.simplest import simplest_between
from proofs_check.rules.reachability import Flat
from proofs_check.verdicts.results import Number, exactly


class Outlook:
    """A row is a position of the judge's table. Values are the property's, so a negation is undone.

    By default play may start in any state.
    """

    def __init__(self, workings: Workings, states: Vertices | None = None) -> None:
        if not workings.games:
            raise InputError("this property has no P, R or S operator, so nobody plays for anything")
        self.graph, self.names, self.precision = workings.graph, names_of(workings.graph), workings.precision
        starts = np.arange(len(self.graph)) if states is None else states
        workings = workings.spread(starts)
        self.refusal: InputError | None = None  # F0 has values even where it has no strategy
        try:
            workings.secured(starts)
        except InputError as refusal:
            self.refusal = refusal
        self.checker, self.index = workings.judged(), len(workings.games) - 1
        self.operator, self.rows = workings.query.operators[-1], self.checker.rows[-1]

    @property
    def moves(self) -> Array:
        if self.refusal:
            raise self.refusal
        return self.checker.tables[-1].moves

    @property
    def has_memory(self) -> bool:
        return self.operator.form == "F0" or self.checker.tables[-1].states is not None

    @cached_property
    def game(self) -> Flat:
        with refusals():
            return self.checker.game(self.index)

    def start(self, state: int) -> int:
        return self.rows.of_state(state)[0]

    def bounds(self, row: int) -> Interval:
        return self._read(tuple(map(exactly, self.rows.entry(row)[:2])))

    def worths(self, row: int) -> list[Interval]:
        """Of each choice. There are none where the property is settled."""
        if self.is_settled(row):
            return []
        return list(map(self._read, self.checker.worths(self.index, row)))

    def is_settled(self, row: int) -> bool:
        return self.checker.position(self.index, row).payoff is not None

    def is_maximizing(self, state: int) -> bool:
        """Does its owner want the property's value to be high?"""
        operator = self.operator
        return (self.graph.owners[state] in operator.maximizers) != (operator.negated or operator.is_mirrored)

    def _read(self, ends: tuple[Number, ...]) -> Interval:
        negated = self.operator.negated
        return (
            (negated - ends[1], negated - ends[0])
            if negated or self.operator.is_mirrored
            else (ends[0], ends[1])
        )


def simplest(lower: Number, upper: Number) -> Number:
    """Of finite bounds, or equal ones."""
    if lower == upper or is_infinite(lower) or is_infinite(upper):
        return lower
    if lower <= 0 <= upper:
        return Fraction(0)
    assert isinstance(lower, Fraction) and isinstance(upper, Fraction)
    return simplest_between(lower, upper) if lower > 0 else -simplest_between(-upper, -lower)
