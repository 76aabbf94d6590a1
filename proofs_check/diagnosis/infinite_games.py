"""Why a whole solution of a parity, mean-payoff or discounted game was rejected.

The true values satisfy their equations, and optimal moves keep to them. An optimal strategy of a parity game
also leaves no losing end component where it secures anything. Whatever breaks one of these is refuted.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import cast

from proofs_check.digits import show
from proofs_check.frontends.games.graph import MEAN_PAYOFF, PARITY, InfiniteGraph, Moves
from proofs_check.kernel.end_components import Arc
from proofs_check.kernel.numbers import LOWER, UPPER, Rational
from proofs_check.objectives.parity import lost_top
from proofs_check.verdict import Verdict


def refutation(game: InfiniteGraph, values: Sequence[Rational], moves: Mapping[str, Moves]) -> Verdict | None:
    """Return a verdict that refutes these values or one of the strategies; or None if it finds no fault."""
    for player, strategy in moves.items():
        for vertex, condition, cause in _faults(game, player, values, strategy):
            claim = f"is said to be {worth_text(game, values[vertex])}"
            return refusal(game, vertex, condition, f"{claim}, but {cause}")
    return None


def needs_a_move(game: InfiniteGraph, player: str, value: Rational) -> bool:
    """Return whether a player's move matters at a vertex of this value: not where a parity game is lost."""
    return game.objective != PARITY or value != (0 if player == "max" else 1)


def _faults(
    game: InfiniteGraph, player: str, values: Sequence[Rational], moves: Moves
) -> Iterator[tuple[int, str, str]]:
    """Yield a vertex, a condition and a cause for each way in which a strategy fails to secure the values."""
    graph, arcs = game.graph, []
    for x, (kind, successors, value) in enumerate(zip(graph.kinds, graph.successors, values, strict=True)):
        has_move = kind == player and x in moves
        if has_move and moves[x] not in successors:
            yield x, "illegal-move", f"it has no arc to {graph.names[moves[x]]!r}"
        if game.objective == PARITY and not 0 <= value <= 1:
            yield x, "range", "that is no probability"
        if not needs_a_move(game, player, value) or (kind == player and not has_move and len(successors) > 1):
            continue
        targets = [moves[x]] if has_move else successors
        choices = [list(zip(graph.weights[x], targets))] if kind == "random" else [[(1, y)] for y in targets]
        for outcomes in cast(list[list[tuple[Rational, int]]], choices):
            arcs.append(Arc(x, [y for _, y in outcomes]))
            worth = game.discount * sum(p * values[y] for p, y in outcomes)
            if game.objective not in (PARITY, MEAN_PAYOFF):
                worth += sum(p * game.rewards[x][y] for p, y in outcomes)
            if worth < value if player == "max" else worth > value:
                what = "chance's move" if kind == "random" else f"the move to {graph.names[outcomes[0][1]]!r}"
                condition = "poor-move" if kind == player else "not-locally-optimal"
                yield x, condition, f"{what} is worth {show(worth)} to MAX"
    if game.objective == PARITY:
        top = lost_top(arcs, game.priorities, LOWER if player == "max" else UPPER)
        if top is not None:
            cause = f"against {player.upper()}'s moves play can return to it for ever"
            yield top, "not-the-value", f"{cause}, and see no priority above its {game.priorities[top]}"


def worth_text(game: InfiniteGraph, value: Rational) -> str:
    """Return a vertex's value in words, which name the winner where a parity game has one."""
    if game.objective == PARITY and value in (0, 1):
        return "won by player 0 (MAX)" if value else "won by player 1 (MIN)"
    return f"worth {show(value)}"


def refusal(game: InfiniteGraph, vertex: int, condition: str, cause: str) -> Verdict:
    """Return a refutation at a vertex."""
    name = game.graph.names[vertex]
    return Verdict(False, f"vertex {name!r} {cause}", name, condition)
