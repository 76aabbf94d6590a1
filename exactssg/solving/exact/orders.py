"""Derive MAX's strategy from a ranking of the *stops*, which are the random vertices and the sinks.

Until play meets a stop the game is deterministic, so backward analysis by attractors solves it.
"""

from collections.abc import Iterable
from heapq import heappop, heappush
from typing import NamedTuple

from exactssg.core.arena import MAX, RANDOM, SINK, Arena, Values
from exactssg.solving.exact.graph import Attractor, Predecessors, positive_sinks


class Forcing(NamedTuple):
    """The best stop that MAX can force play to reach from each vertex, and the moves by which she does."""

    stop: dict[int, int]  # by vertex; one from which she can force no stop is left out
    moves: dict[int, int]  # the successor that she chooses at each of her vertices


def stops_of(arena: Arena) -> list[int]:
    """Return the random vertices and the sinks."""
    return [vertex for vertex, kind in enumerate(arena.kinds) if kind in (RANDOM, SINK)]


def forcing(arena: Arena, predecessors: Predecessors, best_first: Iterable[int]) -> Forcing:
    """Return the best stop that MAX can force from each vertex, and her moves, given the stops best first."""
    attractor = Attractor(arena, predecessors)
    attractor.bar(arena.owned_by(RANDOM))
    reached = {vertex: stop for stop in best_first for vertex in attractor.extend([stop])}
    return Forcing(reached, {x: attractor.via[x] for x in reached if arena.kinds[x] == MAX})


def live_moves(arena: Arena, predecessors: Predecessors, values: Values) -> dict[int, int]:
    """Return MAX's moves for a ranking of the stops by ``values``. For the game's values they are optimal.

    The ranking is *live*: a random vertex is ranked only once it has a successor from which MAX can force a
    higher stop. That breaks ties so that the strategy never cycles among vertices of equal value.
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
