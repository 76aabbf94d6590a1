"""List the positions that play can reach in an operator's game. The checker derives the game on them."""

import numpy as np

from exactssg.core.errors import Undecided
from exactssg.core.monitor import checkpoint
from exactssg.kernels import COMPILED
from exactssg.kernels.graphs import gathered
from exactssg.kernels.layers import Unroller
from proofs_check.frontends.prism.paths import LOST, WON, Automaton, Until
from proofs_check.kernel.vectorized.arrays import Array, pair_keys, ranges
from proofs_check.properties.positions import Positions
from proofs_check.properties.vectorized.derivation import VectorizedDerivation
from proofs_check.state_space.graph import Graph

MOST_VERTICES = 30_000_000
_STRIDE = 1 << (20 if COMPILED else 14)  # vertices between checkpoints
_UNTIL = np.array([[LOST, 0, LOST, 0], [LOST, 0, WON, WON]], np.int32)  # before the goal counts, and after


def list_positions(derivation: VectorizedDerivation, roots: Array) -> Positions[Array]:
    """Return every state if the automaton has no memory, and else the positions that the roots reach."""
    graph, path, letters = derivation.space, derivation.operator.path, derivation.letters()
    if isinstance(path, Automaton):
        table, phases, steps = np.array(path.table, np.int32), len(path.table), (0, -1)
        refuse_beyond_limit(phases * len(graph) // 32)  # room is kept for every pair
    elif not path.earliest and path.latest is None:
        return Positions(len(graph))
    elif unrolls_within(MOST_VERTICES, derivation, roots):
        table, phases = _UNTIL, 0
        steps = min(path.earliest, 2**62), -1 if path.latest is None else min(path.latest, 2**62)
    else:
        cause = f"unrolling {path.last:,} steps would take over {MOST_VERTICES:,} vertices, the limit"
        raise Undecided(f"{cause}; try a smaller step bound, or none")
    first = gathered(graph.first_branch.data, graph.first_choice.data)
    unroller = Unroller(first.data, graph.targets.data, letters.data, table.ravel().data, phases)
    for root in roots.tolist():
        unroller.add(root, 0)
    while unroller.unroll(*steps, _STRIDE):
        checkpoint(f"unrolling the path formula: {unroller.count:,} vertices")
        refuse_beyond_limit(unroller.count)
    keys = np.sort(pair_keys(unroller.states[: unroller.count], unroller.memories[: unroller.count]))
    states, layers = (keys >> 32).astype(np.int32), (keys & 2**32 - 1).astype(np.int32)
    return Positions(len(keys), states, layers, range(int(layers.max(initial=0)) + 1))


def start_rows(positions: Positions[Array], states: Array) -> Array:
    """Return the row from which play starts in each of some states, which must be roots."""
    if positions.states is None:
        return np.asarray(states, np.intp)
    return np.searchsorted(positions.states, np.asarray(states, positions.states.dtype))


def refuse_beyond_limit(vertices: int) -> None:
    """Raise ``Undecided`` if a game of so many vertices is too large."""
    if vertices > MOST_VERTICES:
        raise Undecided(f"the property's game is over the limit of {MOST_VERTICES:,} vertices")


def unrolls_within(limit: int, derivation: VectorizedDerivation, roots: Array) -> bool:
    """Return whether a step bound leaves at most so many positions, without listing them."""
    path, letters = derivation.operator.path, derivation.letters()
    assert isinstance(path, Until)
    return not any(
        steps and unrolls_beyond(limit, derivation.space, roots, steps, outcomes[letters] == 0)
        for steps, outcomes in zip((path.earliest, path.latest), _UNTIL)
    )


def unrolls_beyond(limit: int, graph: Graph, roots: Array, steps: int, goes_on: Array) -> bool:
    """Return whether play can reach over ``limit`` pairs of a state and a step.

    ``goes_on`` is a mask of the states in which play does not stop.
    """
    if (steps + 1) * len(graph) <= limit:
        return False
    first = graph.first_branch[graph.first_choice]
    layer, total = np.unique(roots), 0
    totals: dict[int, tuple[int, int]] = {}  # by a layer's hash: its step, and the pairs before it
    for step in range(steps + 1):
        checkpoint()
        if not len(layer) or total > limit:
            break
        earlier, before = totals.setdefault(hash(layer.tobytes()), (step, total))
        if earlier < step:  # the layers repeat from here on
            return total + (steps - step) // (step - earlier) * (total - before) > limit
        if step > len(graph) and total + steps - step > limit:  # play has met a cycle, so no layer is empty
            return True
        total += len(layer)
        layer = layer[goes_on[layer]]
        branches, _ = ranges(first[layer], first[layer + 1] - first[layer])
        layer = np.unique(graph.targets[branches])
    return total > limit
