"""A two-sided certificate of a flat game: integer bounds at every vertex, and exact values at some."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from math import ceil, floor, inf
from typing import Any, TypeAlias

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exactssg.core.monitor import checkpoint
from exactssg.kernels.arrays import Array
from exactssg.solving.bounds.parts import restricted
from exactssg.solving.bounds.qualitative import Attractors, Mask
from exactssg.solving.bounds.sides import Bounds, Gains
from exactssg.solving.bounds.sweeping import sweep
from proofs_check.certificates.tables import Table
from proofs_check.columns.reachability import suspects
from proofs_check.kernel.numbers import INFINITE
from proofs_check.rules.reachability import MAX, Entry, Flat

SCALE = 10**18  # so that a bound is a decimal
Vertices: TypeAlias = NDArray[np.integer[Any]]


class Proof:
    """Making one finds bounds on what the roots can reach. The judge has yet to see them.

    Elsewhere they may be 0 and 1. So they may be anywhere, if the game mixes too slowly: it has ``stalled``.
    """

    scale = Fraction(SCALE)
    gains: Gains | None = None  # with rewards
    is_slow = False  # the bounds are wide, since they add up roundings over very many steps
    is_void = False  # not even coarse bounds hold, so all that is unknown must be solved exactly

    def __init__(self, game: Flat, roots: Vertices) -> None:
        self.game, self.moves = game, np.zeros_like(game.kinds)
        zeros, ones = self.graph.zeros_and_ones(self.moves)
        self.lower, self.upper = ones * np.int64(SCALE), ~zeros * np.int64(SCALE)
        sinks = np.flatnonzero(game.kinds >= 0)
        for side, sign in ((self.lower, 1), (self.upper, -1)):
            payoffs = np.array([sign * int((sign * SCALE * number).floor()) for number in game.numbers])
            side[sinks] = payoffs[game.kinds[sinks]]
        decided = zeros | ones | (game.kinds >= 0)
        self.order, self.stalled, _, self.is_slow = sweep(
            game, roots, decided, self.lower, self.upper, self.moves, self.scale
        )
        self.ranks = self._ranks(self.lower == 0)
        self.values: list[fmpq] = list(game.numbers)  # the exact ones, by their ``places``
        self.places = np.maximum(game.kinds, -1)
        self.is_spliced = False

    @cached_property
    def graph(self) -> Attractors:
        return Attractors(self.game)

    def __getstate__(self) -> dict[str, object]:
        """A worker process gets no kernel, which cannot be pickled."""
        return {name: value for name, value in vars(self).items() if name != "graph"}

    def _ranks(self, worthless: Mask) -> Array:
        return self.graph.ranks(worthless, self.moves)

    def under(self, moves: Mapping[int, int]) -> "Proof":
        """Of the whole game in which some vertices have one choice left."""
        return Proof(restricted(self.game, moves)[0], np.arange(len(self.moves)))

    def holds_with(self, scale: int, lower: Bounds, upper: Bounds) -> bool:
        """Would the rule on numpy accept these bounds, with the same moves and ranks?"""
        return not len(suspects(self.game, scale, lower, upper, self.moves, self.ranks, checkpoint))

    def hopeless(self) -> Mask:
        """There, no move can lose anything."""
        return np.where(self.game.kinds == MAX, self.upper == 0, self.lower == int(self.scale))  # type: ignore[no-any-return]

    def number(self, units: int) -> Any:
        return inf if units == INFINITE else fmpq(units * self.scale.denominator, self.scale.numerator)

    def wider_than(self, precision: Fraction, vertices: Vertices) -> Mask:
        gaps = self.upper[vertices] - self.lower[vertices]
        return (gaps > _clamped(floor(precision * self.scale))) & (self.places[vertices] < 0)  # type: ignore[no-any-return]

    def compared_to(self, threshold: Fraction, vertices: Vertices) -> tuple[Mask, Mask]:
        """Where the integer bounds are both below a number, and where both above."""
        above, below = (_clamped(way(threshold * self.scale)) for way in (ceil, floor))
        return self.upper[vertices] < above, self.lower[vertices] > below

    def known(self) -> Mask:
        """Where the exact value is."""
        return (self.places >= 0) | (self.lower == self.upper)  # type: ignore[no-any-return]

    def is_whole(self) -> bool:
        """Is every vertex bounded as well as it would be if it were a root?"""
        is_bounded = self.known()
        is_bounded[self.order] = True
        return bool(is_bounded.all())

    def entry(self, vertex: int) -> Any:
        return self.entries()(vertex)

    def entries(self) -> Callable[[int], Any]:
        """A faster ``entry``, until the proof changes."""
        arrays = self.places, self.lower, self.upper, self.moves, self.ranks
        (places, lower, upper, moves, ranks), values = (array.data for array in arrays), self.values

        def entry(x: int) -> Entry:
            if places[x] >= 0:
                least = most = values[places[x]]
            else:
                least = self.number(lower[x])
                most = least if upper[x] == lower[x] else self.number(upper[x])
            return Entry(least, most, moves[x], ranks[x])

        return entry

    def adopt(self, part: Vertices, values: Sequence[fmpq], places: Vertices) -> None:
        """Give each vertex of a part one of some values. The moves that secure them must be in ``moves``."""
        self.places[part] = places + len(self.values)
        self.values += values
        worthless = np.array([not value for value in self.values])
        ends = np.where(self.places >= 0, worthless[self.places], self.lower == 0)
        self.ranks = self._ranks(ends)
        self.is_spliced = True

    def table(self, order: Vertices | slice) -> Table:
        """The entries of these vertices, as the judge takes them."""
        lower, upper, places = self.lower[order], self.upper[order], self.places[order]
        exact = (places >= 0) & (lower != upper)
        lower, upper = (np.where(exact, places, side) for side in (lower, upper))
        moves, ranks = self.moves[order].copy(), self.ranks[order].copy()
        return Table(self.scale, tuple(self.values), (0,), exact.view(np.int8), lower, upper, moves, ranks)


def _clamped(units: int) -> int:
    """Beyond every finite bound, and short of an infinite one."""
    return max(-(2**61), min(units, 2**61))
