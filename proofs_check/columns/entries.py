"""``Checker`` for all states at once, on the graph that the judge has derived.

The rules on numpy, and on flat arrays for exact values, only ever accept. Each row that they do not accept
goes to the plain checker, which decides it from the model's text and words the flaw.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, partial
from typing import Any

import numpy as np

from proofs_check.certificates.json_form import Certificate
from proofs_check.certificates.tables import Table
from proofs_check.columns import counting, discounts, long_run
from proofs_check.columns import reachability as reachability_columns
from proofs_check.columns import rewards as reward_columns
from proofs_check.columns.conditions import ColumnReader
from proofs_check.columns.pricing import priced
from proofs_check.frontends.prism.paths import LOST, WON
from proofs_check.kernel.numbers import INFINITE, Constructor, Rational, is_infinite
from proofs_check.kernel.vectorized.arrays import Array, Tick, classes, in_blocks, offsets, ranges, runs
from proofs_check.properties.query import Query
from proofs_check.rules import reachability, rewards
from proofs_check.rules.reachability import MAX, MIN, Flat
from proofs_check.state_space.graph import Graph, derive
from proofs_check.state_space.states import States, located_in
from proofs_check.verdicts.entries import Checker
from proofs_check.verdicts.results import Flawed

_STRIDE = 2_000  # rows between ticks


def column_checker(
    query: Query, certificate: Certificate, number: Constructor, tick: Tick
) -> "ColumnChecker":
    states = States.of(query.system.variables, list(map(np.asarray, certificate.valuations)))
    return ColumnChecker(query, derive(query.system, states, tick), certificate.tables, number, tick)


class ColumnChecker(ColumnReader, Checker):
    def __init__(
        self,
        query: Query,
        graph: Graph,
        tables: Sequence[Table],
        number: Constructor,
        tick: Tick,
        forced: Array = None,
    ) -> None:
        super().__init__(query, graph, tables, number, tick)
        self.forced = forced

    def check(self) -> int:
        suspects = ((index, row) for index in range(len(self.rows)) for row in self._suspects(index))
        if flaws := self.flaws(suspects):
            raise flaws[0]
        self.check_whole_games()
        return self.graph.rescaled

    def rounds(self, index: int, sign: int) -> Array:
        operator, table = self.query.operators[index], self.tables[index]
        game = counting.counted(self, operator, table)
        return counting.rounds(self, operator, game, table.reading.rounding or 1, sign)

    def rows_outside(
        self, index: int, least: Array, most: Array, slack: int = 0, among: Array = None
    ) -> list[int]:
        table, rows = self.tables[index], np.flatnonzero(self._is_by_rounds(index))
        if table.scale == table.reading.rounding and slack < 2**61 and max(-least.min(), most.max()) <= 2**61:
            states = rows if table.states is None else table.states[rows]
            is_outside = (table.lower[rows] > least[states]) | (table.upper[rows] < most[states] + slack)
            rows = rows[is_outside | (table.exact[rows] != 0)]
        return super().rows_outside(index, least, most, slack, rows.tolist())

    def _is_by_rounds(self, index: int) -> Array:
        table = self.tables[index]
        if not table.reading.rounding or not len(table.moves) or table.memories[0]:
            return np.zeros(len(table.moves), bool)
        return np.ones(len(table.moves), bool) if table.layers is None else table.layers == 0

    def rewards_of(self, index: int) -> list[Rational]:
        own = self._priced(index, *self._game(index)[:2])
        return list(map(own.amounts.__getitem__, own.earnings.data))

    def game(self, index: int) -> Flat:
        if self.query.operators[index].form == "F0":
            plain = super().game(index)
            return Flat._make([*(np.array(part, np.int32) for part in plain[:5]), plain.numbers])
        game, _, is_lacking = self._game(index)
        if is_lacking.any():
            raise Flawed("the evidence lacks a position", None, "missing")
        return game

    def _suspects(self, index: int) -> Iterator[int]:
        operator, table = self.query.operators[index], self.tables[index]
        is_local = ~self._is_by_rounds(index)
        if operator.form == "F0" or not is_local.any():
            suspects = np.flatnonzero(is_local)
        else:
            game, choices, is_suspect = self._game(index)
            is_exact = table.exact != 0
            by_columns, by_rule = self._rules(index, game, choices)
            if not is_exact.all():
                flagged = by_columns()
                is_suspect[flagged[~is_exact[flagged]]] = True
            exact = np.flatnonzero(is_exact & is_local & ~is_suspect)
            for start in range(0, len(exact), _STRIDE):
                self.tick(f"checking the exact values: {start:,} of {len(exact):,}")
                part = iter(exact[start : start + _STRIDE].tolist())
                while found := by_rule(part):
                    is_suspect[found[0]] = True
            suspects = np.flatnonzero(is_suspect & is_local)
        for start in range(0, len(suspects), _STRIDE):
            self.tick(f"checking state by state: {start:,} of {len(suspects):,}")
            yield from suspects[start : start + _STRIDE].tolist()

    def _game(self, index: int) -> tuple[Flat, Array, Array]:
        """Also which of the model's each choice is, and the rows with a successor that has none.

        A sink's kind is the place of 1 if the path is won, and else that of 0.
        """
        graph, operator, table = self.graph, self.query.operators[index], self.tables[index]
        size, forced = len(table.moves), self.forced if table is self.tables[-1] else None
        states = np.arange(size, dtype=np.int32) if table.states is None else table.states.astype(np.int32)
        layers = np.zeros(size, np.int8) if table.layers is None else table.layers
        starts, counts = runs(states)
        letters = (
            self.letters(operator)
            if table.states is None
            else np.repeat(self.letters(operator, states[starts]), counts)
        )
        places, examples = classes([layers, letters], size)
        layer_of, bits = (
            {memory: layer for layer, memory in enumerate(table.memories)},
            range(len(operator.path.conditions)),
        )
        later = [
            operator.path.advance(int(table.memories[layer]), [bool(letter >> bit & 1) for bit in bits])
            for layer, letter in zip(layers[examples].tolist(), letters[examples].tolist())
        ]
        later_layers = np.array(
            [x if x in (WON, LOST) else layer_of.get(x, len(layer_of)) for x in later], np.int32
        )[places]
        numbers = [
            self.number(*number.as_integer_ratio())
            for number in (*graph.probabilities, Fraction(0), Fraction(1))
        ]
        kinds = np.where(
            np.isin(graph.owners[states], list(operator.maximizers)), np.int32(MAX), np.int32(MIN)
        )
        kinds[later_layers == LOST], kinds[later_layers == WON] = len(numbers) - 2, len(numbers) - 1
        if table.states is None and forced is None:
            arrays = graph.first_choice, graph.first_branch, graph.targets, graph.probability_indices
            return Flat._make([kinds, *arrays, numbers]), slice(None), later_layers > 0
        keys, is_lacking = states.astype(np.int64) << 32 | layers, np.zeros(size, bool)

        def part(block: slice) -> list[Array]:
            first = graph.first_choice[states[block]]
            counts = graph.first_choice[states[block] + 1] - first
            if forced is not None:
                first, counts = first + np.maximum(forced[block], 0), np.where(forced[block] < 0, counts, 1)
            choices, rows = ranges(first, counts)
            sizes = graph.first_branch[choices + 1] - graph.first_branch[choices]
            branches, owners = ranges(graph.first_branch[choices], sizes)
            rows = rows[owners] + block.start
            targets, is_there = located_in(
                keys, graph.targets[branches].astype(np.int64) << 32 | later_layers[rows]
            )
            is_lacking[rows[~is_there & (kinds[rows] < 0)]] = True
            arrays = (
                counts,
                sizes,
                np.where(kinds[rows] < 0, targets, rows),
                graph.probability_indices[branches],
                choices,
            )
            return [np.asarray(array, np.int32) for array in arrays]

        parts = in_blocks(part, size, self.tick, "deriving the property's game")
        counts, sizes, targets, shares, choices = map(np.concatenate, zip(*parts))
        if len(targets) >= 2**31:
            raise MemoryError
        first_choice, first_branch = (offsets(own).astype(np.int32) for own in (counts, sizes))
        return Flat(kinds, first_choice, first_branch, targets, shares, numbers), choices, is_lacking

    def _rules(self, index: int, game: Flat, choices: Array) -> tuple[Any, Any]:
        """The rows that the rule on numpy does not accept; and the first among some that the plain one does
        not.
        """
        operator, table, entry = (
            self.query.operators[index],
            self.tables[index],
            cache(self.rows[index].entry),
        )
        moves, ranks = table.moves, table.ranks
        if operator.reward is None:
            plain = Flat._make([*(array.data for array in game[:5]), game.numbers])
            return (
                lambda: reachability_columns.suspects(
                    game, table.scale, *self.units(index), moves, ranks, self.tick
                ),
                partial(reachability.first_flaw, plain, entry),
            )
        own = self._priced(index, game, choices)

        def by_columns() -> Array:
            arrays = reward_columns.Arrays(*self.units(index), moves, ranks, table.levels)
            if operator.discount:
                discount = self._exact(operator.discount)
                return discounts.suspects(own, discount, table.scale, arrays, self.tick)
            if operator.form != "S":
                return reward_columns.suspects(own, table.scale, arrays, self.tick)
            if table.biases is None or table.exact.any():  # rounding could hide that a choice is level
                return np.arange(len(moves))
            return long_run.suspects(own, table.scale, *arrays[:3], table.biases, self.tick)

        views = [array.data for array in (*own.flat[:5], own.earnings)]
        rule = self.reward_rule(operator), operator.may_be_negative
        return by_columns, partial(rewards.first_flaw, views, game.numbers, own.amounts, *rule, entry)

    def _priced(self, index: int, game: Flat, choices: Array) -> reward_columns.RewardGame:
        operator, table = self.query.operators[index], self.tables[index]
        states = slice(None) if table.states is None else table.states
        return priced(operator, self.earnings(operator), game, states, choices, self.number)

    def units(self, index: int) -> tuple[Array, Array]:
        """Integer bounds at every row. Exact values are rounded outwards, which only weakens them."""
        table, sides = self.tables[index], []
        own = np.flatnonzero(table.exact)
        largest = reachability_columns.LARGEST_SCALE if table.levels is None else reward_columns.LARGEST
        for side, sign in ((table.lower, 1), (table.upper, -1)):
            distinct, places = np.unique(side[own], return_inverse=True)
            rounded = [_rounded(table.numbers[x], table.scale, sign, largest) for x in distinct.tolist()]
            sides.append(side.astype(np.int64, copy=bool(len(own))))
            if len(own):
                sides[-1][own] = np.array(rounded, np.int64)[places]
        return sides[0], sides[1]


def _rounded(value: Rational, scale: Fraction, sign: int, largest: int) -> int:
    """Downwards for the sign 1.

    A bound below every range keeps the rules on numpy from accepting anything.
    """
    if is_infinite(value):
        return INFINITE
    units = sign * int(sign * value.numerator * scale.numerator // (value.denominator * scale.denominator))
    return max(units, -INFINITE) if units <= largest else largest if sign > 0 else INFINITE
