"""An operator's game on a model, in flat arrays. A vertex is a state and, if the path needs one, a memory."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from exactssg.core.arena import ONE, ZERO
from exactssg.core.errors import Undecided
from exactssg.core.monitor import checkpoint
from exactssg.kernels import COMPILED
from exactssg.kernels.arrays import Array
from exactssg.kernels.graphs import gathered, rows_in
from exactssg.kernels.layers import Unroller
from exactssg.solving.bounds.proof import Vertices
from exactssg.solving.bounds.qualitative import Mask
from exactssg.solving.products.unrolling import unrolls_beyond
from proofs_check.certificates.tables import Memory
from proofs_check.frontends.prism.paths import LOST, WON, Automaton, Until
from proofs_check.rules.reachability import MAX, MIN, Flat
from proofs_check.state_space.graph import Graph

MOST_VERTICES = 30_000_000
_STRIDE = 1 << (20 if COMPILED else 14)  # vertices between checkpoints
_UNTIL = [[LOST, 0, LOST, 0], [LOST, 0, WON, WON]]  # before the goal counts, and after
Position = tuple[int, Memory]


class Objective(NamedTuple):
    maximizers: Collection[int]  # players
    path: Until | Automaton
    letters: Array  # by state: bit i is the path's condition i

    @property
    def table(self) -> Array:
        return np.array(_UNTIL if isinstance(self.path, Until) else self.path.table, np.int32)

    def outcomes(self, states: Any, memories: Any) -> tuple[Mask, Mask]:
        """Where the path is won, and where play ends for any reason."""
        path = self.path
        rows = np.asarray(memories >= path.earliest, np.int8) if isinstance(path, Until) else memories
        codes = self.table[rows, self.letters[states]]
        is_late = isinstance(path, Until) and path.latest is not None and memories == path.latest
        return codes == WON, (codes < 0) | is_late


class Unrolled(NamedTuple):
    states: Array  # by vertex
    layers: Array  # by vertex: its memory or, if there are ``memories``, the place there
    choices: Array  # by choice: the model's
    memories: Sequence[Memory] | None = None


@dataclass
class Positions:
    """Without a memory, a vertex is a state. With one, only what the roots can reach has a vertex."""

    graph: Graph
    objective: Objective
    game: Flat  # a sink pays whether the path is won
    roots: Vertices  # the states from which play may start
    unrolled: Unrolled | None

    def position(self, vertex: int) -> Position:
        if self.unrolled is None:
            return vertex, 0
        states, layers, _, memories = self.unrolled
        return int(states[vertex]), memories[layers[vertex]] if memories else int(layers[vertex])

    def states(self, vertices: Vertices) -> Vertices:
        return vertices if self.unrolled is None else self.unrolled.states[vertices]

    def vertices(self, states: Vertices | Sequence[int]) -> Vertices:
        """Where play starts from these roots."""
        if self.unrolled is None:
            return np.asarray(states, np.intp)
        keys, order = self._sorted
        return order[np.searchsorted(keys, np.asarray(states, np.int64) << 32)]

    @property
    def order(self) -> Vertices:
        """The vertices by state, and then by memory."""
        return np.arange(len(self.graph)) if self.unrolled is None else self._sorted[1]

    @cached_property
    def _sorted(self) -> tuple[Vertices, Vertices]:
        assert self.unrolled is not None
        keys = self.unrolled.states.astype(np.int64) << 32 | self.unrolled.layers
        order = np.argsort(keys)
        return keys[order], order


def positions_of(graph: Graph, objective: Objective, roots: Vertices) -> Positions:
    path = objective.path
    if isinstance(path, Until) and not path.earliest and path.latest is None:
        arrays = graph.first_choice, graph.first_branch, graph.targets, graph.probability_indices
        return Positions(graph, objective, _game(graph, objective, slice(None), 0, *arrays), roots, None)
    return paired(graph, objective, roots, *_unroll(graph, objective, roots))


def paired(
    graph: Graph,
    objective: Objective,
    roots: Vertices,
    states: Array,
    layers: Array,
    targets: Array,
    memories: Sequence[Memory] | None = None,
) -> Positions:
    """Each vertex has its state's choices, whose branches lead to ``targets`` in turn."""
    first_choice, choices = rows_in(graph.first_choice.data, states.data)
    first_branch, branches = rows_in(graph.first_branch.data, choices.data)
    arrays = first_choice, first_branch, targets, gathered(graph.probability_indices.data, branches.data)
    game = _game(graph, objective, states, 0 if memories else layers, *arrays)
    return Positions(graph, objective, game, roots, Unrolled(states, layers, choices, memories))


def _game(graph: Graph, objective: Objective, states: Any, memories: Any, *arrays: Array) -> Flat:
    numbers = [fmpq(*p.as_integer_ratio()) for p in graph.probabilities]
    kinds = np.where(np.isin(graph.owners[states], list(objective.maximizers)), np.int32(MAX), np.int32(MIN))
    won, over = objective.outcomes(states, memories)
    kinds[over], kinds[won] = len(numbers), len(numbers) + 1
    return Flat(kinds, *arrays, [*numbers, ZERO, ONE])  # type: ignore[call-arg, arg-type]


def refuse_beyond_limit(vertices: int) -> None:
    if vertices > MOST_VERTICES:
        raise Undecided(f"the property's game is over the limit of {MOST_VERTICES:,} vertices")


def unrolls_within(limit: int, graph: Graph, objective: Objective, roots: Vertices) -> bool:
    _, path, letters = objective
    assert isinstance(path, Until)
    bounds = zip((path.earliest, path.latest), objective.table)
    return not any(
        steps and unrolls_beyond(limit, graph, roots, steps, row[letters] == 0) for steps, row in bounds
    )


def _unroll(graph: Graph, objective: Objective, roots: Vertices) -> tuple[Array, Array, Array]:
    _, path, letters = objective
    if isinstance(path, Automaton):
        phases, bounds = len(path.table), (0, -1)
        refuse_beyond_limit(phases * len(graph) // 32)  # room is kept for every pair
    else:
        phases, bounds = (
            0,
            (min(path.earliest, 2**62), -1 if path.latest is None else min(path.latest, 2**62)),
        )
        if not unrolls_within(MOST_VERTICES, graph, objective, roots):
            cause = f"unrolling {path.last:,} steps would take over {MOST_VERTICES:,} vertices, the limit"
            raise Undecided(f"{cause}; try a smaller step bound, or none")
    first = gathered(graph.first_branch.data, graph.first_choice.data)
    unroller = Unroller(first.data, graph.targets.data, letters.data, objective.table.ravel().data, phases)
    for root in roots.tolist():
        unroller.add(root, 0)
    while unroller.unroll(*bounds, _STRIDE):
        checkpoint(f"unrolling the path formula: {unroller.count:,} vertices")
        refuse_beyond_limit(unroller.count)
    states, layers = (np.array(array[: unroller.count]) for array in (unroller.states, unroller.memories))
    return states, layers, np.array(unroller.targets[: unroller.branches])
