"""A slow, plain solver on ``Fraction``, for solutions that come without values.

It lets ``python -m proofs_check`` judge a bare strategy with nothing installed. It is not
trusted: its answer goes through the certificate check like any other.
"""

from fractions import Fraction

from proofs_check.frontends.games.graph import GameGraph
from proofs_check.reading.rationals import as_fraction

_CONSTANT = -1


def solve(game: GameGraph) -> list[Fraction]:
    """Return the game's values, by strategy iteration.

    MIN improves until she cannot, and then MAX improves once.
    """
    moves = {x: game.successors[x][0] for x, kind in enumerate(game.kinds) if kind in ("max", "min")}
    while True:
        positive = _positive(game, moves)
        values = _chain_values(game, moves, positive)
        while _improve(game, moves, values, "min"):
            values = _chain_values(game, moves, positive)
        if not _improve(game, moves, values, "max"):
            return values


def _improve(game: GameGraph, moves: dict[int, int], values: list[Fraction], player: str) -> bool:
    """Switch each of a player's vertices to its best successor, and return whether any move changed."""
    changed = False
    for vertex, move in moves.items():
        if game.kinds[vertex] == player:
            best = (max if player == "max" else min)(game.successors[vertex], key=values.__getitem__)
            if values[best] != values[move]:
                moves[vertex], changed = best, True
    return changed


def _positive(game: GameGraph, moves: dict[int, int]) -> set[int]:
    """Return the vertices at which MIN cannot hold MAX's moves to 0."""
    found = {x for x, kind in enumerate(game.kinds) if kind == "sink" and as_fraction(game.weights[x][0])}
    size = -1
    while size < len(found):
        size = len(found)
        for x, kind in enumerate(game.kinds):
            arcs = [moves[x]] if kind == "max" else game.successors[x]
            if (all if kind == "min" else any)(y in found for y in arcs):
                found.add(x)
    return found


def _chain_values(game: GameGraph, moves: dict[int, int], positive: set[int]) -> list[Fraction]:
    """Return the values of the Markov chain that the moves leave, by Gaussian elimination.

    The vertices outside ``positive`` are worth 0.
    """
    rows: dict[int, dict[int, Fraction]] = {}
    for x in positive:
        if game.kinds[x] == "sink":
            rows[x] = {_CONSTANT: as_fraction(game.weights[x][0])}
        else:
            arcs = [(moves[x], Fraction(1))] if x in moves else zip(game.successors[x], game.weights[x])
            rows[x] = {y: as_fraction(weight) for y, weight in arcs if y in positive}
    eliminated = []
    while rows:
        x = min(rows, key=lambda y: len(rows[y]))
        row = rows.pop(x)
        leaving = 1 - row.pop(x, Fraction(0))
        row = {y: weight / leaving for y, weight in row.items()}
        eliminated.append((x, row))
        for other in rows.values():
            if probability := other.pop(x, None):
                for y, weight in row.items():
                    other[y] = other.get(y, 0) + probability * weight
    values = [Fraction(0)] * len(game.kinds) + [Fraction(1)]  # the last entry is _CONSTANT's
    for x, row in reversed(eliminated):
        values[x] = sum((weight * values[y] for y, weight in row.items()), Fraction(0))
    return values[:-1]
