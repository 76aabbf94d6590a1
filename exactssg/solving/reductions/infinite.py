"""Parity, mean-payoff and discounted games as simple stochastic games.

Each move passes a *gate*: a coin that may end the game. The game's own vertices come first, with their
names and their successors in order, so a strategy of one game is one of the other. Below, n is the number
of vertices and Q the ``chance_bound``. Gates are so rare that any two strategies get less than half the
least gap between values more or less, so rounding gives the values, and optimal strategies are optimal.
"""

from collections.abc import Callable, Iterator
from itertools import groupby
from typing import NamedTuple

from flint import fmpq

from exactssg.core.arena import RANDOM, SINK
from exactssg.core.denominators import chance_bound, common_denominator, nearest
from exactssg.core.game import Game, from_rows
from exactssg.core.validation import Row
from exactssg.solving.reductions.naming import unused_mark
from proofs_check.frontends.games.graph import DISCOUNTED, PARITY, InfiniteGraph
from proofs_check.kernel.numbers import Rational


class Gate(NamedTuple):
    ending: fmpq  # the probability that the game ends
    payoff: fmpq  # and MAX's chance to win if it does


class Reduction(NamedTuple):
    game: Game
    recover: Callable[[fmpq], fmpq]  # a vertex's value, from its value in that game


def reduction_of(game: InfiniteGraph) -> Reduction:
    return _parity(game) if game.objective == PARITY else _rewarded(game)


def _parity(game: InfiniteGraph) -> Reduction:
    """After Chatterjee and Fijalkow. Entering a vertex may end the game for the player whom its priority
    favours: with probability 1/K for the highest, and K times less for each lower one.

    Play ends before it settles with probability at most nQ/K. Once it has, a lower priority comes before
    the highest with probability at most nQ/K too. Values are 1/Q² apart, so K > 4nQ³ will do.
    """
    most = chance_bound(game.graph.weights)
    bits = (4 * len(game.priorities) * most**3).bit_length()
    runs = groupby(sorted(set(game.priorities), reverse=True), key=lambda priority: priority % 2)
    gates = {
        priority: Gate(fmpq(1, 1 << bits * level), fmpq(1 - is_odd))
        for level, (is_odd, alike) in enumerate(runs, 1)  # neighbours of one parity count as one
        for priority in alike
    }
    return Reduction(gated(game, lambda _, y: gates[game.priorities[y]]), lambda value: nearest(value, most))


def _rewarded(game: InfiniteGraph) -> Reduction:
    """Zwick and Paterson's: a move ends the game with probability 1 − discount, and pays its reward, scaled
    to [0, 1]. A mean payoff is the limit as that goes to 0 (Andersson and Miltersen, with chance).

    With rewards spread over W, ending with probability 1/K is off by at most 2WnQ/K. Times the expected
    rewards' denominator D, a mean payoff has a denominator of at most M, which is Q times the sizes of the
    recurrent classes that play may come to. So K > 4DWnQM² will do.
    """
    graph, rewards = game.graph, [{y: exact(r) for y, r in own.items()} for own in game.rewards]
    lowest, highest = (end(r for own in rewards for r in own.values()) for end in (min, max))
    spread, size, most = highest - lowest or fmpq(1), len(rewards), chance_bound(graph.weights)
    unit = common_denominator(reward for x in range(size) for reward in _expected_rewards(game, x))
    classes = 1 + sum(len(shares) - 1 for shares in graph.weights if shares)
    longest = most * min(size ** min(classes, size), 2**size)
    rarity = int((4 * unit * spread * size * most * longest**2).ceil()).bit_length()
    ending = 1 - exact(game.discount) if game.objective == DISCOUNTED else fmpq(1, 1 << rarity)

    def recover(value: fmpq) -> fmpq:
        average = lowest + spread * value
        return average / ending if game.objective == DISCOUNTED else nearest(average * unit, longest) / unit

    return Reduction(gated(game, lambda x, y: Gate(ending, (rewards[x][y] - lowest) / spread)), recover)


def exact(number: Rational) -> fmpq:
    return fmpq(number.numerator, number.denominator)


def _expected_rewards(game: InfiniteGraph, x: int) -> list[fmpq]:
    """Of a vertex's moves."""
    rewards = [exact(game.rewards[x][y]) for y in game.graph.successors[x]]
    if game.graph.kinds[x] != RANDOM:
        return rewards
    return [sum((exact(p) * reward for p, reward in zip(game.graph.weights[x], rewards)), fmpq(0))]


def gated(game: InfiniteGraph, gate_on: Callable[[int, int], Gate]) -> Game:
    names, mark = game.graph.names, unused_mark(game.graph.names)
    win, lose = f"{mark}win", f"{mark}lose"
    made: list[dict[tuple[str, str], tuple[str, Gate]]] = [{} for _ in names]  # before each vertex

    def gate(x: int, y: int) -> str:
        found, number = gate_on(x, y), len(made[y])
        name = f"{mark}{f'{number + 1} ' * bool(number)}to {names[y]}"
        return made[y].setdefault((found.ending.str(), found.payoff.str()), (name, found))[0]

    def rows() -> Iterator[Row]:
        for x, (name, kind, successors, weights) in enumerate(zip(*game.graph)):
            targets = [gate(x, y) for y in successors]
            yield name, kind, dict(zip(targets, weights)) if kind == RANDOM else targets
        for target, gates in zip(names, made):
            for name, (ending, payoff) in gates.values():
                yield name, RANDOM, {target: 1 - ending, win: ending * payoff, lose: ending * (1 - payoff)}
        yield from ((win, SINK, 1), (lose, SINK, 0))

    return from_rows(list(rows()))
