"""Why a vector is not the value of a simple stochastic game, or a strategy is not optimal.

The value lies in [0, 1], agrees with the sinks and satisfies each vertex's equation. An optimal strategy is
greedy for it. And outside the attractor of the positive sinks MIN can keep the token from them all, so no
positive value is secured there. Whatever breaks one of these necessary conditions is refuted.
"""

from collections.abc import Sequence

from proofs_check.digits import show
from proofs_check.frontends.games.graph import GameGraph, Moves
from proofs_check.kernel.numbers import Rational, exceeds
from proofs_check.verdict import Verdict


def refutation(
    game: GameGraph, values: Sequence[Rational], sigma: Moves | None, tau: Moves | None
) -> Verdict | None:
    """Return a verdict that refutes these values or one of the strategies; or None if it finds no fault."""
    if len(values) != len(game.kinds):
        return Verdict(False, f"{len(values)} values for {len(game.kinds)} vertices", None, "shape")
    verdict = _broken_equation(game, values)
    if verdict is None:
        verdict = _poor_move(game, values, "max", sigma)
    if verdict is None:
        verdict = _trap(game, values, sigma)
    if verdict is None:
        verdict = _poor_move(game, values, "min", tau)
    return verdict


def _broken_equation(game: GameGraph, values: Sequence[Rational]) -> Verdict | None:
    """Refute the first value that is out of range, or that does not satisfy its vertex's equation."""
    for value in dict(zip(map(id, values), values)).values():  # many vertices share one object
        if not 0 <= value.numerator <= value.denominator:
            vertex = next(x for x, other in enumerate(values) if other is value)
            return _refuse(game, vertex, "range", f"has value {show(value)}, outside [0, 1]")
    for vertex, (kind, successors, weights) in enumerate(zip(game.kinds, game.successors, game.weights)):
        if kind == "sink":
            expected = weights[0]
        elif len(successors) == 1:
            expected = values[successors[0]]
        elif kind == "random":
            expected = weights[0] * values[successors[0]]
            for position in range(1, len(successors)):
                expected += weights[position] * values[successors[position]]
        else:
            expected = values[_best_successor(kind, successors, values)]
        if values[vertex] is not expected and values[vertex] != expected:
            return _explain_equation(game, values, vertex, expected)
    return None


def _best_successor(kind: str, successors: Sequence[int], values: Sequence[Rational]) -> int:
    """Return the first successor whose value is best for the player."""
    best = successors[0]
    for other in successors[1:]:
        if exceeds(values[other], values[best]) if kind == "max" else exceeds(values[best], values[other]):
            best = other
    return best


def _explain_equation(
    game: GameGraph, values: Sequence[Rational], vertex: int, expected: Rational
) -> Verdict:
    """Return the verdict on a vertex whose value differs from what its successors give."""
    kind, value = game.kinds[vertex], values[vertex]
    both = f"{show(expected)} (off by {show(abs(value - expected))})"
    if kind == "sink":
        return _refuse(game, vertex, "sink", f"has value {show(value)}, but pays {both}")
    if kind == "random":
        cause = f"has value {show(value)}, but the mean of its successors is {both}"
        return _refuse(game, vertex, "not-locally-optimal", cause)
    best = _best_successor(kind, game.successors[vertex], values)
    cause = f"has value {show(value)}, but its best successor {game.names[best]!r} has {both}"
    improves = (expected > value) == (kind == "max")
    return _refuse(game, vertex, "not-locally-optimal", cause, best if improves else None)


def _poor_move(
    game: GameGraph, values: Sequence[Rational], player: str, moves: Moves | None
) -> Verdict | None:
    """Refute the first move of a strategy that is no arc, or is not greedy for the values."""
    if moves is None:
        return None
    for vertex in [x for x, kind in enumerate(game.kinds) if kind == player]:
        move = moves.get(vertex)
        if move is None or move not in game.successors[vertex]:
            return _refuse(game, vertex, "illegal-move", "is not moved to one of its successors")
        if values[move] != values[vertex]:
            best = _best_successor(player, game.successors[vertex], values)
            cause = (
                f"moves to {game.names[move]!r}, worth {show(values[move])}, "
                f"but {game.names[best]!r} is worth {show(values[best])}"
            )
            return _refuse(game, vertex, "poor-move", cause, best)
    return None


def _trap(game: GameGraph, values: Sequence[Rational], sigma: Moves | None) -> Verdict | None:
    """Refute a positive value at which MIN can trap the token.

    If the values are right, it is the strategy that is refuted.
    """
    trapped = _trapped(game, values, sigma)
    if not trapped:
        return None
    if sigma is not None and not _trapped(game, values, None):
        # The values are right and the strategy is not. Some greedy arc leaves the trap.
        trap = set(trapped)
        for vertex in trapped:
            for way_out in game.successors[vertex] if game.kinds[vertex] == "max" else ():
                if way_out not in trap and values[way_out] == values[vertex]:
                    cause = f"is worth {show(values[vertex])}, but under this strategy it gets 0"
                    return _refuse(game, vertex, "not-the-value", cause, way_out)
    cause = (
        f"has value {show(values[trapped[0]])}, but if MAX plays by these values the token "
        "can be kept from every positive sink for ever, which pays 0"
    )
    return _refuse(game, trapped[0], "not-the-value", cause)


def _trapped(game: GameGraph, values: Sequence[Rational], sigma: Moves | None) -> list[int]:
    """Return the vertices of positive value that are outside the attractor."""
    joined = attractor(game, values, sigma)
    if len(joined) == sum(map(bool, values)):
        return []
    inside = set(joined)
    return [x for x, value in enumerate(values) if value and x not in inside]


def attractor(game: GameGraph, values: Sequence[Rational], sigma: Moves | None) -> list[int]:
    """Return the vertices of positive value that join the attractor of the positive sinks, in that order.

    A random vertex joins by one successor, a MIN vertex by all, and a MAX vertex by its move
    in ``sigma`` or, without one, by any successor that is worth no less.
    """
    missing = [1] * len(values)
    predecessors: list[list[int]] = [[] for _ in values]
    joined = []
    for vertex, (kind, successors, value) in enumerate(zip(game.kinds, game.successors, values)):
        if not value:
            continue
        if kind == "max" and len(successors) > 1:
            greedy = (y for y in successors if not exceeds(value, values[y]))
            successors = list(greedy) if sigma is None else (sigma[vertex],)
        elif kind == "min":
            missing[vertex] = len(successors)
        elif kind == "sink":
            missing[vertex] = 0
            joined.append(vertex)
        for successor in successors:
            predecessors[successor].append(vertex)
    for vertex in joined:  # the list grows while we walk it
        for predecessor in predecessors[vertex]:
            missing[predecessor] -= 1
            if missing[predecessor] == 0:
                joined.append(predecessor)
    return joined


_HEADINGS = {
    "not-locally-optimal": "not locally optimal: ",
    "poor-move": "the strategy is not locally optimal: ",
    "not-the-value": "locally optimal, but not the value: ",
}
_KINDS = {"max": "MAX vertex", "min": "MIN vertex", "random": "random vertex", "sink": "sink"}


def _refuse(game: GameGraph, vertex: int, condition: str, cause: str, better: int | None = None) -> Verdict:
    """Return a refutation at a vertex, which may name a ``better`` successor."""
    name, switch = game.names[vertex], None if better is None else game.names[better]
    reason = f"{_HEADINGS.get(condition, '')}{_KINDS[game.kinds[vertex]]} {name!r} {cause}"
    if switch is not None:
        reason += f"; improving switch: {name!r} -> {switch!r}"
    return Verdict(False, reason, name, condition, switch)
