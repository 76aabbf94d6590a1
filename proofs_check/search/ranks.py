"""Find the ranks, and any moves, that bounds on a simple stochastic game lack to be a certificate."""

from collections.abc import Sequence

from proofs_check.diagnosis.simple_games import attractor
from proofs_check.frontends.games.graph import GameGraph, Moves
from proofs_check.kernel.numbers import Rational, exceeds


def ranks_and_moves(
    game: GameGraph,
    lower: Sequence[Rational],
    upper: Sequence[Rational],
    sigma: Moves | None,
    tau: Moves | None,
) -> tuple[list[int], list[int]]:
    """Return a rank for each vertex, and a choice for each vertex of a player whose strategy is not given.

    The ranks are the order of the attractor. MAX takes a greedy arc of least rank, and MIN a greedy arc.
    """
    ranks = [len(lower)] * len(lower)
    for rank, vertex in enumerate(attractor(game, lower, sigma)):
        ranks[vertex] = rank
    moves = [0] * len(lower)
    if sigma is not None and tau is not None:
        return ranks, moves
    for x, (kind, successors) in enumerate(zip(game.kinds, game.successors)):
        if len(successors) < 2:
            continue
        if kind == "max" and sigma is None:
            moves[x] = min((exceeds(lower[x], lower[y]), ranks[y], i) for i, y in enumerate(successors))[-1]
        elif kind == "min" and tau is None:
            moves[x] = next((i for i, y in enumerate(successors) if not exceeds(upper[y], upper[x])), 0)
    return ranks, moves
