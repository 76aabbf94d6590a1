"""``rules.steps`` on numpy arrays. It gives just the same integers.

A choice's weights are positive and sum to at most its denominator ``d``. So if ``d`` times every value is
below 2^63, nothing overflows. Otherwise, if no value can pass 2^61 and ``d <= 2^30``, a value is split at 31
bits, and each half is summed within 2^61. Beyond that, the integers are Python's.

The states are cut into tiles, which the cores share. A tile is skipped if nothing that it reads has changed.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from math import lcm
from typing import NamedTuple

import numpy as np

from proofs_check.kernel.vectorized.arrays import Array, Tick, by_kind, cores
from proofs_check.rules.steps import LOWER, UPPER
from proofs_check.state_space.graph import Graph

_HALF, _NARROW = 31, 2**30
TILE = 1 << 18  # branches, so that the work stays in the cache
_STRIDE = 8  # rounds between two looks at the values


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
        """No value or reward is greater in size."""
        ends = max(part.largest() for part in (*self.last, *(stage.payoffs for stage in self.stages)))
        steps = min(Fraction(self.steps), 1 / (1 - self.discount)) if self.discount < 1 else self.steps
        return ends + (max(1, steps) * self.rewards.largest() if self.rewards else 0)


def bound(game: Counted, scale: int, sign: int, tick: Tick) -> Array:
    """One side's, by state."""
    side = Side(game, scale, sign)
    with ThreadPoolExecutor(cores()) as threads:
        for stage in game.stages:
            side.run(stage, threads, tick)
    return sign * side.values[side.places]


class _Block(NamedTuple):
    """Choices with equally many branches. A row has one branch of each."""

    place: slice
    targets: Array
    weights: Array
    below: Array  # one denominator, or one for each


class _Tile:
    """Some states, by their owner and their number of choices; and their choices, by their branches."""

    def __init__(self, game: Counted, place: slice) -> None:
        graph, self.place = game.graph, place
        first = graph.first_choice[place.start : place.stop + 1]
        kinds = list(by_kind(2 * np.diff(first) + game.maximizing[place]))
        self.states = np.concatenate([own for _, own in kinds]) + place.start
        self._alike = list(by_kind(np.diff(graph.first_branch[first[0] : first[-1] + 1])))
        self.choices = np.concatenate([own for _, own in self._alike]) + first[0]
        slots = np.argsort(self.choices)
        self.groups = [
            (span, bool(kind & 1), slots[first[own] - first[0] + np.arange(kind // 2)[:, None]])
            for span, (kind, own) in zip(_spans(kinds, place.start), kinds)
        ]

    def link(self, game: Counted, places: Array, chances: Array, common: int) -> None:
        """``places`` is where each state's value is, and ``chances`` has numerators and denominators."""
        self.blocks = []
        for span, (count, _) in zip(_spans(self._alike, 0), self._alike):
            branches = game.graph.first_branch[self.choices[span]] + np.arange(count)[:, None]
            above, below = chances[:, game.graph.probability_indices[branches]]
            own = np.asarray(common) if common <= _NARROW else np.lcm.reduce(below)
            self.blocks.append(
                _Block(span, places[game.graph.targets[branches]], above * (own // below), own)
            )


def _spans(parts: Sequence[tuple[int, Array]], start: int) -> list[slice]:
    stops = start + np.cumsum([len(own) for _, own in parts])
    return [slice(stop - len(own), stop) for stop, (_, own) in zip(stops.tolist(), parts)]


class Side:
    """``values`` is in units of ``sign / scale``, and has each state at its place."""

    def __init__(self, game: Counted, scale: int, sign: int) -> None:
        graph, self._game, self._factor, self._sign = game.graph, game, sign * scale, sign
        first, common = graph.first_branch[graph.first_choice], game.denominator()
        count = -(-int(first[-1]) // TILE)
        count += -count % cores() if first[-1] > TILE // 4 else 0
        cuts = np.unique(np.searchsorted(first, np.arange(count + 1) * int(first[-1]) // count))
        self.tiles = [_Tile(game, slice(*ends)) for ends in zip(cuts.tolist(), cuts[1:].tolist())]
        states = np.concatenate([tile.states for tile in self.tiles])
        self.places = np.argsort(states)
        ratios = [(p * game.discount).as_integer_ratio() for p in graph.probabilities]
        chances = np.array(ratios, np.int64 if common <= _NARROW else object).T
        for tile in self.tiles:
            tile.link(game, self.places, chances, common)
        self._widest = max(int(block.below.max()) for tile in self.tiles for block in tile.blocks)
        reach = int(game.reach() * scale) + 2 * game.steps + 2
        fits = reach * self._widest < 2**63 or (reach <= 2**61 and self._widest <= _NARROW)
        self._kind, self._reads = np.int64 if fits else object, np.zeros((len(self.tiles),) * 2, bool)
        tile_of = np.repeat(np.arange(len(self.tiles)), np.diff(cuts))
        for tile, reads in zip(self.tiles, self._reads):
            tile.blocks = [
                _Block(*x[:2], *(own.astype(self._kind, "C") for own in x[2:])) for x in tile.blocks
            ]
            reads[tile_of[graph.targets[first[tile.place.start] : first[tile.place.stop]]]] = True
        self.values, self._done = self._units(game.last[sign == UPPER])[states], 0
        rewards = self._units(game.rewards) if game.rewards else None
        self._rewards = [None if rewards is None else rewards[tile.choices] for tile in self.tiles]
        self._most_earned = 0 if rewards is None else int(np.abs(rewards).max())

    def _units(self, amounts: Amounts) -> Array:
        units = [self._factor * x.numerator // x.denominator for x in amounts.numbers]
        return np.array(units, self._kind)[amounts.places]

    def run(self, stage: Stage, threads: ThreadPoolExecutor, tick: Tick) -> None:
        is_ending, payoffs = np.zeros(len(self.values), bool), np.zeros_like(self.values)
        is_ending[self.places[stage.ending]], payoffs[self.places[stage.ending]] = (
            True,
            self._units(stage.payoffs),
        )
        ends = [np.flatnonzero(is_ending[tile.place]) + tile.place.start for tile in self.tiles]
        due, spare, is_split = np.arange(len(self.tiles)), self.values.copy(), False
        changed, lanes = np.zeros(len(due), bool), cores() if self._kind is np.int64 else 1

        paid, earned = int(np.abs(payoffs).max()), _STRIDE * (self._most_earned + 1)

        def work(numbers: Array) -> None:
            for number in numbers.tolist():
                self._once(number, spare, is_split)
                spare[ends[number]], place = payoffs[ends[number]], self.tiles[number].place
                changed[number] = (spare[place] != self.values[place]).any()

        for number in range(stage.rounds):
            if self._kind is object or not number % _STRIDE:
                tick(f"counting steps: {self._done + number:,} of {self._game.steps:,}")
                most = max(paid, int(self.values.max()), -int(self.values.min())) + earned
                is_split = self._kind is np.int64 and most * self._widest >= 2**63
            changed[due] = False
            for stale in np.flatnonzero(changed).tolist():
                spare[self.tiles[stale].place], changed[stale] = self.values[self.tiles[stale].place], False
            others = [threads.submit(work, due[lane::lanes]) for lane in range(1, min(lanes, len(due)))]
            work(due[::lanes])
            for other in others:
                other.result()
            self.values, spare = spare, self.values
            if not len(due := np.flatnonzero(self._reads @ changed)):
                break
        self._done += stage.rounds

    def _once(self, number: int, values: Array, is_split: bool) -> None:
        tile = self.tiles[number]
        worths = np.empty(len(tile.choices), self._kind)
        for place, targets, weights, below in tile.blocks:
            ahead = self.values.take(targets, mode="clip")  # they are in range, and this is the fastest
            if is_split:
                high, low = (_weighed(half, weights) for half in (ahead >> _HALF, ahead & (2**_HALF - 1)))
                whole = high // below
                np.add(whole << _HALF, (low + (high - whole * below << _HALF)) // below, out=worths[place])
            else:
                np.floor_divide(_weighed(ahead, weights), below, out=worths[place])
        if (rewards := self._rewards[number]) is not None:
            worths += rewards
        for place, maximizing, slots in tile.groups:
            if len(slots) == 1:
                worths.take(slots[0], out=values[place], mode="clip")
            else:
                best = np.maximum if maximizing == (self._sign == LOWER) else np.minimum
                best.reduce(worths.take(slots, mode="clip"), out=values[place])


def _weighed(values: Array, weights: Array) -> Array:
    """The sum of each column. It uses up the values."""
    values *= weights
    return np.add.reduce(values)
