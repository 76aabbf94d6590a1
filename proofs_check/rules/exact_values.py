"""Is this vector the value of this simple stochastic game?

``v`` is the value exactly when

1. it lies in [0, 1], agrees with the sinks and satisfies each vertex's equation; and
2. MAX can play greedily for ``v`` so that MIN cannot trap the token where ``v > 0``.

The value is the least solution of the equations, so (1) gives ``v >= value``. Under (2) the token
leaves the positive vertices with probability 1, and its expected ``v`` never falls on the way, so
``v <= value``. The value of a strategy is the value of the game restricted to it.

The check solves nothing and takes a linear number of rational operations. It needs only ``+``, ``*``
and comparisons, so it runs on ``Fraction`` or on any other exact rational type.
"""

from collections.abc import Sequence

from proofs_check.digits import show
from proofs_check.frontends.games.graph import GameGraph, Moves
from proofs_check.kernel.numbers import Rational, exceeds
from proofs_check.verdict import Verdict


def check(
    game: GameGraph, values: Sequence[Rational], sigma: Moves | None = None, tau: Moves | None = None
) -> Verdict:
    """Decide whether ``values`` is the game's value, and each strategy given is optimal."""
    if len(values) != len(game.kinds):
        return Verdict(False, f"{len(values)} values for {len(game.kinds)} vertices", None, "shape")
    for refusal in (
        lambda: _broken_equation(game, values),
        lambda: _poor_move(game, values, "max", sigma),
        lambda: _trap(game, values, sigma),
        lambda: _poor_move(game, values, "min", tau),
    ):
        verdict = refusal()
        if verdict is not None:
            return verdict
    return Verdict(True, "every equation holds, and MIN cannot trap the token where the value is positive")


def _broken_equation(game: GameGraph, values: Sequence[Rational]) -> Verdict | None:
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
    best = successors[0]
    for other in successors[1:]:
        if exceeds(values[other], values[best]) if kind == "max" else exceeds(values[best], values[other]):
            best = other
    return best


def _explain_equation(
    game: GameGraph, values: Sequence[Rational], vertex: int, expected: Rational
) -> Verdict:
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
    """The vertices of positive value that are outside the attractor."""
    joined = attractor(game, values, sigma)
    if len(joined) == sum(map(bool, values)):
        return []
    inside = set(joined)
    return [x for x, value in enumerate(values) if value and x not in inside]


def attractor(game: GameGraph, values: Sequence[Rational], sigma: Moves | None) -> list[int]:
    """The vertices of positive value that join the positive sinks, in that order.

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
    name, switch = game.names[vertex], None if better is None else game.names[better]
    reason = f"{_HEADINGS.get(condition, '')}{_KINDS[game.kinds[vertex]]} {name!r} {cause}"
    if switch is not None:
        reason += f"; improving switch: {name!r} -> {switch!r}"
    return Verdict(False, reason, name, condition, switch)
