"""What can be told about a game from its graph alone. Nothing here recurses."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate, chain, pairwise

from exactssg.core.arena import MAX, MIN, SINK, Arena, Choices, Values
from exactssg.kernels.attractors import Ints, Reverse, ints
from exactssg.kernels.components import strong_components

Graph = Sequence[Sequence[int]]


class Predecessors(list[list[int]]):
    """By vertex. ``kernel`` has the same arcs for the attractor, each as a choice of its own."""

    def __init__(self, successors: Graph) -> None:
        super().__init__([] for _ in successors)
        for vertex, targets in enumerate(successors):
            for target in targets:
                self[target].append(vertex)
        self._successors = successors

    @cached_property
    def arcs(self) -> tuple[Ints, Ints]:
        """Where each vertex's arcs start, and their targets."""
        return _flat(self._successors)

    @cached_property
    def kernel(self) -> Reverse:
        first, targets = self.arcs
        return Reverse(_ints([-1] * len(self)), first, _ints(range(len(targets) + 1)), targets)


def _ints(items: Iterable[int]) -> Ints:
    return memoryview(array("i", items))


def _flat(successors: Graph) -> tuple[Ints, Ints]:
    return _ints(accumulate(map(len, successors), initial=0)), _ints(chain.from_iterable(successors))


def components(successors: Graph, roots: Iterable[int] | None = None) -> Iterator[list[int]]:
    """The strongly connected components, each after all those that it can reach."""
    starts = _ints(range(len(successors)) if roots is None else roots)
    order, ends = strong_components(*_flat(successors), starts, ints(len(successors)))
    members = order.tolist()
    return (members[start:stop] for start, stop in pairwise(chain([0], ends)))


class Attractor:
    """The vertices from which the token may reach a growing set of targets, whatever ``opponents`` do.

    An opponent's vertex joins when all its successors have; any other vertex by one, ``via[vertex]``.
    Given ``sigma``, MAX joins by its move alone.
    """

    def __init__(
        self,
        arena: Arena,
        predecessors: Predecessors,
        opponents: Sequence[str] = (MIN,),
        sigma: Choices | None = None,
    ) -> None:
        size, (first, self._targets) = len(arena.kinds), predecessors.arcs
        self._reverse, self._queue, self._arcs = predecessors.kernel, ints(size), ints(size)
        self._missing = _ints([len(to) if kind in opponents else 1 for kind, to in zip(*arena[:2])])
        self._usable = memoryview(bytearray(b"\1" * len(self._targets)))
        for vertex in arena.owned_by(MAX) if sigma else ():
            for arc in range(first[vertex], first[vertex + 1]):
                self._usable[arc] = self._targets[arc] == sigma[vertex]  # type: ignore[index]
        self.inside, self.via = [False] * size, [-1] * size

    def bar(self, vertices: Iterable[int]) -> None:
        """These vertices never join by their arcs."""
        for vertex in vertices:
            self._missing[vertex] = 0

    def extend(self, targets: Iterable[int]) -> list[int]:
        """Add targets and return all that joined."""
        joined = [vertex for vertex in targets if not self.inside[vertex]]
        for place, vertex in enumerate(joined):
            self._queue[place], self._missing[vertex], self.inside[vertex] = vertex, 0, True
        count = self._reverse.attract(self._queue, len(joined), self._missing, self._usable, self._arcs)
        for vertex in (drawn := self._queue[len(joined) : count].tolist()):
            self.inside[vertex], self.via[vertex] = True, self._targets[self._arcs[vertex]]
        return joined + drawn


def positive_sinks(arena: Arena) -> list[int]:
    return [vertex for vertex in arena.owned_by(SINK) if arena.weights[vertex][0]]


def is_stopping(arena: Arena) -> bool:
    """Does every pair of strategies reach a sink with probability 1?"""
    attractor = Attractor(arena, Predecessors(arena.successors), opponents=(MAX, MIN))
    return len(attractor.extend(arena.owned_by(SINK))) == len(arena.kinds)


def almost_sure(
    arena: Arena, predecessors: Predecessors, targets: list[int], rounds: int
) -> Attractor | None:
    """Where MAX reaches the target sinks with probability 1, and by which moves.

    Each round is linear, but a game may need as many as it has vertices, so after ``rounds``
    the answer is None.
    """
    spoiled = Attractor(arena, predecessors, opponents=(MAX,))  # MIN or chance may escape from here
    lost: list[int] = []
    for _ in range(rounds):
        hopeful = Attractor(arena, predecessors)
        hopeful.bar(lost)
        hopeful.extend(targets)
        newly_lost = spoiled.extend(x for x, inside in enumerate(hopeful.inside) if not inside)
        if not any(hopeful.inside[vertex] for vertex in newly_lost):
            return hopeful
        lost += newly_lost
    return None


def without_traps(arena: Arena, predecessors: Predecessors, choices: Choices) -> Choices:
    """Mend MAX's choices so that MIN can hold her to 0 only where the value is 0.

    Moves are changed one at a time, since one way out may serve a whole trap.
    """
    choices = list(choices)
    attractor = Attractor(arena, predecessors, sigma=choices)
    joined = attractor.extend(positive_sinks(arena))
    for vertex in joined:  # the list grows while we walk it
        for source in predecessors[vertex]:
            if arena.kinds[source] == MAX and not attractor.inside[source]:
                choices[source] = vertex
                joined += attractor.extend([source])
    return choices


def cut_out(arena: Arena, component: list[int], values: Values) -> tuple[Arena, list[int]]:
    """The component as a game of its own, with a sink for each exit; and which vertex each stands for."""
    place = {vertex: position for position, vertex in enumerate(component)}
    successors = [tuple([place.setdefault(y, len(place)) for y in arena.successors[x]]) for x in component]
    members = list(place)
    exits = members[len(component) :]
    part = Arena(
        [arena.kinds[x] for x in component] + [SINK] * len(exits),
        successors + [()] * len(exits),
        [arena.weights[x] for x in component] + [(values[x],) for x in exits],
    )
    return part, members
