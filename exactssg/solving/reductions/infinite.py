"""Reduce parity, mean-payoff and discounted games to simple stochastic games.

Each move passes a *gate*: a random vertex that may end the game. The original vertices come first, with their
names and with their successors in the same order, so a strategy of one game is a strategy of the other.

Gates end the game so rarely that they change the value of any pair of strategies by less than half the least
gap between two possible values. So rounding recovers the values, and optimal strategies stay optimal. Below,
n is the number of vertices, and Q is the bound that ``denominator_bound`` gives.
"""

from collections.abc import Callable, Iterator
from itertools import groupby
from typing import NamedTuple

from flint import fmpq

from exactssg.core.arena import RANDOM, SINK
from exactssg.core.denominators import common_denominator, denominator_bound, nearest_fraction
from exactssg.core.game import Game, from_rows
from exactssg.core.validation import Row
from exactssg.solving.reductions.naming import unused_prefix
from proofs_check.frontends.games.graph import DISCOUNTED, PARITY, InfiniteGraph
from proofs_check.kernel.numbers import Rational


class Gate(NamedTuple):
    """A random vertex on an arc, which either ends the game or lets play go on."""

    ending: fmpq  # the probability that the game ends
    payoff: fmpq  # the probability that MAX wins, given that it ends


class Reduction(NamedTuple):
    """A simple stochastic game, and the way back from its values to those of the original game."""

    game: Game
    recover: Callable[[fmpq], fmpq]  # maps a vertex's value in ``game`` to its original value


def reduction_of(game: InfiniteGraph) -> Reduction:
    """Return the reduction of a parity, mean-payoff or discounted game to a simple stochastic game."""
    return _reduce_parity(game) if game.objective == PARITY else _reduce_rewards(game)


def _reduce_parity(game: InfiniteGraph) -> Reduction:
    """Reduce a parity game, following Chatterjee and Fijalkow.

    Entering a vertex may end the game with a win for the player whom its priority favours. The probability is
    1/K for the highest priority, and K times less for each lower one.

    Play ends before it settles in a recurrent class with probability at most nQ/K. Once it has settled, a
    lower priority ends it before the highest does with probability at most nQ/K too. Values are at least 1/Q²
    apart, so K > 4nQ³ is enough.
    """
    bound = denominator_bound(game.graph.weights)
    bits = (4 * len(game.priorities) * bound**3).bit_length()
    runs = groupby(sorted(set(game.priorities), reverse=True), key=lambda priority: priority % 2)
    gates = {
        priority: Gate(fmpq(1, 1 << bits * level), fmpq(1 - is_odd))
        for level, (is_odd, priorities_of_run) in enumerate(runs, 1)  # adjacent ones of equal parity merge
        for priority in priorities_of_run
    }
    return Reduction(
        gated(game, lambda _, y: gates[game.priorities[y]]), lambda value: nearest_fraction(value, bound)
    )


def _reduce_rewards(game: InfiniteGraph) -> Reduction:
    """Reduce a discounted or mean-payoff game, following Zwick and Paterson.

    A move ends the game with probability 1 − discount, and then pays its reward, scaled to [0, 1]. A mean
    payoff is the limit as that probability goes to 0 (Andersson and Miltersen, for games with chance).

    If the rewards span a range of width W, ending with probability 1/K is off by at most 2WnQ/K. Let D be
    the common denominator of the expected rewards. A mean payoff times D has a denominator of at most M,
    which is Q times the sizes of the recurrent classes that play may reach. So K > 4DWnQM² is enough.
    """
    graph, size = game.graph, len(game.rewards)
    rewards = [{y: exact(reward) for y, reward in row.items()} for row in game.rewards]
    all_rewards = [reward for row in rewards for reward in row.values()]
    lowest = min(all_rewards)
    width = max(all_rewards) - lowest or fmpq(1)  # W
    bound = denominator_bound(graph.weights)  # Q
    denominator = common_denominator(r for x in range(size) for r in _expected_rewards(game, x))  # D
    classes = 1 + sum(len(probabilities) - 1 for probabilities in graph.weights if probabilities)
    mean_bound = bound * min(size ** min(classes, size), 2**size)  # M
    bits = int((4 * denominator * width * size * bound * mean_bound**2).ceil()).bit_length()  # K = 2^bits
    ending = 1 - exact(game.discount) if game.objective == DISCOUNTED else fmpq(1, 1 << bits)

    def recover(value: fmpq) -> fmpq:
        """Return a vertex's original value, given its value in the reduced game."""
        average = lowest + width * value
        if game.objective == DISCOUNTED:
            return average / ending
        return nearest_fraction(average * denominator, mean_bound) / denominator

    return Reduction(gated(game, lambda x, y: Gate(ending, (rewards[x][y] - lowest) / width)), recover)


def exact(number: Rational) -> fmpq:
    """Return any rational as an ``fmpq``."""
    return fmpq(number.numerator, number.denominator)


def _expected_rewards(game: InfiniteGraph, x: int) -> list[fmpq]:
    """Return the reward of each move of a player's vertex, or the one expected reward of a random vertex."""
    rewards = [exact(game.rewards[x][y]) for y in game.graph.successors[x]]
    if game.graph.kinds[x] != RANDOM:
        return rewards
    return [sum((exact(p) * reward for p, reward in zip(game.graph.weights[x], rewards)), fmpq(0))]


def gated(game: InfiniteGraph, gate_on: Callable[[int, int], Gate]) -> Game:
    """Return the simple stochastic game that has the gate ``gate_on(x, y)`` on each arc from x to y.

    Equal gates before the same vertex are shared.
    """
    names, prefix = game.graph.names, unused_prefix(game.graph.names)
    win, lose = f"{prefix}win", f"{prefix}lose"
    # For each vertex, the named gates that lead to it. The key is a gate's two numbers, as text.
    gates_into: list[dict[tuple[str, str], tuple[str, Gate]]] = [{} for _ in names]

    def gate_name(x: int, y: int) -> str:
        """Return the name of the gate on this arc, and add the gate if it is new."""
        found = gate_on(x, y)
        number = f"{len(gates_into[y]) + 1} " if gates_into[y] else ""
        name = f"{prefix}{number}to {names[y]}"
        return gates_into[y].setdefault((found.ending.str(), found.payoff.str()), (name, found))[0]

    def rows() -> Iterator[Row]:
        """Yield the original vertices, then the gates, and then the two sinks."""
        for x, (name, kind, successors, weights) in enumerate(zip(*game.graph)):
            targets = [gate_name(x, y) for y in successors]
            yield name, kind, dict(zip(targets, weights)) if kind == RANDOM else targets
        for target, gates in zip(names, gates_into):
            for name, (ending, payoff) in gates.values():
                yield name, RANDOM, {target: 1 - ending, win: ending * payoff, lose: ending * (1 - payoff)}
        yield from ((win, SINK, 1), (lose, SINK, 0))

    return from_rows(list(rows()))
