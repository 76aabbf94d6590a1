"""Update the values after MAX switches, by solving again only the few vertices that the switch affects."""

from collections.abc import Sequence

from exactssg.core.arena import MAX, RANDOM, Arena, Choices, Values
from exactssg.solving.exact.best_response import Engine
from exactssg.solving.exact.graph import Predecessors, cut_out

_MOST_OF_THE_GAME = 0.2  # the largest fraction of the vertices that is worth solving separately


def after_switch(
    arena: Arena,
    predecessors: Predecessors,
    engine: Engine,
    before: Values,
    choices: Choices,
    switched: Sequence[int],
) -> Values | None:
    """Return the values after MAX has switched at some vertices, or None if too many vertices are affected.

    ``before`` has the old values. ``choices`` holds MAX's new strategy and MIN's best response to the old
    one, which is updated in place. A switch lowers no value, and MIN's old response still keeps the old value
    at every vertex from which it avoids the switched ones. So only the other vertices are solved again.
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
    position_of = {vertex: position for position, vertex in enumerate(members)}
    moves = [position_of.get(choices[vertex], -1) for vertex in members]
    solved, values = engine(part, Predecessors(part.successors), moves), list(before)
    for position, vertex in enumerate(region):
        values[vertex] = solved[position]
        if arena.kinds[vertex] not in (MAX, RANDOM):
            choices[vertex] = members[moves[position]]
    return values
