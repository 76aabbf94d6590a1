"""Exact long-run averages, as the limit of discounted games.

As the discount nears 1, one pair of strategies stays optimal (Blackwell). Their discounted values expand into
a *gain*, a *bias* and further terms, and no switch improves those in lexicographic order. So discounts ever
nearer to 1 are solved until that holds. Where the gain is 0 and the total is well defined, it is the bias.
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

_PLAIN_SWITCHES = 8  # rounds in which all switch at once, which may go in circles


class LongRun(NamedTuple):
    moves: list[int]
    gains: Values
    biases: Values


def solve_long_run(
    game: Sequence[Vertex], payoffs: Values, is_total: bool = False, start: Sequence[int] = ()
) -> LongRun:
    """A vertex with no options ends play with its payoff. For a total the biases are made optimal too."""
    moves = list(start) or [0] * len(game)
    for attempt in count(-_PLAIN_SWITCHES):
        if attempt >= 0:
            moves = _discounted(game, payoffs, fmpq(1, 1 << (8 << attempt)), moves)
        checkpoint(f"solving for the long run: round {attempt + _PLAIN_SWITCHES + 1}")
        taken = [
            vertex.options[move] if vertex.options else Option(payoff, (), ())
            for vertex, move, payoff in zip(game, moves, payoffs)
        ]
        terms = list(_expansion(taken, [option.reward for option in taken]))
        if is_total:
            terms.append(_expansion(taken, [-bias for bias in terms[1]])[1])
        if (better := [_best(vertex, move, terms) for vertex, move in zip(game, moves)]) == moves:
            break
        moves = better
    return LongRun(moves, terms[0], terms[1])


def _best(vertex: Vertex, move: int, terms: list[Values]) -> int:
    """The present move wins a tie."""
    among = list(range(len(vertex.options)))
    for order, term in enumerate(terms):
        if len(among) < 2:
            break
        options = map(vertex.options.__getitem__, among)
        worths = [mean(own.weights, own.targets, term) + own.reward * (order == 1) for own in options]
        best = (max if vertex.maximizing else min)(worths)
        among = [option for option, worth in zip(among, worths) if worth == best]
    return move if move in among or not among else among[0]


def _discounted(game: Sequence[Vertex], payoffs: Values, ending: fmpq, moves: list[int]) -> list[int]:
    def discounted(option: Option) -> Option:
        weights = *(weight * (1 - ending) for weight in option.weights), ending
        return Option(option.reward, (*option.targets, len(game)), weights)

    stopping = [Vertex(maximizing, list(map(discounted, options))) for maximizing, options in game]
    return solve_rewards([*stopping, Vertex(True, ())], [*payoffs, ZERO], False, start=moves)[:-1]


def _expansion(chain: Sequence[Option], rewards: Values) -> tuple[Values, Values]:
    """A Markov chain's gains and biases. In the long run a bias is 0 on average."""
    _, arcs, weights = zip(*chain)
    gains, biases = [ZERO] * len(chain), [ZERO] * len(chain)
    for number, part in enumerate(components(arcs)):
        if not number & 1023:
            checkpoint()
        if not arcs[x := part[0]]:
            biases[x] = rewards[x]
        elif len(part) == 1 and x not in arcs[x]:
            gains[x] = mean(weights[x], arcs[x], gains)
            biases[x] = rewards[x] - gains[x] + mean(weights[x], arcs[x], biases)
        elif set(part).issuperset(y for x in part for y in arcs[x]):
            gain, own = _recurrent([chain[x] for x in part], part, [rewards[x] for x in part])
            for x, bias in zip(part, own):
                gains[x], biases[x] = gain, bias
        else:
            solve_component(part, arcs, weights, gains)
            solve_component(part, arcs, weights, biases, {x: rewards[x] - gains[x] for x in part})
    return gains, biases


def _recurrent(options: list[Option], part: list[int], rewards: Values) -> tuple[fmpq, Values]:
    """A long-run average is what a round trip from the first vertex earns, over how long it takes."""
    place = {vertex: position for position, vertex in enumerate(part)}
    rows: list[SparseVector] = [{position: ONE} for position in range(len(part))]
    for row, (_, targets, weights) in zip(rows, options):
        for y, weight in zip(map(place.__getitem__, targets), weights):
            if y:
                row[y] = row.get(y, ZERO) - weight
    trips = Factorization(rows)
    times, earned = trips.solve([ONE] * len(part)), trips.solve(rewards)
    gain = earned[0] / times[0]
    biases = [own - gain * time for own, time in zip(earned, times)]
    average = trips.solve(biases)[0] / times[0]
    return gain, [bias - average for bias in biases]
