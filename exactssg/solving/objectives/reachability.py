"""Probabilities of reaching a goal, and simple stochastic games."""

from fractions import Fraction
from functools import partial

import numpy as np
from flint import fmpq

from exactssg.core import arena
from exactssg.core.arena import Arena, Choices, Values
from exactssg.core.monitor import checkpoint
from exactssg.solving.bounds.bounds import Bounds
from exactssg.solving.bounds.parts import Distributions
from exactssg.solving.bounds.splicing import Remainder, splice
from exactssg.solving.bounds.sweeping import sweep
from exactssg.solving.exact.auto import floating_point_hint, solve_arena
from exactssg.solving.exact.best_response import Engine, by_policy_iteration
from exactssg.solving.exact.graph import Predecessors
from exactssg.solving.products.search import ObjectiveSolver, Request
from proofs_check.kernel.game import MAX
from proofs_check.kernel.numbers import LOWER, UPPER
from proofs_check.kernel.vectorized.arrays import Array
from proofs_check.kernel.vectorized.graphs import ArrayGame
from proofs_check.kernel.vectorized.numbers import in_units
from proofs_check.objectives.reachability import Reachability

SCALE = 10**18  # so that a bound is a decimal

_Row = tuple[str, tuple[int, ...], tuple[fmpq, ...]]


class Solver(ObjectiveSolver):
    """Attractors find the values 0 and 1, and sweeps bound the rest."""

    def bounds(self, request: Request) -> Bounds:
        """Return bounds on the probability at what the roots can reach."""
        return ProbabilityBounds(request.game, request.roots)


class ProbabilityBounds(Bounds):
    """Bounds in [0, 1] on the expected payoff of the sink at which play ends."""

    rule = Reachability().rule

    def __init__(self, game: ArrayGame, roots: Array) -> None:
        self.game, self.scale, self.moves = game, Fraction(SCALE), np.zeros_like(game.kinds)
        zeros, ones = self.graph.zeros_and_ones(self.moves)
        self.lower, self.upper = ones * np.int64(SCALE), ~zeros * np.int64(SCALE)
        sinks = np.flatnonzero(game.kinds >= 0)
        self.lower[sinks] = in_units(game.payoffs, self.scale, LOWER)[game.kinds[sinks]]
        self.upper[sinks] = in_units(game.payoffs, self.scale, UPPER)[game.kinds[sinks]]
        decided = zeros | ones | (game.kinds >= 0)
        swept = sweep(game, roots, decided, self.lower, self.upper, self.moves, self.scale)
        self.order, self.stalled, self.is_slow = swept.order, swept.stalled, swept.is_slow
        self.ranks = self.find_ranks(self.lower == 0)
        self.values, self.value_indices = list(game.payoffs), np.maximum(game.kinds, -1)

    def make_exact(self, vertices: Array, engine: Engine = by_policy_iteration) -> int:
        """Solve what these vertices depend on as a simple stochastic game, and splice the values in.

        Return the number of strategies evaluated.
        """
        return splice(self, vertices, partial(self._solve, engine))

    def _solve(self, engine: Engine, remainder: Remainder) -> tuple[Values, int]:
        """Solve what pruning has left exactly, starting from the moves of the sweeps, and set the moves."""
        rows, options = self._as_simple_game(remainder)
        optimum = solve_arena(rows, engine, floating_point_hint if self.stalled else _first_choices)
        for vertex, (index, move_by_arc) in options.items():
            # Where the lower bound was the value already, a new move could close a trap with the old ones.
            if self.game.kinds[vertex] != MAX or optimum.values[index] != self.number(
                int(self.lower[vertex])
            ):
                self.moves[vertex] = move_by_arc[optimum.choices[index]]
        return optimum.values, optimum.evaluations

    def _as_simple_game(self, remainder: Remainder) -> tuple[Arena, dict[int, tuple[int, dict[int, int]]]]:
        """Return the remainder as a simple stochastic game, in which each vertex's move is its first arc.

        Also return, for each vertex that has a choice, its index there and the move behind each of its arcs.
        """
        game, members = self.game, remainder.members
        outcomes, first_choice, moves = (
            Distributions(game, remainder.numbers),
            game.first_choice.data,
            self.moves.data,
        )
        is_kept, is_known = remainder.is_kept.data, remainder.is_known.data
        rows: list[_Row] = []
        coins: list[_Row] = []
        options = {}
        for index, (vertex, kind) in enumerate(zip(members.tolist(), game.kinds[members].tolist())):
            if not index & 0xFFFF:
                checkpoint()
            if is_known[vertex]:
                rows.append((arena.SINK, (), (self.value(vertex),)))
                continue
            first, move = first_choice[vertex], moves[vertex]
            kept = [choice - first for choice in range(first, first_choice[vertex + 1]) if is_kept[choice]]
            if len(kept) == 1:
                rows.append((arena.RANDOM, *outcomes.of(first + move)))
                continue
            move_by_arc: dict[int, int] = {}
            for option in (move, *(other for other in kept if other != move)):
                arcs, weights = outcomes.of(first + option)
                if len(arcs) > 1:
                    coins.append((arena.RANDOM, arcs, weights))
                move_by_arc.setdefault(arcs[0] if len(arcs) == 1 else len(members) + len(coins) - 1, option)
            options[vertex] = index, move_by_arc
            rows.append((arena.MAX if kind == MAX else arena.MIN, tuple(move_by_arc), ()))
        return Arena(*zip(*rows, *coins)), options


def _first_choices(rows: Arena, predecessors: Predecessors, start: Choices) -> Choices:
    """Start the exact solver from each vertex's first arc, which is the move of the sweeps."""
    return rows.first_choices()
