"""``rules.parity`` on numpy arrays, for a game without chance. It only ever accepts.

An arc is *open* unless its vertex is its winner's and it is not her move. No open arc may change the winner.
The solver puts the vertices in a row, such that whenever an open arc does not lead to the right, its target
has its winner's parity, and no vertex from there to its source has a higher priority. Every vertex of a cycle
lies within such an arc of that cycle. So the cycle's highest priority is a target's, and the winner's.
"""

from itertools import chain
from typing import NamedTuple

import numpy as np

from proofs_check.frontends.games.graph import InfiniteGraph
from proofs_check.frontends.games.infinite_solutions import Reported
from proofs_check.kernel.vectorized.arrays import Array, offsets


class Arrays(NamedTuple):
    owners: Array  # 0 for MAX, and 1 for MIN
    priorities: Array  # with the order and the parities of the game's
    sources: Array  # by arc
    targets: Array

    def first_arcs(self) -> Array:
        return offsets(np.bincount(self.sources)).astype(np.int32)


class Decided(NamedTuple):
    winners: Array
    is_open: Array  # by arc


def arrays_of(game: InfiniteGraph) -> Arrays:
    _, kinds, successors, _ = game.graph
    if "random" in kinds:
        raise ValueError("the game has chance")
    priorities = np.array(game.priorities, np.int64 if max(game.priorities) < 2**63 else object)
    distinct, places = np.unique(priorities, return_inverse=True)
    arrays = (
        np.fromiter(map("min".__eq__, kinds), bool),
        2 * places + (distinct % 2).astype(int)[places],
        np.repeat(np.arange(len(kinds)), np.fromiter(map(len, successors), int)),
        np.fromiter(chain.from_iterable(successors), np.int32),
    )
    return Arrays(*(np.asarray(array, np.int32) for array in arrays))


def decided(game: Arrays, reported: Reported) -> Decided | None:
    """None unless each vertex has a winner, each move is an arc, and no winner lacks one."""
    size, values = len(game.owners), reported.values
    distinct = dict(zip(map(id, values.values()), values.values()))  # many vertices share one object
    if len(values) != size or not all(value in (0, 1) for value in distinct.values()):
        return None
    winners, moves = np.zeros(size, np.int32), np.full(size, -1)
    winner_of = {key: int(1 - value) for key, value in distinct.items()}
    winners[np.fromiter(values, int)] = np.fromiter(map(winner_of.__getitem__, map(id, values.values())), int)
    for owner, player in enumerate(("max", "min")):
        vertices, own = (
            np.fromiter(part, int) for part in (reported.moves[player], reported.moves[player].values())
        )
        if (game.owners[vertices] != owner).any():
            return None
        moves[vertices] = own
    is_move, has_move = game.targets == moves[game.sources], np.zeros(size, bool)
    has_move[game.sources[is_move]] = True
    is_bound = game.owners == winners
    return (
        None
        if (~has_move & (is_bound | (moves >= 0))).any()
        else Decided(winners, is_move | ~is_bound[game.sources])
    )


def accepts(game: Arrays, solution: Decided, row: Array) -> bool:
    winners, sources, targets = (
        solution.winners,
        game.sources[solution.is_open],
        game.targets[solution.is_open],
    )
    places = np.full(len(winners), -1)
    places[row] = np.arange(len(row))
    if len(row) != len(places) or (places < 0).any() or (winners[sources] != winners[targets]).any():
        return False
    is_back = places[targets] <= places[sources]
    starts, stops, heads = (
        places[targets[is_back]],
        places[sources[is_back]] + 1,
        game.priorities[targets[is_back]],
    )
    if (heads % 2 != winners[targets[is_back]]).any():
        return False
    highest, width, lengths = (
        game.priorities[row],
        1,
        stops - starts,
    )  # the highest among so many from each place
    while width <= lengths.max():
        own = np.flatnonzero((width <= lengths) & (lengths < 2 * width))
        if (np.maximum(highest[starts[own]], highest[stops[own] - width]) > heads[own]).any():
            return False
        highest, width = np.maximum(highest[:-width], highest[width:]), 2 * width
    return True
