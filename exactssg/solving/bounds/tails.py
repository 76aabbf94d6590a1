"""``F0`` once much has been earned: each state is then worth ``slope * x + rest`` after a reward of x."""

from math import inf
from typing import NamedTuple, cast

import numpy as np
from flint import fmpq

from exactssg.core.arena import ONE, ZERO, Values
from exactssg.kernels.arrays import Array
from exactssg.solving.bounds.infinities import find_infinities, rewarded_choices
from exactssg.solving.bounds.parts import Outcomes
from exactssg.solving.bounds.qualitative import Attractors, Mask
from exactssg.solving.exact.rewards import Option, Vertex, solve_rewards, worth_of
from proofs_check.kernel.measures import Measure
from proofs_check.kernel.numbers import Extended
from proofs_check.kernel.vectorized.graphs import ArrayGame


class Tail(NamedTuple):
    """The solution of the tails, by state. The last four columns are as in a certificate."""

    start: fmpq  # the least x from which all moves are optimal
    rests: list[Extended]  # the values as if x were 0
    slopes: Values
    moves: Array
    ranks: Array
    levels: Array
    distances: Array


def tail_of(game: ArrayGame) -> Tail:
    """The sinks are the goal, and pay nothing."""
    graph = Attractors(game)
    is_goal, untouched = game.kinds >= 0, graph.all_choices()
    moves, reach = np.zeros_like(game.kinds), np.zeros_like(game.kinds)
    hopeful, _ = graph.order(np.flatnonzero(is_goal), graph.needs(for_max=True), untouched)
    reach[hopeful] = 1 + np.arange(len(hopeful))
    graph.choose_among(moves, reach == 0, untouched)
    game = game._replace(kinds=np.where(reach == 0, 0, game.kinds))
    graph, is_over = Attractors(game), game.kinds >= 0
    infinite = find_infinities(game, Measure.TOTAL, graph, moves)
    vertices, offered = _finite_part(game, graph, is_over | infinite.where, infinite.where, moves)
    slopes, rests = [ONE if goal else ZERO for goal in is_goal], [ZERO] * len(moves)
    for vertex, chosen in enumerate(solve_rewards(vertices, rests, True, slopes)):
        if offered[vertex]:
            moves[vertex] = offered[vertex][chosen] - game.first_choice[vertex]
    start, optimal = _compared(vertices, offered, rests, slopes, len(untouched))
    # Among her optimal moves, MAX prefers those that bring play to an end whatever MIN does.
    usable = optimal | np.repeat(~graph.is_max, np.diff(game.first_choice))
    attained, via = graph.attract(
        np.flatnonzero(is_over), graph.needs(for_max=True) * ~infinite.where, usable
    )
    graph.choose(moves, ending := np.flatnonzero(attained & graph.is_max), via[ending])
    ranks = graph.ranks(infinite.where, moves, rewarded=rewarded_choices(game)) + len(moves)
    ranks = np.where(infinite.where, infinite.ranks, ranks)
    bounds: list[Extended] = [inf if endless else rest for endless, rest in zip(infinite.where, rests)]
    slopes = [ONE if endless else slope for endless, slope in zip(infinite.where, slopes)]
    return Tail(start, bounds, slopes, moves, ranks, infinite.levels, reach)


def _finite_part(
    game: ArrayGame, graph: Attractors, is_given: Mask, is_infinite: Mask, moves: Array
) -> tuple[list[Vertex], list[list[int]]]:
    """Each vertex's options, with its move first; and which choices they are."""
    outcomes, first = (
        Outcomes(game, np.arange(len(moves), dtype=np.int32)),
        game.first_choice.tolist(),
    )
    is_safe = ~np.logical_or.reduceat(is_infinite[game.targets], game.first_branch[:-1])
    vertices, offered = [], []
    for x, move in enumerate(moves.tolist()):
        own = [] if is_given[x] else [c for c in range(first[x], first[x + 1]) if is_safe[c]]
        offered.append([c for c in own if c == first[x] + move] + [c for c in own if c != first[x] + move])
        options = [Option(cast(fmpq, game.reward(c)), *outcomes.of(c)) for c in offered[-1]]
        vertices.append(Vertex(bool(graph.is_max[x]), options))
    return vertices, offered


def _compared(
    vertices: list[Vertex], offered: list[list[int]], rests: Values, slopes: Values, choices: int
) -> tuple[fmpq, Mask]:
    """The x from which no other choice is better than the move, and which choices are as good."""
    start, optimal = ZERO, np.zeros(choices, bool)
    for x, vertex in enumerate(vertices):
        for choice, option in zip(offered[x], vertex.options):
            slope, rest = worth_of(option, rests, slopes)
            optimal[choice] = (slope, rest) == (slopes[x], rests[x])
            if slope != slopes[x]:
                start = max(start, (rest - rests[x]) / (slopes[x] - slope))
    return start, optimal
