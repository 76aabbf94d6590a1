"""``Reader`` for many states at once: where a property's conditions hold, and what a filter ranges over."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from math import ceil, floor
from typing import Any

import numpy as np

from proofs_check.certificates.tables import Table
from proofs_check.errors import InputError
from proofs_check.frontends.prism.expressions import Expression, State
from proofs_check.frontends.prism.reward_structures import Share
from proofs_check.kernel.numbers import INFINITE, Constructor
from proofs_check.kernel.vectorized.arrays import Array, Tick, classes, in_blocks
from proofs_check.properties.query import Operator, Query
from proofs_check.state_space.expressions import Frame, Term
from proofs_check.state_space.graph import Graph
from proofs_check.state_space.rewards import earnings
from proofs_check.state_space.states import located_in
from proofs_check.verdicts.results import Flawed, Reader, exactly

_LARGEST = 2**63 - 1


class ColumnReader(Reader):
    """The plain reader is asked once for each group of states that are alike in all that it would read."""

    def __init__(
        self, query: Query, graph: Graph, tables: Sequence[Table], number: Constructor, tick: Tick
    ) -> None:
        tables = [table.with_columns(np.asarray) for table in tables]
        super().__init__(query, graph.states, tables, number)
        self.graph, self.tables, self.tick = graph, tables, tick
        self.is_initial = np.zeros(len(graph), bool)
        self.is_initial[graph.initial] = True

    def truths(self, condition: Expression, states: Array = None) -> Array:
        """In these states, or in all."""

        def work(block: slice) -> Array:
            frame = _Frame(self, np.arange(block.start, block.stop) if states is None else states[block])
            return frame.values(condition, partial(self.holds, condition))

        for found in self.query.filters:  # here, so that no two threads work one out
            if condition.reads >> found.slot & 1 and found.slot not in self._filtered:
                with suppress(Flawed, InputError):  # if it matters, it is raised again
                    self.filtered(found)
        size = len(self.graph if states is None else states)
        return np.concatenate(in_blocks(work, size, self.tick, "evaluating the property's conditions"))

    def letters(self, operator: Operator, states: Array = None) -> Array:
        """Bit i is the path's condition i."""
        letters = np.zeros(len(self.graph if states is None else states), np.int32)
        for bit, condition in enumerate(operator.path.conditions):
            letters += self.truths(condition, states) * np.int32(1 << bit)
        return letters

    def earnings(self, operator: Operator) -> tuple[Array, Sequence[Fraction]]:
        """Places in a list of amounts: by state for ``I``, and otherwise by choice."""
        assert operator.reward is not None
        if isinstance(operator.reward, Share):
            holds = self.truths(operator.reward.condition).astype(np.int32)
            return np.repeat(holds, np.diff(self.graph.first_choice)), (Fraction(0), Fraction(1))
        places, amounts = earnings(self.graph, operator.reward, operator.form != "I", self.tick)
        return places, [-amount for amount in amounts] if operator.is_mirrored else amounts

    def satisfying(self, condition: Expression, alike_in: Expression | None) -> Iterable[tuple[State, int]]:
        states, counts = np.flatnonzero(self.truths(condition)), None
        if alike_in:
            places, examples = classes(_Frame(self, states).inputs([alike_in]), len(states))
            states, counts = states[examples], np.bincount(places).tolist()
        rows = self.graph.states.layout.unpacked(self.graph.states.words.take(states, 1))
        return zip(rows, counts or [1] * len(rows))

    def starts(self, index: int, states: Array) -> tuple[Array, Array]:
        """The row from which play starts in each of these states, and whether there is one."""
        table = self.tables[index]
        if not len(table.moves) or table.memories[0]:
            return np.zeros(len(states), np.intp), np.zeros(len(states), bool)
        if table.states is None:
            return states, np.ones(len(states), bool)
        rows, is_there = located_in(
            table.states, states.astype(np.promote_types(table.states.dtype, np.int32))
        )
        return rows, is_there & (table.layers[rows] == 0)


class _Frame(Frame):
    def __init__(self, reader: ColumnReader, states: Array) -> None:
        super().__init__(reader.graph.states.layout, reader.graph.states.words.take(states, 1))
        self._reader, self._states = reader, states

    def slot(self, slot: int) -> Term | list[Array]:
        reader, query = self._reader, self._reader.query
        if slot < query.init_slot:
            return super().slot(slot)
        if slot <= query.deadlock_slot:
            return Term(
                (reader.is_initial if slot == query.init_slot else reader.graph.deadlocks)[self._states], 1
            )
        for index, operator in enumerate(query.operators):
            if operator.slot == slot:
                rows, is_there = reader.starts(index, self._states)
                if not is_there.all():
                    return [self._states]
                table = reader.tables[index]
                if operator.threshold is None:
                    return [table.exact[rows], table.lower[rows], table.upper[rows]]
                return [
                    _sides(table, bounds[rows], table.exact[rows], operator.threshold)
                    for bounds in (table.lower, table.upper)
                ]
        return []  # a filter has one value for all states


def _sides(table: Table, bounds: Array, exact: Array, threshold: Fraction) -> Array:
    """The query reads this operator only to compare it with a threshold, so only each bound's side counts."""
    below, above = (way(threshold * table.scale) for way in (ceil, floor))
    bounds = bounds.astype(np.int64)
    is_above = np.full(len(bounds), above < 0) if abs(above) > _LARGEST else bounds > above
    is_below = np.full(len(bounds), below > 0) if abs(below) > _LARGEST else bounds < below
    sides = np.where(bounds == INFINITE, 1, is_above.astype(np.int8) - is_below)
    distinct, places = np.unique(bounds[own := np.flatnonzero(exact)], return_inverse=True)
    values: list[Any] = [exactly(table.numbers[place]) for place in distinct.tolist()]
    sides[own] = np.array([(value > threshold) - (value < threshold) for value in values], np.int8)[places]
    return sides
