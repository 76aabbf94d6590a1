"""Solve games for their long-run average reward exactly, as the limit of discounted games.

As the discount nears 1, one pair of strategies stays optimal (Blackwell). Their discounted values expand into
a *gain* (the long-run average), a *bias* and further terms, and no switch improves those in lexicographic
order. So games with discounts ever nearer to 1 are solved until that holds. Where the gain is 0 and the total
reward is well defined, that total is the bias.
"""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from flint import fmpq

from exactssg.core.arena import ONE, ZERO, Values
from exactssg.core.monitor import checkpoint
from exactssg.solving.exact.elimination import Factorization, SparseVector
from exactssg.solving.exact.graph import components
from exactssg.solving.exact.markov import mean, solve_component
from exactssg.solving.exact.rewards import Option, Vertex, solve_rewards

_PLAIN_SWITCHES = 8  # first rounds, in which both players simply switch at once, which may cycle


class LongRun(NamedTuple):
    """Optimal moves, each an index into its vertex's options, and the gain and bias that they give."""

    moves: list[int]
    gains: Values
    biases: Values


def solve_long_run(
    game: Sequence[Vertex], payoffs: Values, is_total: bool = False, start: Sequence[int] = ()
) -> LongRun:
    """Return moves that are optimal for the long-run average reward, with their gains and biases.

    A vertex with no options ends play with its payoff. With ``is_total`` the biases are made optimal too.
    ``start`` gives the moves to try first.
    """
    moves = list(start) or [0] * len(game)
    for attempt in count(-_PLAIN_SWITCHES):
        if attempt >= 0:
            moves = _discounted_moves(game, payoffs, fmpq(1, 1 << (8 << attempt)), moves)
        checkpoint(f"solving for the long run: round {attempt + _PLAIN_SWITCHES + 1}")
        taken = [
            vertex.options[move] if vertex.options else Option(payoff, (), ())
            for vertex, move, payoff in zip(game, moves, payoffs)
        ]
        terms = list(_gains_and_biases(taken, [option.reward for option in taken]))
        if is_total:
            terms.append(_gains_and_biases(taken, [-bias for bias in terms[1]])[1])
        better = [_best_move(vertex, move, terms) for vertex, move in zip(game, moves)]
        if better == moves:
            break
        moves = better
    return LongRun(moves, terms[0], terms[1])


def _best_move(vertex: Vertex, move: int, terms: list[Values]) -> int:
    """Return the vertex's option that is best by these terms, in lexicographic order. ``move`` wins a tie."""
    candidates = list(range(len(vertex.options)))
    for order, term in enumerate(terms):
        if len(candidates) < 2:
            break
        options = map(vertex.options.__getitem__, candidates)
        if order == 1:  # only the equation of the bias has the reward in it
            values = [mean(option.weights, option.targets, term) + option.reward for option in options]
        else:
            values = [mean(option.weights, option.targets, term) for option in options]
        best = (max if vertex.maximizing else min)(values)
        candidates = [option for option, value in zip(candidates, values) if value == best]
    return move if move in candidates or not candidates else candidates[0]


def _discounted_moves(
    game: Sequence[Vertex], payoffs: Values, stop_probability: fmpq, moves: list[int]
) -> list[int]:
    """Return optimal moves for the game in which each step ends play with this probability, from
    ``moves``.
    """

    def discounted(option: Option) -> Option:
        weights = *(weight * (1 - stop_probability) for weight in option.weights), stop_probability
        return Option(option.reward, (*option.targets, len(game)), weights)

    stopping = [Vertex(maximizing, list(map(discounted, options))) for maximizing, options in game]
    return solve_rewards([*stopping, Vertex(True, ())], [*payoffs, ZERO], False, start=moves)[:-1]


def _gains_and_biases(chain: Sequence[Option], rewards: Values) -> tuple[Values, Values]:
    """Return the gain and the bias of each vertex of a Markov chain with these rewards.

    The biases are normalized so that their long-run average is 0.
    """
    _, arcs, weights = zip(*chain)
    gains, biases = [ZERO] * len(chain), [ZERO] * len(chain)
    for number, component in enumerate(components(arcs)):
        if not number & 1023:
            checkpoint()
        x = component[0]
        if not arcs[x]:
            biases[x] = rewards[x]
        elif len(component) == 1 and x not in arcs[x]:
            gains[x] = mean(weights[x], arcs[x], gains)
            biases[x] = rewards[x] - gains[x] + mean(weights[x], arcs[x], biases)
        elif set(component).issuperset(y for x in component for y in arcs[x]):
            gain, class_biases = _solve_recurrent_class(
                [chain[x] for x in component], component, [rewards[x] for x in component]
            )
            for x, bias in zip(component, class_biases):
                gains[x], biases[x] = gain, bias
        else:
            solve_component(component, arcs, weights, gains)
            solve_component(component, arcs, weights, biases, {x: rewards[x] - gains[x] for x in component})
    return gains, biases


def _solve_recurrent_class(
    options: list[Option], component: list[int], rewards: Values
) -> tuple[fmpq, Values]:
    """Return the gain of a closed, strongly connected class of a Markov chain, and its vertices' biases.

    The gain is the expected reward of a round trip from the first vertex, divided by its expected length.
    """
    position_of = {vertex: position for position, vertex in enumerate(component)}
    rows: list[SparseVector] = [{position: ONE} for position in range(len(component))]
    for row, (_, targets, weights) in zip(rows, options):
        for y, weight in zip(map(position_of.__getitem__, targets), weights):
            if y:
                row[y] = row.get(y, ZERO) - weight
    trips = Factorization(rows)
    times, earned = trips.solve([ONE] * len(component)), trips.solve(rewards)
    gain = earned[0] / times[0]
    biases = [total - gain * time for total, time in zip(earned, times)]
    average = trips.solve(biases)[0] / times[0]
    return gain, [bias - average for bias in biases]
