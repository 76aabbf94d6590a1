"""Solve a parity game without chance, and order its vertices so that the checker can verify it quickly."""

from fractions import Fraction

import numpy as np

from exactssg.core.monitor import checkpoint
from exactssg.kernels.arrays import Array
from exactssg.kernels.components import CLOSED, strong_components
from exactssg.kernels.tangles import Learner
from proofs_check.columns.parity import Arrays, Decided
from proofs_check.frontends.games.infinite_solutions import PLAYERS, Reported
from proofs_check.kernel.vectorized.arrays import offsets, runs

_MOST_NESTING = 300  # for deeper nesting, the checker's rule that needs no order is faster


def solve_parity(game: Arrays) -> tuple[Reported, int]:
    """Return each vertex's value and both players' moves, and how many rounds of tangle learning it took.

    A vertex is worth 1 if MAX wins from it, and otherwise 0.
    """
    first, size = game.first_arcs(), len(game.owners)
    backwards = offsets(np.bincount(game.targets, minlength=size)), game.sources[np.argsort(game.targets)]
    arrays = first, game.targets, *backwards, game.owners, game.priorities % 2, np.argsort(-game.priorities)
    learner, rounds = Learner(*(np.asarray(array, np.int32).data for array in arrays)), 0
    while learner.unsolved:
        checkpoint(f"{size - learner.unsolved:,} of {size:,} vertices solved; {learner.tangles:,} tangles")
        learner.learn()
        rounds += 1
    winners = np.asarray(learner.winners)
    chosen = np.where(winners == game.owners, learner.moves, game.targets[first[:-1]])
    owned = (np.flatnonzero(game.owners == owner) for owner in (0, 1))
    moves = {
        player: dict(zip(vertices.tolist(), chosen[vertices].tolist()))
        for player, vertices in zip(PLAYERS, owned)
    }
    values = map((Fraction(1), Fraction(0)).__getitem__, winners.tolist())
    return Reported(dict(enumerate(values)), moves, {}), rounds


def row_of(game: Arrays, solution: Decided) -> Array:
    """Return the vertices in the order that the checker's vectorized parity rule takes as a witness.

    Only the arcs that the winners' strategies allow count. Strongly connected components come in topological
    order. Within each, the vertices whose priority is above every priority that is bad for its winner come
    first. The rest are ordered in the same way, recursively.
    """
    size, targets = len(game.owners), game.targets[solution.is_open]
    first = offsets(np.bincount(game.sources[solution.is_open], minlength=size)).astype(np.int32)
    losing = np.where(game.priorities % 2 == solution.winners, -1, game.priorities)
    row, groups, positions = np.arange(size, dtype=np.int32), np.zeros(size, int), np.arange(size)
    low, numbers = np.full(size, CLOSED, np.int32), np.empty(size, int)
    for _ in range(_MOST_NESTING):
        checkpoint("ordering the cycles")
        vertices = row[positions]
        low[vertices] = 0
        order, ends = map(np.asarray, strong_components(first.data, targets.data, vertices.data, low.data))
        numbers[order] = np.repeat(-np.arange(len(ends)), np.diff(ends, prepend=0))
        row[positions] = vertices = vertices[
            np.lexsort((-game.priorities[vertices], numbers[vertices], groups))
        ]
        starts, counts = runs(numbers[vertices])
        worst = np.repeat(np.maximum.reduceat(losing[vertices], starts), counts)
        is_unfinished = (game.priorities[vertices] <= worst) & (
            np.repeat(game.priorities[vertices[starts]], counts) > worst
        )
        positions, groups = positions[is_unfinished], np.repeat(starts, counts)[is_unfinished]
        if not len(positions):
            break
    return row
