"""Guess optimal strategies by strategy iteration in floating point, with sparse LU factorizations.

Nothing here is relied on. When floating point breaks down, the guess so far is returned.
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
_RELATIVE_MARGIN = 1e-9  # replaces _MARGIN when refining, where gains and losses cancel
_MOST_SOLVES = 2000
_SWEEPS = 20
_SHIFT = 2.0**-46  # added to the diagonal, so that the matrix is never singular


def factorized(matrix: csc_matrix) -> SuperLU:
    """Return the sparse LU factorization of the linear system of a Markov chain.

    Diagonal pivots are stable on such a matrix, and its rows are too dissimilar for supernodes to pay.
    """
    return splu(matrix, diag_pivot_thresh=0.0, relax=1, panel_size=1, options={"SymmetricMode": True})


class _BrokeDown(Exception):
    """The iteration has repeated a strategy, gone on too long, or given values out of range."""


def guess(arena: Arena, predecessors: Predecessors, start: Choices) -> Choices:
    """Return a guess at optimal choices, by floating-point strategy iteration from ``start``.

    Under MAX's choices in ``start``, MIN must be unable to trap play away from the sinks.
    """
    return _strategy_iteration(_FloatGame(arena, predecessors, start))


def refine(arena: Arena, predecessors: Predecessors, choices: Choices, values: Values) -> Choices:
    """Return a better guess at optimal choices, starting from choices whose exact values are known.

    Doubles then hold only the gain over those values, so they tell apart moves that differ by far less than
    their precision.
    """
    game = _FloatGame(arena, predecessors, choices)
    game.measure_relative_to(values)
    return _strategy_iteration(game)


def _strategy_iteration(game: "_FloatGame") -> Choices:
    """Run strategy iteration for both players until it ends or breaks down, and return the last choices."""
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


class BestResponseGuesser:
    """Guesses MIN's best response to one MAX strategy after another, converting the game to floats
    only once.
    """

    def __init__(self, arena: Arena, predecessors: Predecessors) -> None:
        self._game = _FloatGame(arena, predecessors, arena.first_choices())

    def guess(self, start: Choices) -> Choices:
        """Return ``start`` with MIN's choices replaced by a guess at her best response to MAX's."""
        game = self._game
        game.choices[:], game.seen = start, set()
        with np.errstate(all="ignore"), suppress(_BrokeDown):
            rounds = 1
            while game.improve(MIN, game.evaluate(), rounds, _SWEEPS if rounds > 2 else 2):
                rounds += 1
        return list(game.choices.tolist())


def _difference(first: fmpq, second: fmpq) -> tuple[float, int]:
    """Return approximately ``first - second``, as a mantissa and an exponent of 2.

    It takes no gcd, which is expensive for long fractions.
    """
    parts = first.p * second.q - second.p * first.q, first.q, second.q
    shifts = [max(0, part.bit_length() - 64) for part in parts]
    numerator, denominator, other_denominator = (int(part >> shift) for part, shift in zip(parts, shifts))
    mantissa, exponent = frexp(numerator / (denominator * other_denominator))
    return mantissa, exponent + shifts[0] - shifts[1] - shifts[2]


class _FloatGame:
    """A game in floating point, with a current pair of strategies in ``choices``.

    In relative mode, which ``refine`` uses, values are gains over known exact values: sinks pay 0, and each
    arc of a player earns its entry in ``gains``.
    """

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
        self.unknown = np.full(len(start), -1)  # a random vertex's row in the linear system
        self.unknown[self.owned[RANDOM]] = np.arange(len(self.owned[RANDOM]))
        self.seen: set[int] = set()
        self.gains = {kind: np.zeros(len(self.arcs[kind][1])) for kind in (MAX, MIN)}  # by arc
        self.taken = np.zeros(len(start))  # the gain of each vertex's choice
        self.is_relative = False

    def measure_relative_to(self, values: Values) -> None:
        """Enter relative mode, in which each arc of a player earns the difference of these values along it.

        The unit is about the greatest amount that MAX can gain on one arc.
        """
        parts = {}
        for kind in (MAX, MIN):
            sources, targets, _ = self.arcs[kind]
            pairs = zip(self.owned[kind][sources].tolist(), targets.tolist())
            gaps = [(0, 0) if values[x] is values[y] else _difference(values[y], values[x]) for x, y in pairs]
            parts[kind] = np.array(gaps, float).reshape(-1, 2).T
        top = parts[MAX][1][parts[MAX][0] > 0].max()
        self.gains = {
            kind: mantissas * 2 ** np.minimum(exponents - top, 600)
            for kind, (mantissas, exponents) in parts.items()
        }
        self.payoffs[:], self.is_relative = 0, True

    def _weights(self, kind: str) -> Floats:
        """Return the weights of all vertices of this kind as one array: probabilities, or a sink's payoff."""
        return np.fromiter(
            chain.from_iterable(self.arena.weights[x] for x in self.owned[kind].tolist()), float
        )

    def _arcs(self, vertices: Indices) -> tuple[Indices, Indices, Indices]:
        """Return each arc's source (an index into ``vertices``) and target, and each vertex's first arc."""
        successors = [self.arena.successors[x] for x in vertices.tolist()]
        degrees = np.fromiter(map(len, successors), np.intp)
        targets = np.fromiter(chain.from_iterable(successors), np.intp)
        return np.repeat(np.arange(len(vertices)), degrees), targets, np.cumsum(degrees) - degrees

    def evaluate(self) -> Floats:
        """Return the values of the current strategies, by one linear solve over the random vertices.

        Raise ``_BrokeDown`` if they were evaluated before, after too many solves, or if the result is absurd.
        """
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
            entry_columns = np.concatenate([diagonal, columns[inner]])
            order = np.argsort(entry_columns, kind="stable")
            entry_rows = np.concatenate([diagonal, sources[inner]], dtype=np.intc)[order]
            firsts = np.searchsorted(entry_columns[order], np.arange(size + 1)).astype(np.intc)
            right_side = np.bincount(
                sources, self.probabilities * (self.payoffs[ends] + gained)[targets], size
            )
            # SuperLU can crash on a singular matrix, so the diagonal is raised until it dominates.
            # One step of refinement then takes out the bias.
            factors = factorized(csc_matrix((entries[order], entry_rows, firsts), (size, size)))
            rough = factors.solve(right_side)
            values[self.owned[RANDOM]] = rough + factors.solve(_SHIFT * rough)
        least, most = (-1e30, 1e30) if self.is_relative else (-1e-3, 1.001)
        if not (values.min() > least and values.max() < most):
            raise _BrokeDown
        return values[ends] + gained

    def improve(self, player: str, values: Floats, rounds: int, sweeps: int = _SWEEPS) -> bool:
        """Improve a player's choices, and return whether any changed.

        After switching, it looks further ahead by value iteration, since a sweep costs far less than a
        factorization.
        """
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
                vertices = self.owned[kind]
                values[vertices] = values[self.choices[vertices]] + self.taken[vertices]
            values[self.owned[RANDOM]] = np.bincount(sources, self.probabilities * values[targets])
        return True

    def _switch(self, player: str, values: Floats) -> Indices:
        """Switch the player's choices that are worse than the best by more than rounding. Return their
        vertices.
        """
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
