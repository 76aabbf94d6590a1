"""Games on numpy: the part that play can reach, and the game that is left when some moves are fixed."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from proofs_check.kernel.game import Game
from proofs_check.kernel.progress import Tick, silent
from proofs_check.kernel.vectorized.arrays import BLOCK, Array, offsets, ranges, read_only, runs

ArrayGame: TypeAlias = Game[Array]

FREE = -1  # in an array of moves: the vertex keeps all its choices
_FEW = 32  # vertices, for which numpy's calls cost more than they save


def reachable(
    first: Array, targets: Array, roots: ArrayLike, stops: Array | None = None, tick: Tick = silent
) -> Array:
    """Return a mask of the vertices that the roots lead to, without going on from a vertex in ``stops``.

    The successors of vertex ``x`` are ``targets[first[x]:first[x + 1]]``.
    """
    is_seen = np.zeros(len(first) - 1, bool)
    is_seen[np.asarray(roots, np.intp)] = True
    if stops is None:
        stops = np.zeros_like(is_seen)
    seen, starts, arcs, is_stop = is_seen.data, first.data, targets.data, stops.data
    pending = np.flatnonzero(is_seen).tolist()
    while pending:
        if len(pending) < _FEW:
            vertex = pending.pop()
            for target in () if is_stop[vertex] else arcs[starts[vertex] : starts[vertex + 1]]:
                if not seen[target]:
                    seen[target] = True
                    pending.append(target)
            continue
        front = np.array(pending)
        while len(front) >= _FEW:
            tick("checking that the model reaches each state")
            found = []
            for block in np.split(front, range(BLOCK, len(front), BLOCK)):
                block = block[~stops[block]]
                later = targets[ranges(first[block], first[block + 1] - first[block])[0]]
                later = np.sort(later[~is_seen[later]])
                found.append(later[runs(later)[0]])
                is_seen[found[-1]] = True
            front = np.concatenate(found)
        pending = front.tolist()
    return is_seen


def reachable_in_play(game: ArrayGame, roots: ArrayLike, stops: Array | None = None) -> Array:
    """Return a mask of the vertices that play from the roots can visit. It goes no further than ``stops``."""
    ends = game.kinds >= 0
    if stops is not None:
        ends |= stops
    return reachable(game.first_branch[game.first_choice], game.targets, roots, ends)


def restricted(game: ArrayGame, moves: Array) -> ArrayGame:
    """Return the game in which each vertex has only the choice that ``moves`` gives it, unless ``FREE``."""
    counts = np.diff(game.first_choice)
    if ((moves < FREE) | (moves >= counts)).any():
        raise ValueError("a vertex is given a choice that it does not have")
    counts = np.where(moves == FREE, counts, 1)
    choices, _ = ranges(game.first_choice[:-1] + np.maximum(moves, 0), counts)
    sizes = game.first_branch[choices + 1] - game.first_branch[choices]
    branches, _ = ranges(game.first_branch[choices], sizes)
    kept = game._replace(
        first_choice=offsets(counts).astype(np.int32),
        first_branch=offsets(sizes).astype(np.int32),
        targets=game.targets[branches],
        probabilities=game.probabilities.with_arrays(lambda codes: codes[branches]),
        rewards=None if game.rewards is None else game.rewards.with_arrays(lambda codes: codes[choices]),
    )
    return kept.with_arrays(read_only)
