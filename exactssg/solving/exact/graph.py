"""Analyse a game by its graph alone: components, attractors and almost-sure reachability.

Nothing here recurses, so a game may be arbitrarily deep.
"""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate, chain, pairwise

from exactssg.core.arena import MAX, MIN, SINK, Arena, Choices, Values
from exactssg.kernels.attractors import Ints, Reverse, ints
from exactssg.kernels.components import strong_components

Graph = Sequence[Sequence[int]]


class Predecessors(list[list[int]]):
    """The list of each vertex's predecessors. It also caches the graph in the forms that the kernels take."""

    def __init__(self, successors: Graph) -> None:
        super().__init__([] for _ in successors)
        for vertex, targets in enumerate(successors):
            for target in targets:
                self[target].append(vertex)
        self._successors = successors

    @cached_property
    def arcs(self) -> tuple[Ints, Ints]:
        """Return the forward arcs as flat arrays: where each vertex's arcs start, and their targets."""
        return _flatten(self._successors)

    @cached_property
    def kernel(self) -> Reverse:
        """Return the reversed graph for the attractor kernel, in which each arc is a separate choice."""
        first, targets = self.arcs
        return Reverse(_ints([-1] * len(self)), first, _ints(range(len(targets) + 1)), targets)


def _ints(items: Iterable[int]) -> Ints:
    """Return these integers as an array of 32-bit items, which the kernels can read."""
    return memoryview(array("i", items))


def _flatten(successors: Graph) -> tuple[Ints, Ints]:
    """Return a graph as flat arrays: where each vertex's arcs start, and their targets."""
    return _ints(accumulate(map(len, successors), initial=0)), _ints(chain.from_iterable(successors))


def components(successors: Graph, roots: Iterable[int] | None = None) -> Iterator[list[int]]:
    """Iterate over the strongly connected components, each after all those that it can reach.

    If ``roots`` is given, only the components that they reach are included.
    """
    starts = _ints(range(len(successors)) if roots is None else roots)
    order, ends = strong_components(*_flatten(successors), starts, ints(len(successors)))
    members = order.tolist()
    return (members[start:stop] for start, stop in pairwise(chain([0], ends)))


class Attractor:
    """The vertices from which play may reach a growing set of targets, whatever the ``opponents`` do.

    An opponent's vertex joins when all its successors have joined. Any other vertex joins as soon as one has,
    which is recorded as ``via[vertex]``. Given MAX's strategy ``sigma``, her vertices join only by its moves.
    ``inside`` is a mask of the vertices that have joined.
    """

    def __init__(
        self,
        arena: Arena,
        predecessors: Predecessors,
        opponents: Sequence[str] = (MIN,),
        sigma: Choices | None = None,
    ) -> None:
        size = len(arena.kinds)
        first, self._targets = predecessors.arcs
        self._reverse = predecessors.kernel
        self._queue, self._arcs = ints(size), ints(size)
        # How many more of a vertex's successors must join before it does.
        self._missing = _ints([len(to) if kind in opponents else 1 for kind, to in zip(*arena[:2])])
        self._usable = memoryview(bytearray(b"\1" * len(self._targets)))
        if sigma:
            for vertex in arena.owned_by(MAX):
                for arc in range(first[vertex], first[vertex + 1]):
                    self._usable[arc] = self._targets[arc] == sigma[vertex]
        self.inside, self.via = [False] * size, [-1] * size

    def bar(self, vertices: Iterable[int]) -> None:
        """Keep these vertices from being attracted. They can still be added as targets."""
        for vertex in vertices:
            self._missing[vertex] = 0

    def extend(self, targets: Iterable[int]) -> list[int]:
        """Add targets, and return the vertices that have newly joined: the targets, then those they
        attract.
        """
        joined = [vertex for vertex in targets if not self.inside[vertex]]
        for position, vertex in enumerate(joined):
            self._queue[position], self._missing[vertex], self.inside[vertex] = vertex, 0, True
        count = self._reverse.attract(self._queue, len(joined), self._missing, self._usable, self._arcs)
        attracted = self._queue[len(joined) : count].tolist()
        for vertex in attracted:
            self.inside[vertex], self.via[vertex] = True, self._targets[self._arcs[vertex]]
        return joined + attracted


def positive_sinks(arena: Arena) -> list[int]:
    """Return the sinks whose payoff is not 0."""
    return [vertex for vertex in arena.owned_by(SINK) if arena.weights[vertex][0]]


def is_stopping(arena: Arena) -> bool:
    """Return whether every pair of strategies reaches a sink with probability 1."""
    attractor = Attractor(arena, Predecessors(arena.successors), opponents=(MAX, MIN))
    return len(attractor.extend(arena.owned_by(SINK))) == len(arena.kinds)


def almost_sure(
    arena: Arena, predecessors: Predecessors, targets: list[int], rounds: int
) -> Attractor | None:
    """Return the vertices from which MAX reaches the target sinks with probability 1, as an attractor.

    Its ``via`` gives her moves. Each round takes linear time, but a game may need as many rounds as it has
    vertices, so the result is None if ``rounds`` are not enough.
    """
    losing = Attractor(arena, predecessors, opponents=(MAX,))  # MIN or chance may escape from here
    lost: list[int] = []
    for _ in range(rounds):
        reaching = Attractor(arena, predecessors)
        reaching.bar(lost)
        reaching.extend(targets)
        newly_lost = losing.extend(x for x, inside in enumerate(reaching.inside) if not inside)
        if not any(reaching.inside[vertex] for vertex in newly_lost):
            return reaching
        lost += newly_lost
    return None


def without_traps(arena: Arena, predecessors: Predecessors, choices: Choices) -> Choices:
    """Return a copy of the choices, changed so that MAX's strategy is worth 0 only where the game is.

    A *trap* is a set in which MIN can keep play away from every paying sink. MAX's moves are changed one at a
    time, since one way out may serve a whole trap.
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
    """Return a set of vertices as a separate game, and the original number of each vertex of that game.

    Each successor outside the set becomes a sink that pays its entry in ``values``.
    """
    position_of = {vertex: position for position, vertex in enumerate(component)}
    successors = [
        tuple([position_of.setdefault(y, len(position_of)) for y in arena.successors[x]]) for x in component
    ]
    members = list(position_of)
    exits = members[len(component) :]
    part = Arena(
        [arena.kinds[x] for x in component] + [SINK] * len(exits),
        successors + [()] * len(exits),
        [arena.weights[x] for x in component] + [(values[x],) for x in exits],
    )
    return part, members
