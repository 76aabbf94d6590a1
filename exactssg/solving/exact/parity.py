"""Solve a parity game without chance, and put its vertices in the row that ``columns.parity`` checks."""

from fractions import Fraction

import numpy as np

from exactssg.core.monitor import checkpoint
from exactssg.kernels.arrays import Array
from exactssg.kernels.components import CLOSED, strong_components
from exactssg.kernels.tangles import Learner
from proofs_check.columns.parity import Arrays, Decided
from proofs_check.frontends.games.infinite_solutions import PLAYERS, Reported
from proofs_check.kernel.vectorized.arrays import offsets, runs

_MOST_NESTING = 300  # beyond it, the plain rule's halving is faster


def solve_parity(game: Arrays) -> tuple[Reported, int]:
    """Also how many rounds it took."""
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
    moves = {player: dict(zip(own.tolist(), chosen[own].tolist())) for player, own in zip(PLAYERS, owned)}
    values = map((Fraction(1), Fraction(0)).__getitem__, winners.tolist())
    return Reported(dict(enumerate(values)), moves, {}), rounds


def row_of(game: Arrays, solution: Decided) -> Array:
    """Components in the order of their arcs. In each come first the vertices above every priority that its
    winner loses by, and then the rest in the same way.
    """
    size, targets = len(game.owners), game.targets[solution.is_open]
    first = offsets(np.bincount(game.sources[solution.is_open], minlength=size)).astype(np.int32)
    losing = np.where(game.priorities % 2 == solution.winners, -1, game.priorities)
    row, groups, slots = np.arange(size, dtype=np.int32), np.zeros(size, int), np.arange(size)
    low, numbers = np.full(size, CLOSED, np.int32), np.empty(size, int)
    for _ in range(_MOST_NESTING):
        checkpoint("ordering the cycles")
        low[own := row[slots]] = 0
        order, ends = map(np.asarray, strong_components(first.data, targets.data, own.data, low.data))
        numbers[order] = np.repeat(-np.arange(len(ends)), np.diff(ends, prepend=0))
        row[slots] = own = own[np.lexsort((-game.priorities[own], numbers[own], groups))]
        starts, counts = runs(numbers[own])
        worst = np.repeat(np.maximum.reduceat(losing[own], starts), counts)
        goes_on = (game.priorities[own] <= worst) & (np.repeat(game.priorities[own[starts]], counts) > worst)
        slots, groups = slots[goes_on], np.repeat(starts, counts)[goes_on]
        if not len(slots):
            break
    return row
