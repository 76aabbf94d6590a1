"""Reduce a probability's game on a model to a simple stochastic game.

A position becomes a sink if the formula is settled there, a MAX or MIN vertex if it has several choices,
and else a random vertex. A choice with several outcomes gets a random vertex of its own. Only what the
roots can reach is built. Once steps no longer count, a position with one certain move is stood for by
where that leads.
"""

from collections.abc import Iterator

from flint import fmpq

from exactssg.core.arena import MAX, MIN, RANDOM, SINK, Arena, Choices
from exactssg.core.monitor import checkpoint
from exactssg.solving.bounds.parts import as_fmpqs
from exactssg.solving.products.listing import refuse_beyond_limit
from proofs_check.frontends.prism.paths import Until
from proofs_check.kernel import game as kernel_game
from proofs_check.kernel.game import plain
from proofs_check.kernel.vectorized.arrays import Array
from proofs_check.properties.products import Product
from proofs_check.reading.distributions import merged


class Reduction:
    """The roots are the first vertices. ``s7`` is state 7 and ``c12`` choice 12; ``@3`` adds the memory."""

    def __init__(self, product: Product[Array], roots: Array) -> None:
        self._product, game, path = product, product.game, product.operator.path
        self._positions = product.positions.with_arrays(plain)
        self._kinds, self._first_choice, self._first_branch, self._targets = (a.data for a in game[:4])
        self._probability_indices = game.probabilities.codes.data
        self._probabilities, self._payoffs = as_fmpqs(game.probabilities.table), as_fmpqs(game.payoffs)
        self._timeless = path.earliest if isinstance(path, Until) and path.latest is None else None
        self._distributions: dict[bytes, tuple[fmpq, ...]] = {}
        self._loop: int | None = None  # one vertex serves for all certain loops, which never reach the goal
        self._unmerged: dict[int, tuple[int, ...]] = {}  # where each choice leads, if two lead to one vertex
        self._origins: list[int] = []  # a vertex's position, or the complement ~c of its choice
        self.names: list[str] = []
        # By position, the vertex that has its value.
        self.vertices = {x: self._add(x, x) for x in roots.tolist()}
        self.arena = Arena(*zip(*map(self._row, self._growing())))

    def move(self, position: int, choices: Choices) -> int:
        """Which of its choices a position takes, from 0."""
        vertex = self.vertices[position]
        if self._origins[vertex] != position or self.arena.kinds[vertex] not in (MAX, MIN):
            return 0
        return self._unmerged.get(vertex, self.arena.successors[vertex]).index(choices[vertex])

    def _growing(self) -> Iterator[int]:
        for vertex, _ in enumerate(self._origins):  # the list grows while we walk it
            if not vertex & 0xFFFF:
                checkpoint(f"reducing the property to a game: {vertex:,} vertices")
                refuse_beyond_limit(vertex)
            yield vertex

    def _row(self, vertex: int) -> tuple[str, tuple[int, ...], tuple[fmpq, ...]]:
        if (origin := self._origins[vertex]) < 0:
            return RANDOM, *self._outcomes(~origin)
        if (kind := self._kinds[origin]) >= 0:
            return SINK, (), (self._payoffs[kind],)
        own, first = range(self._first_choice[origin], self._first_choice[origin + 1]), self._first_branch
        if len(own) == 1:
            return RANDOM, *self._outcomes(own[0])
        arcs = tuple(
            [self._add(~c, origin) if first[c + 1] - first[c] > 1 else self._outcomes(c)[0][0] for c in own]
        )
        if len(set(arcs)) < len(arcs):
            self._unmerged[vertex], arcs = arcs, tuple(dict.fromkeys(arcs))
        return MAX if kind == kernel_game.MAX else MIN, arcs, ()

    def _add(self, origin: int, position: int) -> int:
        """Add a vertex for a position, or for one of its choices, and return it."""
        choices, positions = self._product.choices, self._positions
        if origin >= 0:
            name = f"s{positions.state(position)}"
        else:
            name = f"c{~origin if choices is None else choices[~origin]}"
        self.names.append(name if positions.states is None else f"{name}@{positions.memory(position)}")
        self._origins.append(origin)
        return len(self._origins) - 1

    def _outcomes(self, choice: int) -> tuple[tuple[int, ...], tuple[fmpq, ...]]:
        known, start, stop = self.vertices, self._first_branch[choice], self._first_branch[choice + 1]
        places = self._probability_indices[start:stop]
        if (shares := self._distributions.get(key := places.tobytes())) is None:
            shares = self._distributions[key] = tuple(map(self._probabilities.__getitem__, places))
        arcs = tuple([known[x] if x in known else self._reach(x) for x in self._targets[start:stop]])
        return (arcs, shares) if len(arcs) == 1 or len(set(arcs)) == len(arcs) else merged(arcs, shares)

    def _reach(self, position: int) -> int:
        known, passed = self.vertices, set()
        while position not in known and position not in passed:
            start, stop = (self._first_branch[self._first_choice[x]] for x in (position, position + 1))
            if (
                stop > start + 1
                or self._kinds[position] >= 0
                or self._positions.memory(position) != self._timeless
            ):
                known[position] = self._add(position, position)
            else:
                passed.add(position)
                position = self._targets[start]
        if position not in known:
            self._loop = known[position] = self._add(position, position) if self._loop is None else self._loop
        for earlier in passed:
            known[earlier] = known[position]
        return known[position]
