"""How large a step bound makes a property's game, found before any of it is built."""

import numpy as np

from exactssg.core.monitor import checkpoint
from exactssg.solving.bounds.proof import Vertices
from exactssg.solving.bounds.qualitative import Mask
from proofs_check.state_space.graph import Graph


def unrolls_beyond(limit: int, graph: Graph, roots: Vertices, steps: int, goes_on: Mask) -> bool:
    """Are there more than ``limit`` pairs of a state and a step? Play stops where ``goes_on`` is false."""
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
        counts = first[layer + 1] - first[layer]
        branches = np.repeat(first[layer] - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
        layer = np.unique(graph.targets[branches])
    return total > limit
