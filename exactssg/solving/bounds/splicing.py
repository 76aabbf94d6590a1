"""Solve exactly only what some vertices depend on, and splice that into both bounds.

A choice that the bounds prove strictly worse than the best is in no optimal strategy, so it is dropped.
What the vertices still reach is a smaller game with the same values.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from exactssg.core.arena import Values
from exactssg.core.monitor import checkpoint
from exactssg.kernels.pruning import Pruner
from exactssg.solving.bounds.bounds import Bounds
from exactssg.solving.bounds.qualitative import Mask
from exactssg.solving.bounds.sharpening import sharpen
from exactssg.solving.bounds.sides import float_probabilities, sides_of
from proofs_check.kernel.vectorized.arrays import Array


class Remainder(NamedTuple):
    """The smaller game that is left to solve. Vertices that must have equal values are merged in it."""

    members: Array  # by vertex of the smaller game: the vertex of the whole game that represents it
    numbers: Array  # by vertex of the whole game: the index of the member that represents it
    is_known: Mask  # by vertex of the whole game
    is_kept: Mask  # by choice of the whole game


def splice(bounds: Bounds, wanted: Array, solve: Callable[[Remainder], tuple[Values, int]]) -> int:
    """Make the bounds exact at some vertices, and return the number of strategies evaluated.

    ``solve`` sets the members' moves, and returns their values and its number of evaluations.
    """
    is_known = bounds.known()
    roots = wanted[~is_known[wanted]]
    if not len(roots) or sharpen(bounds):
        return 0
    checkpoint("finding what the exact answer depends on")
    reached, is_kept, representatives = _prune(bounds, roots, is_known)
    members = reached[representatives[reached] == reached]
    numbers = np.empty_like(representatives)
    numbers[members] = np.arange(len(members), dtype=np.int32)
    numbers[reached] = numbers[representatives[reached]]
    values, evaluations = solve(Remainder(members, numbers, is_known, is_kept))
    solved = reached[~is_known[reached]]
    bounds.adopt(solved, values[: len(members)], numbers[solved])
    return evaluations


def _prune(bounds: Bounds, roots: Array, is_known: Mask) -> tuple[Array, Mask, Array]:
    """Return the vertices that are reached, the choices that are kept, and each vertex's representative."""
    game, size = bounds.game, len(is_known)
    kept, seen = np.zeros(len(game.first_branch) - 1, np.uint8), np.zeros(size, np.uint8)
    queue, representatives = np.empty(size, np.int32), np.arange(size, dtype=np.int32)
    seen[roots] = 1
    roots = np.flatnonzero(seen)
    queue[: len(roots)] = roots
    sides = sides_of(game, bounds.lower, bounds.upper, bounds.rewards, float_probabilities(game))
    pruner = Pruner(game.kinds.data, game.first_choice.data, *sides, kept.data, representatives.data)
    reached = queue[: pruner.reach(queue.data, len(roots), seen.data, is_known.view(np.uint8).data)]
    ends = reached[is_known[reached]]
    below_any_bound = np.int64(-(2**62)) - bounds.value_indices[ends]
    worth = np.where(bounds.lower[ends] == bounds.upper[ends], bounds.lower[ends], below_any_bound)
    _, firsts, groups = np.unique(worth, return_index=True, return_inverse=True)
    representatives[ends] = ends[firsts][groups]
    order = bounds.order[(seen.view(bool) & ~is_known)[bounds.order]]
    branches = game.first_branch[game.first_choice[order + 1]] - game.first_branch[game.first_choice[order]]
    pruner.merge(order.data, np.full(int(branches.sum()) + len(order), -1, np.int32).data)
    return reached, kept.view(bool), representatives
