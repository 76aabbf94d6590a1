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
from exactssg.solving.products.positions import Positions, refuse_beyond_limit
from proofs_check.frontends.prism.paths import Until
from proofs_check.reading.distributions import merged
from proofs_check.rules import reachability


class Reduction:
    """The roots are the first vertices. ``s7`` is state 7 and ``c12`` choice 12; ``@3`` adds the memory."""

    def __init__(self, positions: Positions) -> None:
        self._positions, game, path = positions, positions.game, positions.objective.path
        self._kinds, self._first_choice, self._first_branch, self._targets, self._shares = (
            a.data for a in game[:5]
        )
        self._timeless = path.earliest if isinstance(path, Until) and path.latest is None else None
        self._distributions: dict[bytes, tuple[fmpq, ...]] = {}
        self._loop: int | None = None  # one vertex serves for all certain loops, which never reach the goal
        self._unmerged: dict[int, tuple[int, ...]] = {}  # where each choice leads, if two lead to one vertex
        self._origins: list[int] = []  # a vertex's position, or the complement ~c of its choice
        self.names: list[str] = []
        # By position, the vertex that has its value.
        self.vertices = {x: self._add(x, x) for x in positions.vertices(positions.roots).tolist()}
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
            return SINK, (), (self._positions.game.numbers[kind],)
        own, first = range(self._first_choice[origin], self._first_choice[origin + 1]), self._first_branch
        if len(own) == 1:
            return RANDOM, *self._outcomes(own[0])
        arcs = tuple(
            [self._add(~c, origin) if first[c + 1] - first[c] > 1 else self._outcomes(c)[0][0] for c in own]
        )
        if len(set(arcs)) < len(arcs):
            self._unmerged[vertex], arcs = arcs, tuple(dict.fromkeys(arcs))
        return MAX if kind == reachability.MAX else MIN, arcs, ()

    def _add(self, origin: int, position: int) -> int:
        (state, memory), unrolled = self._positions.position(position), self._positions.unrolled
        name = f"s{state}" if origin >= 0 else f"c{unrolled.choices[~origin] if unrolled else ~origin}"
        self.names.append(f"{name}@{memory}" if unrolled else name)
        self._origins.append(origin)
        return len(self._origins) - 1

    def _outcomes(self, choice: int) -> tuple[tuple[int, ...], tuple[fmpq, ...]]:
        known, start, stop = self.vertices, self._first_branch[choice], self._first_branch[choice + 1]
        places = self._shares[start:stop]
        if (shares := self._distributions.get(key := places.tobytes())) is None:
            shares = self._distributions[key] = tuple(map(self._positions.game.numbers.__getitem__, places))
        arcs = tuple([known[x] if x in known else self._reach(x) for x in self._targets[start:stop]])
        return (arcs, shares) if len(arcs) == 1 or len(set(arcs)) == len(arcs) else merged(arcs, shares)

    def _reach(self, position: int) -> int:
        known, passed = self.vertices, set()
        while position not in known and position not in passed:
            start, stop = (self._first_branch[self._first_choice[x]] for x in (position, position + 1))
            if (
                stop > start + 1
                or self._kinds[position] >= 0
                or self._positions.position(position)[1] != self._timeless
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
