"""The values after a switch, from those before it, where the switch is felt at few vertices."""

from collections.abc import Sequence

from exactssg.core.arena import MAX, RANDOM, Arena, Choices, Values
from exactssg.solving.exact.best_response import Engine
from exactssg.solving.exact.graph import Predecessors, cut_out

_MOST_OF_THE_GAME = 0.2


def after_switch(
    arena: Arena,
    predecessors: Predecessors,
    engine: Engine,
    before: Values,
    choices: Choices,
    switched: Sequence[int],
) -> Values | None:
    """``choices`` holds the new strategy, and MIN's best response to the old one, which gets updated.

    A switch lowers no value, and MIN's old response still holds to the old value every vertex from which
    it avoids the switched ones. So only the others are solved again. None if they are too many.
    """
    region, inside = list(switched), set(switched)
    for vertex in region:  # the list grows while we walk it
        for source in predecessors[vertex]:
            if source not in inside and (arena.kinds[source] == RANDOM or choices[source] == vertex):
                inside.add(source)
                region.append(source)
        if len(region) > _MOST_OF_THE_GAME * len(before):
            return None
    part, members = cut_out(arena, region, before)
    place = {vertex: position for position, vertex in enumerate(members)}
    moves = [place.get(choices[vertex], -1) for vertex in members]
    solved, values = engine(part, Predecessors(part.successors), moves), list(before)
    for position, vertex in enumerate(region):
        values[vertex] = solved[position]
        if arena.kinds[vertex] not in (MAX, RANDOM):
            choices[vertex] = members[moves[position]]
    return values
