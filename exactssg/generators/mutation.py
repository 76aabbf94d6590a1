"""Grow games on which an algorithm runs long, by mutating them and keeping what does not shorten the run."""

from collections.abc import Callable, Iterator
from math import exp
from random import Random
from typing import TypeVar

from flint import fmpq

from exactssg.algorithms.call import Run, Settings
from exactssg.algorithms.oracle import ExactOracle
from exactssg.algorithms.registry import Algorithm
from exactssg.core.arena import MAX, MIN, ONE, RANDOM, SINK, ZERO, Arena
from exactssg.core.game import Game, adopt
from exactssg.core.monitor import reporting_to
from exactssg.core.validation import Validated
from exactssg.solving.exact.best_response import by_policy_iteration

_Score = TypeVar("_Score", int, float)


def run_length(game: Game, algorithm: Algorithm, settings: Settings) -> int:
    run = Run(game, ExactOracle(game, by_policy_iteration), settings)
    with reporting_to(None):
        run.execute(algorithm.procedure)
    return len(run.visited)


def layered_game(random: Random, max_vertices: int, min_vertices: int = 0, degree: int = 2) -> Game:
    """Each move of a player leads to a coin of its own, and each coin back to the players or to a sink.

    Every game can be brought to this form, and in it one mutation changes one move.
    """
    players = max_vertices + min_vertices
    degrees = [degree] * max_vertices + [2] * min_vertices
    coins = sum(degrees)
    names = [
        *(f"x{i + 1}" for i in range(max_vertices)),
        *(f"n{i + 1}" for i in range(min_vertices)),
        *("0", "1"),
        *(f"r{i + 1}" for i in range(coins)),
    ]
    next_coin = iter(range(players + 2, len(names)))
    successors = [tuple(next(next_coin) for _ in range(count)) for count in degrees] + [(), ()]
    weights: list[tuple[fmpq, ...]] = [()] * players + [(ZERO,), (ONE,)]
    for _ in range(coins):
        targets, shares = _coin(random, players)
        successors.append(targets)
        weights.append(shares)
    kinds = [MAX] * max_vertices + [MIN] * min_vertices + [SINK] * 2 + [RANDOM] * coins
    return adopt(Validated(names, Arena(kinds, successors, weights)))


def _coin(random: Random, players: int) -> tuple[tuple[int, ...], tuple[fmpq, ...]]:
    targets = random.sample(range(players), min(players, random.choice((0, 1, 1, 1, 2, 2))))
    odds = {target: 2 ** random.randint(2, 9) for target in targets}
    return _normalised(odds | {players: random.randint(1, 16), players + 1: random.randint(1, 16)})


def _normalised(odds: dict[int, int]) -> tuple[tuple[int, ...], tuple[fmpq, ...]]:
    total = sum(odds.values())
    return tuple(odds), tuple(fmpq(amount, total) for amount in odds.values())


def mutated(random: Random, game: Game) -> Game:
    """A layered game with one coin redrawn or nudged, or one MAX vertex's moves reordered."""
    kinds, successors, weights = (
        game.internal.arena.kinds,
        list(game.internal.arena.successors),
        list(game.internal.arena.weights),
    )
    players, dice = kinds.index(SINK), random.random()
    coin = random.randrange(players + 2, len(kinds))
    if dice < 0.1:
        vertex = random.randrange(kinds.count(MAX))
        successors[vertex] = (*successors[vertex][1:], successors[vertex][0])
    elif dice < 0.35:
        successors[coin], weights[coin] = _coin(random, players)
    else:
        scale = max(int(share.q) for share in weights[coin])
        scale = scale if 64 <= scale <= 4096 else 1024  # keeps the numbers short
        odds = {y: max(1, int((share * scale).floor())) for y, share in zip(successors[coin], weights[coin])}
        target = random.choice(successors[coin]) if dice < 0.85 else random.randrange(players + 2)
        odds[target] = (
            odds.get(target, random.randint(1, scale)) * random.choice((0, 2, 4, 6, 7, 9, 12, 16, 32)) // 8
        )
        successors[coin], weights[coin] = _normalised(
            {y: max(1, odd) for y, odd in odds.items() if odd or y >= players}
        )
    return adopt(Validated(game.internal.names, Arena(kinds, successors, weights)))


def climb(
    random: Random, game: Game, length: Callable[[Game], _Score], heat: float = 0.0
) -> Iterator[tuple[_Score, Game]]:
    """An endless walk over mutations. With ``heat`` it sometimes accepts a shorter run."""
    score = length(game)
    while True:
        yield score, game
        candidate = mutated(random, game)
        reached = length(candidate)
        if reached >= score or (heat and random.random() < exp((reached - score) / heat)):
            score, game = reached, candidate
