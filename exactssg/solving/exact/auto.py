"""Solve a simple stochastic game quickly: analyse its graph, guess in floating point, and finish exactly.

Strongly connected components are solved in topological order, each as a small game whose sinks are its exits.
A guess only says where exact strategy iteration starts, so a wrong one costs time and nothing else.
"""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from typing import NamedTuple

from flint import fmpq

from exactssg.core.arena import MAX, MIN, RANDOM, SINK, ZERO, Arena, Choices, Values, best_of, rounded
from exactssg.core.monitor import checkpoint
from exactssg.solving.exact.best_response import Engine, by_policy_iteration
from exactssg.solving.exact.graph import (
    Attractor,
    Predecessors,
    almost_sure,
    components,
    cut_out,
    positive_sinks,
    without_traps,
)
from exactssg.solving.exact.improvement import improve
from exactssg.solving.exact.markov import mean

Hint = Callable[[Arena, Predecessors, Choices], Choices]

# Both caps keep graph analysis linear. What it leaves undecided, strategy iteration decides.
_ALMOST_SURE_ROUNDS = 12
_MOST_SPLITS = 3
_GUESS_FROM = 400  # the number of vertices from which a floating-point guess repays importing scipy
_REFINEMENTS = 4  # how many rounds may refine the guess


class Optimum(NamedTuple):
    """The exact values of a game, and optimal choices for both players."""

    values: Values
    choices: Choices
    evaluations: int  # MAX strategies evaluated exactly, over all components


def floating_point_hint(
    arena: Arena, predecessors: Predecessors, choices: Choices, least: int | None = None
) -> Choices:
    """Return choices improved by strategy iteration in floating point, or ``choices`` itself for a small
    game.

    A game is small below ``least`` vertices. By default that is where guessing starts to repay its cost,
    which includes importing scipy unless it is loaded already.
    """
    if not least:
        least = 80 if "scipy.sparse.linalg" in sys.modules else _GUESS_FROM
    if len(arena.kinds) < least:
        return choices
    from exactssg.solving.exact.hints import guess

    return guess(arena, predecessors, choices)


def solve_arena(
    arena: Arena, engine: Engine = by_policy_iteration, hint: Hint = floating_point_hint
) -> Optimum:
    """Return the exact values of a game, and optimal choices.

    ``engine`` computes MIN's best responses, and ``hint`` guesses where strategy iteration should start.
    """
    solver = _Solver(engine, hint, len(arena.kinds))
    values, choices = solver.by_components(arena, 0)
    return Optimum(values, choices, max(1, solver.evaluations))


class _Solver:
    """Solves one game component by component, and counts its work for progress reports."""

    def __init__(self, engine: Engine, hint: Hint, size: int) -> None:
        self.engine, self.hint, self.size = engine, hint, size
        self.evaluations = self.done = 0

    def by_components(self, arena: Arena, splits: int) -> tuple[Values, Choices]:
        """Return a game's values and optimal choices, solving each component after those that it reaches.

        ``splits`` counts how many times graph analysis has already split the part that this game comes from.
        """
        kinds, successors, weights = arena
        values, choices = [ZERO] * len(kinds), [-1] * len(kinds)
        for position, component in enumerate(components(successors)):
            vertex = component[0]
            kind, targets = kinds[vertex], successors[vertex]
            if len(component) > 1:
                self._solve_component(arena, component, values, choices, splits)
            elif kind == SINK:
                values[vertex] = weights[vertex][0]
            elif kind == RANDOM:
                value = mean(weights[vertex], targets, values)  # the vertex itself still counts as 0
                if vertex in targets and value:
                    value /= 1 - weights[vertex][targets.index(vertex)]
                values[vertex] = value
            else:  # a self-loop is worth 0 here too, which is right for both players
                choices[vertex] = best = best_of(targets[0], targets, values, kind == MAX)
                values[vertex] = values[best]
            if not splits:
                self.done += len(component)
                if not position & 1023:
                    checkpoint(f"{self.done:,} of {self.size:,} vertices solved")
        return values, choices

    def _solve_component(
        self, arena: Arena, component: list[int], values: Values, choices: Choices, splits: int
    ) -> None:
        """Solve a component of several vertices whose exits are solved, and fill in ``values`` and
        ``choices``.
        """
        part, members = cut_out(arena, component, values)
        predecessors = Predecessors(part.successors)
        decided, moves = _decide_by_graph(part, predecessors, splits < _MOST_SPLITS)
        if decided:
            # Without its decided vertices the component may fall apart.
            part_values, part_choices = self.by_components(_with_sinks(part, decided), splits + 1)
            for vertex in decided:
                part_choices[vertex] = moves[vertex]
        else:
            part_values, part_choices = self._iterate(part, predecessors, moves)
        for position, vertex in enumerate(component):
            values[vertex], choices[vertex] = part_values[position], members[part_choices[position]]

    def _iterate(self, part: Arena, predecessors: Predecessors, start: Choices) -> tuple[Values, Choices]:
        """Return a game's values and optimal choices, by exact strategy iteration from a guess."""
        refinements = _REFINEMENTS if len(start) >= _GUESS_FROM else 0
        rounds = _rounds(part, predecessors, start, self.engine, self.hint, refinements)
        for number, solved in enumerate(rounds, 1):  # noqa: B007
            self.evaluations += 1
            checkpoint(
                f"{self.done:,} of {self.size:,} vertices solved; round {number} on {len(start):,} more"
            )
        return solved


def whole_game_rounds(arena: Arena, engine: Engine) -> Iterator[tuple[Values, Choices]]:
    """Yield the exact values and the choices of each round of strategy iteration, starting from a guess.

    This is for traces. A trace holds whole strategies, so the game is not split into components.
    """
    predecessors = Predecessors(arena.successors)
    decided, start = _decide_by_graph(arena, predecessors, may_split=True)
    hint = partial(floating_point_hint, least=_GUESS_FROM)  # a fixed threshold, so that traces repeat

    def guess_the_rest(arena: Arena, predecessors: Predecessors, start: Choices) -> Choices:
        """Return guessed choices at the vertices that graph analysis has not decided, and keep the others."""
        rest = _with_sinks(arena, decided)
        guessed = hint(rest, Predecessors(rest.successors), start)
        return [old if x in decided else new for x, (old, new) in enumerate(zip(start, guessed))]

    for number, solved in enumerate(_rounds(arena, predecessors, start, engine, guess_the_rest), 1):
        checkpoint(f"round {number} on the whole game")
        yield solved


def _rounds(
    arena: Arena, predecessors: Predecessors, start: Choices, engine: Engine, hint: Hint, refinements: int = 0
) -> Iterator[tuple[Values, Choices]]:
    """Run exact strategy iteration from a guess, and yield the values and choices of each round.

    The choices are one list, which the next round changes. The first ``refinements`` rounds may refine the
    guess in floating point in place of switching, which need not improve the strategy.
    """
    choices = hint(arena, predecessors, start)
    if choices is not start:
        choices = without_traps(arena, predecessors, choices)
    for rounds in count(1):
        values = engine(arena, predecessors, choices)
        yield values, choices
        evaluated = list(choices)
        if not improve(arena, predecessors, values, choices, MAX, rounds):
            return
        if rounds <= refinements:
            from exactssg.solving.exact.hints import refine

            refined = refine(arena, predecessors, evaluated, values)
            if refined != evaluated:
                choices[:] = without_traps(arena, predecessors, refined)


def _decide_by_graph(
    part: Arena, predecessors: Predecessors, may_split: bool
) -> tuple[dict[int, fmpq], Choices]:
    """Return the values that graph analysis can decide, and a choice for every vertex.

    It decides the vertices that are worth 0 or the highest payoff, but none unless ``may_split``. The choices
    are optimal at those vertices, and elsewhere do not let MIN keep play from every paying sink.
    """
    kinds, successors, weights = part
    payoffs = {sink: weights[sink][0] for sink in positive_sinks(part)}
    best_sinks = sorted(payoffs, key=lambda sink: rounded(payoffs[sink]), reverse=True)
    positive = Attractor(part, predecessors)
    for sink in best_sinks:  # best exit first, which is a fair first guess
        positive.extend([sink])
    choices = [via if via >= 0 else first for via, first in zip(positive.via, part.first_choices())]
    decided: dict[int, fmpq] = {}
    if not may_split:
        return decided, choices
    for vertex, inside in enumerate(positive.inside):
        if not inside and kinds[vertex] != SINK:
            decided[vertex] = ZERO
            if kinds[vertex] == MIN:
                choices[vertex] = next(y for y in successors[vertex] if not positive.inside[y])
    if best_sinks:
        top = payoffs[best_of(best_sinks[0], best_sinks, payoffs, True)]
        sure = almost_sure(
            part, predecessors, [x for x in best_sinks if payoffs[x] == top], _ALMOST_SURE_ROUNDS
        )
        if sure:
            for vertex, via in enumerate(sure.via):
                if via >= 0:
                    decided[vertex], choices[vertex] = top, via
    return decided, choices


def _with_sinks(part: Arena, decided: dict[int, fmpq]) -> Arena:
    """Return a copy of the game in which each decided vertex is a sink that pays its value."""
    kinds, successors, weights = list(part.kinds), list(part.successors), list(part.weights)
    for vertex, value in decided.items():
        kinds[vertex], successors[vertex], weights[vertex] = SINK, (), (value,)
    return Arena(kinds, successors, weights)
