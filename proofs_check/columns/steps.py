"""``rules.steps`` on numpy arrays. It gives just the same integers.

A choice's weights are positive and sum to at most its denominator ``d``, and no value passes ``reach``. So
if ``d * reach < 2^63``, nothing overflows. Otherwise, if ``reach <= 2^61`` and ``d <= 2^30``, a value is
split at 31 bits, and each half is summed within 2^61. Beyond that, the integers are Python's.
"""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from math import lcm
from typing import NamedTuple

import numpy as np

from proofs_check.columns.arrays import Array, Tick, by_kind
from proofs_check.columns.graph import Graph
from proofs_check.rules.steps import LOWER, UPPER

_HALF, _NARROW = 31, 2**30
_BLOCK = 1 << 16  # branches at a time, so that the work stays in the cache
_STRIDE = 1 << 24  # branches between ticks


class Amounts(NamedTuple):
    places: Array
    numbers: Sequence[Fraction]

    def largest(self) -> Fraction:
        return max(map(abs, self.numbers))


class Stage(NamedTuple):
    rounds: int
    ending: Array  # the states at which play ends
    payoffs: Amounts  # of those


class Counted(NamedTuple):
    """A game on the states of a graph."""

    graph: Graph
    maximizing: Array
    rewards: Amounts | None  # by choice
    discount: Fraction
    last: tuple[Amounts, Amounts]  # by state, the bounds after the last step
    stages: Sequence[Stage]

    @property
    def steps(self) -> int:
        return sum(stage.rounds for stage in self.stages)

    def denominator(self) -> int:
        """Of all discounted probabilities."""
        return lcm(*(p.denominator for p in self.graph.probabilities)) * self.discount.denominator

    def unit(self) -> int:
        """The denominator of all rewards and payoffs."""
        parts = *self.last, *(stage.payoffs for stage in self.stages), *filter(None, [self.rewards])
        return lcm(*(x.denominator for part in parts for x in part.numbers))

    def reach(self) -> Fraction:
        """No value is greater in size."""
        ends = max(part.largest() for part in (*self.last, *(stage.payoffs for stage in self.stages)))
        steps = min(self.steps, 1 / (1 - self.discount)) if self.discount < 1 else self.steps
        return ends + (steps * self.rewards.largest() if self.rewards else 0)


def bounds(game: Counted, scale: int, tick: Tick) -> list[Array]:
    """By state, the lower and the upper bound."""
    layout, base = Layout(game, scale), game.denominator()
    is_exact = (base.bit_length() - 1) * game.steps <= scale.bit_length()
    is_exact = is_exact and game.last[0] is game.last[1] and not scale % (game.unit() * base**game.steps)
    sides = [Side(game, layout, sign) for sign in ((LOWER,) if is_exact else (LOWER, UPPER))]
    runs = [side.run(max(1, layout.stride)) for side in sides]
    with ThreadPoolExecutor(
        1 + (layout.kind is np.int64 and len(game.graph.targets) > _BLOCK // 4)
    ) as threads:
        while any(done := list(threads.map(lambda run: next(run, 0), runs))):
            tick(f"counting steps: {min(filter(None, done)):,} of {game.steps:,}")
    return [sides[0].values[layout.places], sides[-1].sign * sides[-1].values[layout.places]]


class _Block(NamedTuple):
    """Choices with equally many branches. A row has one branch of each."""

    place: slice
    targets: Array
    weights: Array
    below: Array  # one denominator, or one for each


class Layout:
    """States by their owner and their number of choices, and choices by their number of branches."""

    def __init__(self, game: Counted, scale: int) -> None:
        graph, self.scale = game.graph, scale
        groups = list(by_kind(2 * np.diff(graph.first_choice) + game.maximizing))
        self.states = np.concatenate([own for _, own in groups])
        self.places = np.argsort(self.states)
        alike = [
            (count, own[start : start + max(1, _BLOCK // count)])
            for count, own in by_kind(np.diff(graph.first_branch))
            for start in range(0, len(own), max(1, _BLOCK // count))
        ]
        self.choices = np.concatenate([own for _, own in alike])
        slots = np.argsort(self.choices)
        self.groups = [
            (_span(self.places[own]), bool(kind & 1), slots[graph.first_choice[own] + _rows(kind // 2)])
            for kind, own in groups
        ]
        blocks = list(
            self._blocks(game, [(_span(slots[own]), graph.first_branch[own] + _rows(n)) for n, own in alike])
        )
        reach, widest = (
            int(game.reach() * scale) + 2 * game.steps + 2,
            max(int(np.max(x.below)) for x in blocks),
        )
        self.is_split = reach * widest >= 2**63 and reach <= 2**61 and widest <= _NARROW
        self.kind = np.int64 if self.is_split or reach * widest < 2**63 else object
        self.blocks = [
            x._replace(weights=x.weights.astype(self.kind), below=np.asarray(x.below, self.kind))
            for x in blocks
        ]
        cost = 1 if self.kind is np.int64 else 50 + reach.bit_length() // 10
        self.stride = _STRIDE // (cost * len(graph.targets) + 10_000)  # in rounds

    def _blocks(self, game: Counted, spans: list[tuple[slice, Array]]) -> Iterator[_Block]:
        graph, common = game.graph, game.denominator()
        chances = [p * game.discount for p in graph.probabilities]
        above, below = np.array([p.as_integer_ratio() for p in chances], object).T
        weights = (above * common // below).astype(np.int64) if common <= _NARROW else None
        for place, branches in spans:
            targets, shares = self.places[graph.targets[branches]], graph.shares[branches]
            if weights is not None:
                yield _Block(place, targets, weights[shares], common)
            else:
                own = np.lcm.reduce(below[shares])
                yield _Block(place, targets, above[shares] * own // below[shares], own)


def _rows(count: int) -> Array:
    return np.arange(count)[:, None]


def _span(places: Array) -> slice:
    return slice(int(places[0]), int(places[-1]) + 1)


class Side:
    """``values`` is in the order of the layout's states, and ``worths`` in that of its choices."""

    def __init__(self, game: Counted, layout: Layout, sign: int) -> None:
        self.game, self.layout, self.sign = game, layout, sign
        self.values = self._units(game.last[sign == UPPER])[layout.states]
        self.worths = np.zeros(len(layout.choices), layout.kind)
        self._rewards = game.rewards and self._units(game.rewards)[layout.choices]

    def _units(self, amounts: Amounts) -> Array:
        factor = self.sign * self.layout.scale
        units = [factor * x.numerator // x.denominator for x in amounts.numbers]
        return np.array(units, self.layout.kind)[amounts.places]

    def run(self, stride: int) -> Iterator[int]:
        """Now and then it says how many rounds are done."""
        done = 0
        for rounds, ending, payoffs in self.game.stages:
            ends, units = self.layout.places[ending], self._units(payoffs)
            for number in range(done + 1, done + rounds + 1):
                later, self.values = self.values, self._once(self.values)
                self.values[ends] = units
                if not number % stride:
                    yield number
                if not number % 8 and np.array_equal(later, self.values):
                    break
            done += rounds

    def _once(self, later: Array) -> Array:
        layout, worths, values = self.layout, self.worths, np.empty_like(later)
        for place, targets, weights, below in layout.blocks:
            ahead = later.take(targets)
            if layout.is_split:
                high, rest = np.divmod(np.einsum("ij,ij->j", weights, ahead >> _HALF), below)
                low = np.einsum("ij,ij->j", weights, ahead & (2**_HALF - 1)) + (rest << _HALF)
                np.add(high << _HALF, low // below, out=worths[place])
            else:
                np.floor_divide(np.einsum("ij,ij->j", weights, ahead), below, out=worths[place])
        if self._rewards is not None:
            worths += self._rewards
        for place, maximizing, slots in layout.groups:
            best = np.maximum if maximizing == (self.sign == LOWER) else np.minimum
            best.reduce(worths.take(slots), out=values[place])
        return values
