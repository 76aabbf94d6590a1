"""The condition on the cycles of a parity game without chance, on numpy. It only ever accepts.

An arc is *open* unless its vertex is its winner's and it is not her move. The local rule has shown that no
open arc changes the winner. The ranks put the vertices in a row, such that whenever an open arc does not lead
to the right, its target has its winner's parity, and no vertex from there to its source has a higher
priority. Every vertex of a cycle lies within such an arc of that cycle. So the cycle's highest priority is a
target's, and the winner's.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.game import MAX, Game
from proofs_check.kernel.numbers import SIDES, Integers
from proofs_check.kernel.vectorized.arrays import Array, read_only
from proofs_check.kernel.vectorized.graphs import ArrayGame
from proofs_check.kernel.vectorized.numbers import rounded


def small_priorities(priorities: Sequence[int]) -> Array:
    """Return 32-bit priorities that have the same order and the same parities."""
    given = np.array(priorities, np.int64 if max(priorities) < 2**63 else object)
    distinct, indices = np.unique(given, return_inverse=True)
    return np.asarray(2 * indices + (distinct % 2).astype(int)[indices], np.int32)


def open_arcs(game: ArrayGame, winners: Array, moves: Array) -> tuple[Array, Array]:
    """Return the sources and the targets of the open arcs. A winner is 0 for MAX, and 1 for MIN."""
    counts = np.diff(game.first_choice)
    is_open = np.repeat((game.kinds == MAX) != (winners == 0), counts)
    is_open[game.first_choice[:-1] + moves] = True
    return np.repeat(np.arange(game.size, dtype=np.int32), counts)[is_open], game.targets[is_open]


def cycles_are_won(
    game: Game[Integers], priorities: Sequence[int], certificate: Certificate[Integers]
) -> bool:
    """Return True only if the ranks show that every open cycle is won by the winner of its vertices."""
    arrays, columns = game.with_arrays(read_only), certificate.with_arrays(read_only)
    lower, upper = (rounded(columns.bounds[side], Fraction(1), side) for side in SIDES)
    has_chance = len(arrays.targets) != len(arrays.first_branch) - 1
    if columns.ranks is None or has_chance or (lower != upper).any():
        return False
    winners, small = 1 - lower, small_priorities(priorities)
    sources, targets = open_arcs(arrays, winners, columns.moves)
    row = np.argsort(columns.ranks, kind="stable")
    places = np.empty_like(row)
    places[row] = np.arange(len(row))
    is_back = places[targets] <= places[sources]
    sources, targets = sources[is_back], targets[is_back]
    if (small[targets] % 2 != winners[targets]).any():
        return False
    starts, stops = places[targets], places[sources] + 1
    lengths, width = stops - starts, 1
    highest = small[row]  # the highest priority among ``width`` vertices from each place
    while width <= lengths.max(initial=0):
        arcs = np.flatnonzero((width <= lengths) & (lengths < 2 * width))
        if (np.maximum(highest[starts[arcs]], highest[stops[arcs] - width]) > small[targets[arcs]]).any():
            return False
        highest, width = np.maximum(highest[:-width], highest[width:]), 2 * width
    return True
