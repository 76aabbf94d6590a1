"""Reduce the product game of a probability on a model to a simple stochastic game.

A position of the product becomes a sink if the formula is settled there, a MAX or MIN vertex if it has
several choices, and otherwise a random vertex. A choice with several outcomes gets a separate random vertex.
Only what the roots can reach is built. Once steps no longer count, a position with a single, deterministic
move is skipped: it shares the vertex of the position that it leads to.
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
from proofs_check.reading.distributions import merge_branches


class Reduction:
    """The simple stochastic game of a product game, as ``arena``, with the ``names`` of its vertices.

    The roots are its first vertices. The name ``s7`` means state 7, and ``c12`` means choice 12. A suffix
    such as ``@3`` gives the automaton's memory.
    """

    def __init__(self, product: Product[Array], roots: Array) -> None:
        self._product, game, path = product, product.game, product.operator.path
        self._positions = product.positions.with_arrays(plain)
        self._kinds, self._first_choice = game.kinds.data, game.first_choice.data
        self._first_branch, self._targets = game.first_branch.data, game.targets.data
        self._probability_indices = game.probabilities.codes.data
        self._probabilities, self._payoffs = as_fmpqs(game.probabilities.table), as_fmpqs(game.payoffs)
        # The memory of the positions at which steps no longer count, if there are any.
        self._final_memory = path.earliest if isinstance(path, Until) and path.latest is None else None
        self._distributions: dict[bytes, tuple[fmpq, ...]] = {}
        self._loop: int | None = None  # one vertex serves for all certain loops, which never reach the goal
        self._unmerged: dict[int, tuple[int, ...]] = {}  # where each choice leads, if two lead to one vertex
        self._origins: list[int] = []  # by vertex: its position, or the bitwise complement of its choice
        self.names: list[str] = []
        # By position, the vertex that has its value.
        self.vertices = {x: self._add(x, x) for x in roots.tolist()}
        self.arena = Arena(*zip(*map(self._row, self._vertices_as_added())))

    def move(self, position: int, choices: Choices) -> int:
        """Return which of its choices a position takes, from 0, given the moves in the reduced game."""
        vertex = self.vertices[position]
        if self._origins[vertex] != position or self.arena.kinds[vertex] not in (MAX, MIN):
            return 0
        return self._unmerged.get(vertex, self.arena.successors[vertex]).index(choices[vertex])

    def _vertices_as_added(self) -> Iterator[int]:
        """Yield the number of each vertex, including those that are added meanwhile."""
        for vertex, _ in enumerate(self._origins):  # the list grows while we walk it
            if not vertex & 0xFFFF:
                checkpoint(f"reducing the property to a game: {vertex:,} vertices")
                refuse_beyond_limit(vertex)
            yield vertex

    def _row(self, vertex: int) -> tuple[str, tuple[int, ...], tuple[fmpq, ...]]:
        """Return a vertex's kind, successors, and probabilities or payoff. New successors are added."""
        origin = self._origins[vertex]
        if origin < 0:
            return RANDOM, *self._outcomes(~origin)
        kind = self._kinds[origin]
        if kind >= 0:
            return SINK, (), (self._payoffs[kind],)
        choices = range(self._first_choice[origin], self._first_choice[origin + 1])
        first = self._first_branch
        if len(choices) == 1:
            return RANDOM, *self._outcomes(choices[0])
        arcs = tuple(
            [
                self._add(~c, origin) if first[c + 1] - first[c] > 1 else self._outcomes(c)[0][0]
                for c in choices
            ]
        )
        if len(set(arcs)) < len(arcs):
            self._unmerged[vertex], arcs = arcs, tuple(dict.fromkeys(arcs))
        return MAX if kind == kernel_game.MAX else MIN, arcs, ()

    def _add(self, origin: int, position: int) -> int:
        """Add a vertex for a position, or for one of its choices, and return its number.

        ``origin`` is the position again, or the bitwise complement of the choice.
        """
        choices, positions = self._product.choices, self._positions
        if origin >= 0:
            name = f"s{positions.state(position)}"
        else:
            name = f"c{~origin if choices is None else choices[~origin]}"
        self.names.append(name if positions.states is None else f"{name}@{positions.memory(position)}")
        self._origins.append(origin)
        return len(self._origins) - 1

    def _outcomes(self, choice: int) -> tuple[tuple[int, ...], tuple[fmpq, ...]]:
        """Return the distinct vertices that a choice may lead to, and their probabilities."""
        known, start, stop = self.vertices, self._first_branch[choice], self._first_branch[choice + 1]
        indices = self._probability_indices[start:stop]
        key = indices.tobytes()
        probabilities = self._distributions.get(key)
        if probabilities is None:
            probabilities = self._distributions[key] = tuple(map(self._probabilities.__getitem__, indices))
        arcs = tuple([known[x] if x in known else self._vertex_of(x) for x in self._targets[start:stop]])
        return (
            (arcs, probabilities)
            if len(arcs) == 1 or len(set(arcs)) == len(arcs)
            else merge_branches(arcs, probabilities)
        )

    def _vertex_of(self, position: int) -> int:
        """Return the vertex that has a position's value, adding it if it is new.

        Positions with a single, deterministic move are skipped, where steps no longer count.
        """
        known, skipped = self.vertices, set()
        while position not in known and position not in skipped:
            start, stop = (self._first_branch[self._first_choice[x]] for x in (position, position + 1))
            if (
                stop > start + 1
                or self._kinds[position] >= 0
                or self._positions.memory(position) != self._final_memory
            ):
                known[position] = self._add(position, position)
            else:
                skipped.add(position)
                position = self._targets[start]
        if position not in known:
            if self._loop is None:
                self._loop = self._add(position, position)
            known[position] = self._loop
        for earlier in skipped:
            known[earlier] = known[position]
        return known[position]
