"""Is a positive lower bound on a probability false, because MIN can trap the token there?

Suppose that all bounds are true. An optimal move of MAX is then *possible*: by the upper bounds it is worth
at least her lower bound. From a positive value she can reach a positive sink by such moves, whatever MIN
does. So a positive lower bound outside the attractor of those sinks, by possible moves, is a contradiction.
"""

from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.game import MAX, Game, plain
from proofs_check.kernel.numbers import Integers, at_most
from proofs_check.objectives.objective import mean_over


def trapped_vertex(game: Game[Integers], certificate: Certificate[Integers]) -> int | None:
    """Return a vertex with a positive lower bound outside that attractor, if there is one."""
    game, certificate = game.with_arrays(plain), certificate.with_arrays(plain)
    missing = [1 if kind == MAX else len(game.choices(x)) for x, kind in enumerate(game.kinds)]
    leading_to: list[list[tuple[int, int]]] = [[] for _ in game.kinds]
    for vertex, kind in enumerate(game.kinds):
        for choice in game.choices(vertex) if kind < 0 else ():
            if kind != MAX or at_most(certificate.lower[vertex], mean_over(game, choice, certificate.upper)):
                for target in game.successors(choice):
                    leading_to[target].append((vertex, choice))
    joined = [x for x, kind in enumerate(game.kinds) if kind >= 0 and game.payoffs[kind]]
    used = set()
    for target in joined:  # the list grows while we walk it
        for vertex, choice in leading_to[target]:
            if choice not in used:
                used.add(choice)
                missing[vertex] -= 1
                if missing[vertex] == 0:
                    joined.append(vertex)
    inside = set(joined)
    return next((x for x in range(game.size) if x not in inside and certificate.lower[x] > 0), None)
