"""Play by a ranking of the *stops*: the random vertices and the sinks.

Until the token meets a stop, the game has no chance in it, and retrograde analysis solves it.
"""

from collections.abc import Iterable
from heapq import heappop, heappush
from typing import NamedTuple

from exactssg.core.arena import MAX, RANDOM, SINK, Arena, Values
from exactssg.solving.exact.graph import Attractor, Predecessors, positive_sinks


class Forcing(NamedTuple):
    stop: dict[int, int]  # the best that MAX can force; a vertex from which she can force none is left out
    moves: dict[int, int]  # by which she does


def stops_of(arena: Arena) -> list[int]:
    return [vertex for vertex, kind in enumerate(arena.kinds) if kind in (RANDOM, SINK)]


def forcing(arena: Arena, predecessors: Predecessors, best_first: Iterable[int]) -> Forcing:
    attractor = Attractor(arena, predecessors)
    attractor.bar(arena.owned_by(RANDOM))
    reached = {vertex: stop for stop in best_first for vertex in attractor.extend([stop])}
    return Forcing(reached, {x: attractor.via[x] for x in reached if arena.kinds[x] == MAX})


def live_moves(arena: Arena, predecessors: Predecessors, values: Values) -> dict[int, int]:
    """MAX's moves for an order by ``values`` that is *live*. For the game's values they are optimal.

    A random vertex is placed only once it has a successor from which MAX can force a higher stop.
    That breaks ties so that the strategy never circles among vertices of equal value.
    """
    attractor = Attractor(arena, predecessors)
    attractor.bar(arena.owned_by(RANDOM))
    ready = sorted((-values[sink], sink) for sink in positive_sinks(arena))
    moves = {}
    while ready:
        _, highest = heappop(ready)
        for vertex in attractor.extend([highest]):
            if arena.kinds[vertex] == MAX:
                moves[vertex] = attractor.via[vertex]
            for source in predecessors[vertex]:
                if arena.kinds[source] == RANDOM and not attractor.inside[source]:
                    heappush(ready, (-values[source], source))
    return moves
