"""Parts of a flat game."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exactssg.bounding.qualitative import Mask
from exactssg.kernels.arrays import Array
from exactssg.kernels.components import CLOSED, strong_components
from exactssg.kernels.graphs import gathered, rows_in
from proofs_check.reading.distributions import merged
from proofs_check.rules.reachability import Flat


def components_from(game: Flat, roots: NDArray[Any], stops: Mask) -> tuple[Array, Array]:
    """The vertices that play can reach before ``stops``, by components, sinks first; and where each ends."""
    first, low = gathered(game.first_branch.data, game.first_choice.data), stops * np.int32(CLOSED)
    order, ends = strong_components(first.data, game.targets.data, roots.astype(np.int32).data, low.data)
    return np.array(order, np.int32), np.array(ends, np.int32)


def reachable(game: Flat, roots: NDArray[Any], stops: Mask) -> Mask:
    """Where play can come, if it goes no further than ``stops``."""
    order, first = components_from(game, roots, stops)[0], game.first_branch[game.first_choice]
    reached = np.zeros_like(stops)
    reached[roots] = reached[game.targets[rows_in(first.data, order.data)[1]]] = True
    return reached


def restricted(game: Flat, moves: Mapping[int, int]) -> tuple[Flat, Array]:
    """The game in which some vertices have one choice left, and its choices' old numbers."""
    counts, starts = np.diff(game.first_choice), game.first_choice[:-1].copy()
    counts[list(moves)] = 1
    starts[list(moves)] += np.fromiter(moves.values(), np.int32)
    first_choice = np.concatenate([[0], np.cumsum(counts)]).astype(np.int32)
    choices = np.repeat(starts - first_choice[:-1], counts) + np.arange(first_choice[-1], dtype=np.int32)
    first_branch, branches = rows_in(game.first_branch.data, choices.data)
    targets, shares = (gathered(array.data, branches.data) for array in (game.targets, game.shares))
    return Flat(game.kinds, first_choice, first_branch, targets, shares, game.numbers), choices


def laid_out(game: Flat, order: Array) -> tuple[Flat, Array, Array]:
    """The choices of these vertices; the old numbers of all vertices that they mention, and their own."""
    first_choice, choices = rows_in(game.first_choice.data, order.data)
    first_branch, branches = rows_in(game.first_branch.data, choices.data)
    targets, is_exit = gathered(game.targets.data, branches.data), np.zeros(len(game.kinds), bool)
    is_exit[targets], is_exit[order] = True, False
    members = np.concatenate([order, np.flatnonzero(is_exit)], dtype=np.int32)
    numbers = np.empty(len(is_exit), np.int32)
    numbers[members] = np.arange(len(members), dtype=np.int32)
    arrays = gathered(numbers.data, targets.data), gathered(game.shares.data, branches.data)
    return Flat(game.kinds[order], first_choice, first_branch, *arrays, game.numbers), members, choices


class Outcomes:
    """A choice's outcomes as tuples, with the vertices renumbered. Equal distributions share one."""

    def __init__(self, game: Flat, numbers: Array) -> None:
        self._first_branch, self._targets, self._shares = (array.data for array in game[2:5])
        self._probabilities, self._numbers = game.numbers, numbers.data
        self._distributions: dict[bytes, tuple[fmpq, ...]] = {}

    def of(self, choice: int) -> tuple[tuple[int, ...], tuple[fmpq, ...]]:
        start, stop = self._first_branch[choice], self._first_branch[choice + 1]
        shares = self._shares[start:stop]
        if (weights := self._distributions.get(key := shares.tobytes())) is None:
            weights = self._distributions[key] = tuple([self._probabilities[share] for share in shares])
        arcs = tuple(map(self._numbers.__getitem__, self._targets[start:stop]))
        return (arcs, weights) if len(set(arcs)) == len(arcs) else merged(arcs, weights)
