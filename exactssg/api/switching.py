"""The paper's notions of strategy improvement, as plain functions of a game and a MAX strategy.

A strategy is a mapping from vertex to successor. σ is a strategy of MAX, and τ one of MIN. On a subgame, the
moves at fixed vertices are kept.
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
    """Return each vertex's expected payoff under the strategies: v_σ,τ in the paper, or v_σ without τ.

    Args:
        game: The game.
        max_strategy: MAX's strategy σ.
        min_strategy: MIN's strategy τ. By default, MIN plays a best response to σ.
        best_response: How to compute that best response: ``"simplex"`` or ``"policy"`` iteration.

    >>> game = Game(max={"x": ["y", "0"]}, min={"y": ["1", "half"]}, sinks={"0": 0, "half": "1/2", "1": 1})
    >>> evaluate(game, {"x": "y"})["x"], evaluate(game, {"x": "y"}, {"y": "1"})["x"]
    (Fraction(1, 2), Fraction(1, 1))
    """
    if min_strategy is None:
        return ValueVector(game, _evaluation(game, max_strategy, best_response).values)
    moves = game.internal.moves(max_strategy, MAX) | game.internal.moves(min_strategy, MIN)
    return ValueVector(game, chain_values(game.internal.arena, [moves.get(x, -1) for x in range(len(game))]))


def best_response(game: Game, max_strategy: Moves, *, engine: str = "simplex") -> dict[str, str]:
    """Return a strategy of MIN that minimizes the payoff against σ, from every vertex at once.

    Args:
        game: The game.
        max_strategy: MAX's strategy σ.
        engine: How to compute it: ``"simplex"`` or ``"policy"`` iteration.

    >>> game = Game(max={"x": ["y", "0"]}, min={"y": ["1", "0"]}, sinks={"0": 0, "1": 1})
    >>> best_response(game, {"x": "y"})
    {'y': '0'}
    """
    return dict(strategy_of(game, MIN, _evaluation(game, max_strategy, engine).choices))


def improvement_sets(game: Game, max_strategy: Moves) -> dict[str, tuple[str, ...]]:
    """Return, for each vertex x of the switch set, its successors y with v_σ(y) > v_σ(x), best first.

    Args:
        game: The game.
        max_strategy: MAX's strategy σ.

    >>> game = Game(max={"x": ["0", "half", "1"]}, sinks={"0": 0, "half": "1/2", "1": 1})
    >>> improvement_sets(game, {"x": "0"})
    {'x': ('1', 'half')}
    """
    return dict(_evaluation(game, max_strategy).improvements)


def switch_set(game: Game, max_strategy: Moves) -> frozenset[str]:
    """Return the switch set S_σ: the MAX vertices that have a successor of greater value under σ.

    Args:
        game: The game.
        max_strategy: MAX's strategy σ.

    >>> switch_set(Game(max={"x": ["0", "1"]}, sinks={"0": 0, "1": 1}), {"x": "0"})
    frozenset({'x'})
    """
    return frozenset(improvement_sets(game, max_strategy))


def total_switch(game: Game, max_strategy: Moves) -> dict[str, str]:
    """Return σ with every vertex of its switch set moved to its best successor. A tie goes to the first.

    Args:
        game: The game.
        max_strategy: MAX's strategy σ.

    >>> total_switch(Game(max={"x": ["0", "1"]}, sinks={"0": 0, "1": 1}), {"x": "0"})
    {'x': '1'}
    """
    return {**max_strategy, **{x: better[0] for x, better in improvement_sets(game, max_strategy).items()}}


def super_switch(
    game: Game, max_strategy: Moves, fixed: Iterable[str], switch: Moves | None = None
) -> dict[str, str]:
    """Return a (σ, T)-super-switch: switch some vertices of T, fix the moves on T, and solve the rest.

    Args:
        game: The game.
        max_strategy: MAX's strategy σ.
        fixed: The set T of MAX vertices.
        switch: The improving moves to make within T. By default, every vertex of T that can improve moves to
            its best successor.

    >>> game = Game(max={"x": ["0", "1"], "y": ["0", "x"]}, sinks={"0": 0, "1": 1})
    >>> super_switch(game, {"x": "0", "y": "0"}, ["x"])
    {'x': '1', 'y': 'x'}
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
    """Return whether play reaches a sink with probability 1, from every vertex, whatever the players do.

    Args:
        game: The game.

    >>> is_stopping(Game(max={"x": ["x", "1"]}, sinks={"1": 1}))
    False
    """
    return graph.is_stopping(game.internal.arena)


def _evaluation(game: Game, max_strategy: Moves, engine: str = "policy") -> Evaluation:
    """Validate a MAX strategy, and evaluate it against MIN's best response."""
    strategy = strategy_of(game, MAX, game.internal.moves(max_strategy, MAX))
    return ExactOracle(game, engine_named(engine)).evaluate(strategy)
