"""The paper's notions as plain functions of a game and a MAX strategy.

Strategies are mappings from vertex to successor. On a subgame, moves at fixed vertices are kept.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from exactssg.algorithms.oracle import Evaluation, ExactOracle
from exactssg.api.solving import solve
from exactssg.core.arena import MAX, MIN
from exactssg.core.errors import InputError
from exactssg.core.game import Game
from exactssg.core.strategy import ValueVector, strategy_of
from exactssg.solving.exact import graph
from exactssg.solving.exact.best_response import engine_named
from exactssg.solving.exact.markov import chain_values

Moves = Mapping[str, str]


def evaluate(
    game: Game, max_strategy: Moves, min_strategy: Moves | None = None, *, best_response: str = "simplex"
) -> Mapping[str, Fraction]:
    """v_σ,τ, the expected payoff from each vertex; without τ, v_σ, the payoff against a best response."""
    if min_strategy is None:
        return ValueVector(game, _evaluation(game, max_strategy, best_response).values)
    moves = game.internal.moves(max_strategy, MAX) | game.internal.moves(min_strategy, MIN)
    return ValueVector(game, chain_values(game.internal.arena, [moves.get(x, -1) for x in range(len(game))]))


def best_response(game: Game, max_strategy: Moves, *, engine: str = "simplex") -> dict[str, str]:
    """A MIN strategy that holds σ to the least payoff, from every vertex at once."""
    return dict(strategy_of(game, MIN, _evaluation(game, max_strategy, engine).choices))


def improvement_sets(game: Game, max_strategy: Moves) -> dict[str, tuple[str, ...]]:
    """For each x in the switch set, the successors y with v_σ(y) > v_σ(x), best first."""
    return dict(_evaluation(game, max_strategy).improvements)


def switch_set(game: Game, max_strategy: Moves) -> frozenset[str]:
    """S_σ: the MAX vertices that have a successor of greater value under σ."""
    return frozenset(improvement_sets(game, max_strategy))


def total_switch(game: Game, max_strategy: Moves) -> dict[str, str]:
    """σ with every vertex of S_σ moved to its best successor; of equally good ones, the first."""
    return {**max_strategy, **{x: better[0] for x, better in improvement_sets(game, max_strategy).items()}}


def super_switch(
    game: Game, max_strategy: Moves, fixed: Iterable[str], switch: Moves | None = None
) -> dict[str, str]:
    """A (σ, T)-super-switch: switch within T = ``fixed``, hold T there, and solve the rest.

    ``switch`` gives the improving moves to make. By default it is the total switch on T.
    """
    fixed = list(fixed)
    better = {x: options for x, options in improvement_sets(game, max_strategy).items() if x in fixed}
    if switch is None:
        switch = {x: options[0] for x, options in better.items()}
    changes = {x: y for x, y in switch.items() if y != max_strategy.get(x)}
    if not changes:
        raise InputError("a super-switch must switch a vertex of the fixed set")
    for vertex, target in changes.items():
        if target not in better.get(vertex, ()):
            raise InputError(f"{vertex!r} -> {target!r} is not an improving move within the fixed set")
    switched = {**max_strategy, **changes}
    return {**switched, **solve(game.subgame(fixed, switched)).max_strategy}


def is_stopping(game: Game) -> bool:
    """Does the token reach a sink with probability 1, whatever both players do?"""
    return graph.is_stopping(game.internal.arena)


def _evaluation(game: Game, max_strategy: Moves, engine: str = "policy") -> Evaluation:
    strategy = strategy_of(game, MAX, game.internal.moves(max_strategy, MAX))
    return ExactOracle(game, engine_named(engine)).evaluate(strategy)
