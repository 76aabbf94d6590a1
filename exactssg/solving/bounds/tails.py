"""Solve ``F0``, the reward that is paid only at the goal, for the case that much has been earned already.

Once the reward so far, x, is large enough, the optimal moves no longer depend on it. Each state is then worth
``slope * x + intercept``, where the slope is the probability of being paid. That function is the state's
*tail*.
"""

from math import inf
from typing import NamedTuple, cast

import numpy as np
from flint import fmpq

from exactssg.core.arena import ONE, ZERO, Values
from exactssg.kernels.arrays import Array
from exactssg.solving.bounds.infinities import find_infinities, rewarded_choices
from exactssg.solving.bounds.parts import Distributions
from exactssg.solving.bounds.qualitative import Attractors, Mask
from exactssg.solving.exact.rewards import Option, Vertex, solve_rewards, worth_of
from proofs_check.kernel.measures import Measure
from proofs_check.kernel.numbers import Extended
from proofs_check.kernel.vectorized.graphs import ArrayGame


class Tail(NamedTuple):
    """The tails of all states. The last four columns are as in a certificate."""

    start: fmpq  # the least x from which all moves are optimal
    intercepts: list[Extended]  # the values of the linear functions at x = 0
    slopes: Values
    moves: Array
    ranks: Array
    levels: Array
    distances: Array


def tail_of(game: ArrayGame) -> Tail:
    """Return the exact tails of a game whose sinks are the goal, and pay nothing."""
    graph = Attractors(game)
    is_goal, avoiding = game.kinds >= 0, graph.all_choices()
    moves, distances = np.zeros_like(game.kinds), np.zeros_like(game.kinds)
    can_reach, _ = graph.attractor_order(
        np.flatnonzero(is_goal), graph.choices_needed(for_max=True), avoiding
    )
    distances[can_reach] = 1 + np.arange(len(can_reach))
    graph.choose_among(moves, distances == 0, avoiding)
    game = game._replace(kinds=np.where(distances == 0, 0, game.kinds))
    graph, is_over = Attractors(game), game.kinds >= 0
    infinite = find_infinities(game, Measure.TOTAL, graph, moves)
    vertices, choices_by_vertex = _for_the_exact_solver(
        game, graph, is_over | infinite.where, infinite.where, moves
    )
    slopes, intercepts = [ONE if goal else ZERO for goal in is_goal], [ZERO] * len(moves)
    for vertex, chosen in enumerate(solve_rewards(vertices, intercepts, True, slopes)):
        if choices_by_vertex[vertex]:
            moves[vertex] = choices_by_vertex[vertex][chosen] - game.first_choice[vertex]
    start, optimal = _start_and_optimal_choices(
        vertices, choices_by_vertex, intercepts, slopes, len(avoiding)
    )
    # Among her optimal moves, MAX prefers those that bring play to an end whatever MIN does.
    usable = optimal | np.repeat(~graph.is_max, np.diff(game.first_choice))
    attained, via = graph.attractor(
        np.flatnonzero(is_over), graph.choices_needed(for_max=True) * ~infinite.where, usable
    )
    ending = np.flatnonzero(attained & graph.is_max)
    graph.choose(moves, ending, via[ending])
    ranks = graph.ranks(infinite.where, moves, rewarded=rewarded_choices(game)) + len(moves)
    ranks = np.where(infinite.where, infinite.ranks, ranks)
    bounds: list[Extended] = [
        inf if endless else intercept for endless, intercept in zip(infinite.where, intercepts)
    ]
    slopes = [ONE if endless else slope for endless, slope in zip(infinite.where, slopes)]
    return Tail(start, bounds, slopes, moves, ranks, infinite.levels, distances)


def _for_the_exact_solver(
    game: ArrayGame, graph: Attractors, is_given: Mask, is_infinite: Mask, moves: Array
) -> tuple[list[Vertex], list[list[int]]]:
    """Return the game as the exact solver takes it, and for each vertex the choice behind each option.

    A vertex's current move comes first. Choices that may lead to an infinite value are left out, and a vertex
    in the mask ``is_given`` has no options.
    """
    outcomes = Distributions(game, np.arange(len(moves), dtype=np.int32))
    first = game.first_choice.tolist()
    is_safe = ~np.logical_or.reduceat(is_infinite[game.targets], game.first_branch[:-1])
    vertices, choices_by_vertex = [], []
    for x, move in enumerate(moves.tolist()):
        safe = [] if is_given[x] else [c for c in range(first[x], first[x + 1]) if is_safe[c]]
        choices_by_vertex.append(
            [c for c in safe if c == first[x] + move] + [c for c in safe if c != first[x] + move]
        )
        options = [Option(cast(fmpq, game.reward(c)), *outcomes.of(c)) for c in choices_by_vertex[-1]]
        vertices.append(Vertex(bool(graph.is_max[x]), options))
    return vertices, choices_by_vertex


def _start_and_optimal_choices(
    vertices: list[Vertex],
    choices_by_vertex: list[list[int]],
    intercepts: Values,
    slopes: Values,
    choices: int,
) -> tuple[fmpq, Mask]:
    """Return the least x from which no choice beats its vertex's move, and a mask of those that tie with it.

    ``choices`` is the number of choices in the game.
    """
    start, optimal = ZERO, np.zeros(choices, bool)
    for x, vertex in enumerate(vertices):
        for choice, option in zip(choices_by_vertex[x], vertex.options):
            slope, intercept = worth_of(option, intercepts, slopes)
            optimal[choice] = (slope, intercept) == (slopes[x], intercepts[x])
            if slope != slopes[x]:
                start = max(start, (intercept - intercepts[x]) / (slopes[x] - slope))
    return start, optimal
