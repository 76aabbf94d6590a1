"""``F0`` once much has been earned: each state is then worth ``slope * x + rest`` after a reward of x."""

from math import inf
from typing import NamedTuple

import numpy as np
from flint import fmpq

from exactssg.core.arena import ONE, ZERO, Values
from exactssg.kernels.arrays import Array
from exactssg.solving.bounds.infinities import find_infinities, rewarded_choices
from exactssg.solving.bounds.parts import Outcomes
from exactssg.solving.bounds.qualitative import Attractors, Mask
from exactssg.solving.exact.rewards import Option, Vertex, solve_rewards, worth_of
from proofs_check.columns.rewards import RewardGame
from proofs_check.rules.rewards import Entry


class Tail(NamedTuple):
    entries: list[Entry]  # their bounds are the rests, as if x were 0
    start: fmpq  # the least x from which all moves are optimal
    attained: Mask  # where MAX's moves secure the value, with no need to leave a cycle that earns


def tail_of(game: RewardGame) -> Tail:
    """The sinks are the goal, and pay nothing."""
    flat, graph = game.flat, Attractors(game.flat)
    is_goal, untouched = flat.kinds >= 0, graph.all_choices()
    moves, reach = np.zeros_like(flat.kinds), np.zeros_like(flat.kinds)
    hopeful, _ = graph.order(np.flatnonzero(is_goal), graph.needs(for_max=True), untouched)
    reach[hopeful] = 1 + np.arange(len(hopeful))
    graph.choose_among(moves, reach == 0, untouched)
    game = game._replace(flat=flat._replace(kinds=np.where(reach == 0, 0, flat.kinds)))
    graph, is_over = Attractors(game.flat), game.flat.kinds >= 0
    infinite = find_infinities(game, graph, moves)
    vertices, offered = _finite_part(game, graph, is_over | infinite.where, infinite.where, moves)
    slopes, rests = [ONE if goal else ZERO for goal in is_goal], [ZERO] * len(moves)
    for vertex, chosen in enumerate(solve_rewards(vertices, rests, True, slopes)):
        if offered[vertex]:
            moves[vertex] = offered[vertex][chosen] - flat.first_choice[vertex]
    start, optimal = _compared(vertices, offered, rests, slopes, len(untouched))
    # Among her optimal moves, MAX prefers those that bring play to an end whatever MIN does.
    usable = optimal | np.repeat(~graph.is_max, np.diff(flat.first_choice))
    attained, via = graph.attract(
        np.flatnonzero(is_over), graph.needs(for_max=True) * ~infinite.where, usable
    )
    graph.choose(moves, ending := np.flatnonzero(attained & graph.is_max), via[ending])
    ranks = graph.ranks(infinite.where, moves, rewarded=rewarded_choices(game)) + len(moves)
    ranks = np.where(infinite.where, infinite.ranks, ranks)
    bounds = [inf if endless else rest for endless, rest in zip(infinite.where, rests)]
    slopes = [ONE if endless else slope for endless, slope in zip(infinite.where, slopes)]
    columns = bounds, bounds, moves.tolist(), ranks.tolist(), infinite.levels.tolist(), slopes, reach.tolist()
    entries = [Entry(*row) for row in zip(*columns)]
    return Tail(entries, start, attained)


def _finite_part(
    game: RewardGame, graph: Attractors, is_given: Mask, is_infinite: Mask, moves: Array
) -> tuple[list[Vertex], list[list[int]]]:
    """Each vertex's options, with its move first; and which choices they are."""
    outcomes, first = (
        Outcomes(game.flat, np.arange(len(moves), dtype=np.int32)),
        game.flat.first_choice.tolist(),
    )
    is_safe = ~np.logical_or.reduceat(is_infinite[game.flat.targets], game.flat.first_branch[:-1])
    vertices, offered = [], []
    for x, move in enumerate(moves.tolist()):
        own = [] if is_given[x] else [c for c in range(first[x], first[x + 1]) if is_safe[c]]
        offered.append([c for c in own if c == first[x] + move] + [c for c in own if c != first[x] + move])
        options = [Option(game.amounts[game.earnings[c]], *outcomes.of(c)) for c in offered[-1]]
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
