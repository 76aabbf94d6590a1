"""Guess optimal strategies by strategy iteration in floating point, on sparse LU.

Nothing here is relied on. When the floats break down, the guess so far is returned.
"""

from contextlib import suppress
from itertools import chain
from math import frexp

import numpy as np
from flint import fmpq
from numpy.typing import NDArray
from scipy.sparse import csc_matrix
from scipy.sparse.linalg import SuperLU, splu

from exactssg.core.arena import MAX, MIN, RANDOM, SINK, Arena, Choices, Values, rounded
from exactssg.core.monitor import checkpoint
from exactssg.solving.exact.graph import Predecessors
from exactssg.solving.exact.improvement import PLAIN_ROUNDS, propagate

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

_MARGIN = 1e-13  # gains below this, relative to the value, are taken for rounding errors
_RELATIVE_MARGIN = 1e-9  # likewise when refining, where gains and losses cancel
_MOST_SOLVES = 2000
_SWEEPS = 20
_SHIFT = 2.0**-46


def factorized(matrix: csc_matrix) -> SuperLU:
    """Diagonal pivots are stable on a Markov chain, and its rows are too unlike for supernodes to pay."""
    return splu(matrix, diag_pivot_thresh=0.0, relax=1, panel_size=1, options={"SymmetricMode": True})


class _BrokeDown(Exception):
    pass


def guess(arena: Arena, predecessors: Predecessors, start: Choices) -> Choices:
    """Improve ``start``, under which MIN must be unable to trap the token."""
    return _improved(_FloatGame(arena, predecessors, start))


def refine(arena: Arena, predecessors: Predecessors, choices: Choices, values: Values) -> Choices:
    """Improve choices whose exact values are known. Doubles then hold only what is gained over those, so they
    tell apart moves that differ far below their precision.
    """
    game = _FloatGame(arena, predecessors, choices)
    game.count_from(values)
    return _improved(game)


def _improved(game: "_FloatGame") -> Choices:
    with np.errstate(all="ignore"), suppress(_BrokeDown):
        max_rounds = 0
        while True:
            values, min_rounds = game.evaluate(), 1
            while game.improve(MIN, values, min_rounds):
                values, min_rounds = game.evaluate(), min_rounds + 1
            max_rounds += 1
            if not game.improve(MAX, values, max_rounds):
                break
    return list(map(int, game.choices))


class Replies:
    """Guesses MIN's best response to one MAX strategy after another."""

    def __init__(self, arena: Arena, predecessors: Predecessors) -> None:
        self._game = _FloatGame(arena, predecessors, arena.first_choices())

    def guess(self, start: Choices) -> Choices:
        game = self._game
        game.choices[:], game.seen = start, set()
        with np.errstate(all="ignore"), suppress(_BrokeDown):
            rounds = 1
            while game.improve(MIN, game.evaluate(), rounds, _SWEEPS if rounds > 2 else 2):
                rounds += 1
        return list(game.choices.tolist())


def _difference(first: fmpq, second: fmpq) -> tuple[float, int]:
    """About this double times 2 to that power. It takes no gcd, which is dear for long fractions."""
    parts = first.p * second.q - second.p * first.q, first.q, second.q
    cuts = [max(0, part.bit_length() - 64) for part in parts]
    above, below, more = (int(part >> cut) for part, cut in zip(parts, cuts))
    share, power = frexp(above / (below * more))
    return share, power + cuts[0] - cuts[1] - cuts[2]


class _FloatGame:
    def __init__(self, arena: Arena, predecessors: Predecessors, start: Choices) -> None:
        self.predecessors, self.choices = predecessors, np.array(start, dtype=np.intp)
        distinct = {id(shared): shared for shared in arena.weights}
        floats = {key: tuple(map(rounded, shared)) for key, shared in distinct.items()}
        self.arena = arena._replace(weights=[floats[id(shared)] for shared in arena.weights])  # type: ignore[misc]
        self.owned = {
            kind: np.array(arena.owned_by(kind), dtype=np.intp) for kind in (MAX, MIN, RANDOM, SINK)
        }
        self.arcs = {kind: self._arcs(self.owned[kind]) for kind in (MAX, MIN, RANDOM)}
        self.probabilities = self._weights(RANDOM)
        self.payoffs = np.zeros(len(start))
        self.payoffs[self.owned[SINK]] = self._weights(SINK)
        self.unknown = np.full(len(start), -1)
        self.unknown[self.owned[RANDOM]] = np.arange(len(self.owned[RANDOM]))
        self.seen: set[int] = set()
        self.gains = {kind: np.zeros(len(self.arcs[kind][1])) for kind in (MAX, MIN)}  # by arc
        self.taken, self.is_relative = np.zeros(len(start)), False  # the gain of each vertex's choice

    def count_from(self, values: Values) -> None:
        """An arc gains the difference of these values, in units of about the greatest that MAX can gain."""
        parts = {}
        for kind in (MAX, MIN):
            sources, targets, _ = self.arcs[kind]
            pairs = zip(self.owned[kind][sources].tolist(), targets.tolist())
            gaps = [(0, 0) if values[x] is values[y] else _difference(values[y], values[x]) for x, y in pairs]
            parts[kind] = np.array(gaps, float).reshape(-1, 2).T
        top = parts[MAX][1][parts[MAX][0] > 0].max()
        self.gains = {kind: own * 2 ** np.minimum(powers - top, 600) for kind, (own, powers) in parts.items()}
        self.payoffs[:], self.is_relative = 0, True

    def _weights(self, kind: str) -> Floats:
        return np.fromiter(
            chain.from_iterable(self.arena.weights[x] for x in self.owned[kind].tolist()), float
        )

    def _arcs(self, vertices: Indices) -> tuple[Indices, Indices, Indices]:
        """Each arc's source (its place in ``vertices``) and target, and each vertex's first arc."""
        successors = [self.arena.successors[x] for x in vertices.tolist()]
        degrees = np.fromiter(map(len, successors), np.intp)
        targets = np.fromiter(chain.from_iterable(successors), np.intp)
        return np.repeat(np.arange(len(vertices)), degrees), targets, np.cumsum(degrees) - degrees

    def evaluate(self) -> Floats:
        checkpoint()
        fingerprint = hash(self.choices.tobytes())
        if fingerprint in self.seen or len(self.seen) > _MOST_SOLVES:
            raise _BrokeDown
        self.seen.add(fingerprint)
        ends, gained = np.arange(len(self.choices)), self.taken
        for player in (MAX, MIN):
            ends[self.owned[player]] = self.choices[self.owned[player]]
        for _ in range(len(ends).bit_length()):  # follow the choices by doubling
            ends, gained = ends[ends], gained + gained[ends] if self.is_relative else gained
        values, size = self.payoffs.copy(), len(self.owned[RANDOM])
        if size:
            sources, targets, _ = self.arcs[RANDOM]
            columns = self.unknown[ends[targets]]
            inner = columns >= 0
            # The matrix is laid out by hand, as scipy's conversion would cost as much as factorizing.
            entries = np.concatenate([np.full(size, 1 + _SHIFT), -self.probabilities[inner]])
            diagonal = np.arange(size, dtype=np.intc)
            owners = np.concatenate([diagonal, columns[inner]])
            order = np.argsort(owners, kind="stable")
            places = np.concatenate([diagonal, sources[inner]], dtype=np.intc)[order]
            firsts = np.searchsorted(owners[order], np.arange(size + 1)).astype(np.intc)
            income = np.bincount(sources, self.probabilities * (self.payoffs[ends] + gained)[targets], size)
            # SuperLU can crash on a singular matrix, so the diagonal is raised until it dominates.
            # One step of refinement then takes out the bias.
            factors = factorized(csc_matrix((entries[order], places, firsts), (size, size)))
            rough = factors.solve(income)
            values[self.owned[RANDOM]] = rough + factors.solve(_SHIFT * rough)
        least, most = (-1e30, 1e30) if self.is_relative else (-1e-3, 1.001)
        if not (values.min() > least and values.max() < most):
            raise _BrokeDown
        return values[ends] + gained

    def improve(self, player: str, values: Floats, rounds: int, sweeps: int = _SWEEPS) -> bool:
        """Switch, then look further ahead by value iteration: a sweep costs far less than a factorization."""
        values = values.copy()
        switched = self._switch(player, values)
        if not len(switched):
            return False
        if rounds > PLAIN_ROUNDS and not self.is_relative:
            choices, carried = self.choices.tolist(), values.tolist()
            propagate(self.arena, self.predecessors, carried, choices, player, switched.tolist(), _MARGIN)
            self.choices[:], values[:] = choices, carried
        sources, targets, _ = self.arcs[RANDOM]
        for _ in range(sweeps):
            for kind in (MAX, MIN):
                if kind in (player, MIN):
                    self._switch(kind, values)
                own = self.owned[kind]
                values[own] = values[self.choices[own]] + self.taken[own]
            values[self.owned[RANDOM]] = np.bincount(sources, self.probabilities * values[targets])
        return True

    def _switch(self, player: str, values: Floats) -> Indices:
        """Change the moves that are clearly beaten, and return their vertices."""
        vertices, (sources, targets, firsts) = self.owned[player], self.arcs[player]
        if not len(vertices):
            return vertices
        sign = 1.0 if player == MAX else -1.0
        offered = sign * (values[targets] + self.gains[player])
        current = values[self.choices[vertices]] + self.taken[vertices]
        best = np.maximum.reduceat(offered, firsts)
        gains = best - sign * current > (_RELATIVE_MARGIN if self.is_relative else _MARGIN) * np.abs(current)
        winning = np.flatnonzero(gains[sources] & (offered == best[sources]))[::-1]
        self.choices[vertices[sources[winning]]] = targets[winning]
        self.taken[vertices[sources[winning]]] = self.gains[player][winning]
        return vertices[gains]
