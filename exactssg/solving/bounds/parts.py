"""Take a game apart: its strongly connected components, end components, subgames and quotients.

In a *subgame*, the vertices are renumbered from 0. A target beyond the last of them is an *exit*: a vertex of
the whole game that the subgame can lead to, but does not contain.
"""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exactssg.core.monitor import checkpoint
from exactssg.kernels.arrays import Array
from exactssg.kernels.components import CLOSED, strong_components
from exactssg.kernels.graphs import gathered, rows_in
from exactssg.solving.bounds.qualitative import Attractors, Mask
from proofs_check.kernel.game import MAX, Game
from proofs_check.kernel.numbers import Extended, NumberArray
from proofs_check.kernel.vectorized.arrays import offsets
from proofs_check.kernel.vectorized.graphs import ArrayGame
from proofs_check.reading.distributions import merge_branches


def components_from(game: ArrayGame, roots: NDArray[Any], stops: Mask) -> tuple[Array, Array]:
    """Return the strongly connected components that play from ``roots`` can reach before a stop.

    The first array lists their vertices, and each component comes after all those that it can reach. The
    second has the index in that list at which each component ends. ``stops`` is a mask of vertices.
    """
    first, low = gathered(game.first_branch.data, game.first_choice.data), stops * np.int32(CLOSED)
    order, ends = strong_components(first.data, game.targets.data, roots.astype(np.int32).data, low.data)
    return np.array(order, np.int32), np.array(ends, np.int32)


def rewards_of(game: ArrayGame) -> NumberArray[Array]:
    """Return the rewards of a game that has some."""
    assert game.rewards is not None
    return game.rewards


def as_fmpqs(numbers: Sequence[Extended]) -> Sequence[fmpq]:
    """Return the same numbers, typed as FLINT's rationals, which all finite numbers of the solver are."""
    return cast(Sequence[fmpq], numbers)


def keep_choices(game: ArrayGame, is_kept: Mask) -> ArrayGame:
    """Return the game with only the choices in a mask, and without rewards."""
    first_choice = offsets(is_kept)[game.first_choice].astype(np.int32)
    return with_choices(game, game.kinds, first_choice, np.flatnonzero(is_kept).astype(np.int32))


def with_choices(game: ArrayGame, kinds: Array, first_choice: Array, choices: Array) -> ArrayGame:
    """Return a game, without rewards, whose choices are copies of the listed ones.

    ``kinds`` and ``first_choice`` describe its vertices. The targets keep their numbers.
    """
    first_branch, branches = rows_in(game.first_branch.data, choices.data)
    probabilities = game.probabilities.with_arrays(lambda codes: gathered(codes.data, branches.data))
    targets = gathered(game.targets.data, branches.data)
    return Game(kinds, first_choice, first_branch, targets, probabilities, game.payoffs)


def owners_of(first: Array) -> Array:
    """Return each choice's vertex, from ``first_choice``, or each branch's choice, from ``first_branch``."""
    return np.repeat(np.arange(len(first) - 1, dtype=np.int32), np.diff(first))


def with_exit_sink(part: ArrayGame) -> ArrayGame:
    """Return a subgame as a whole game, whose exits all lead to a new last vertex: a sink that pays 0."""
    size = len(part.kinds)
    arrays = (
        np.append(part.kinds, 0),
        np.append(part.first_choice, part.first_choice[-1] + 1),
        np.append(part.first_branch, part.first_branch[-1] + 1),
        np.append(np.minimum(part.targets, size), size),
    )
    kinds, first_choice, first_branch, targets = (array.astype(np.int32) for array in arrays)
    table = part.probabilities.table
    probabilities = NumberArray(
        np.append(part.probabilities.codes, len(table)).astype(np.int32), [*table, fmpq(1)]
    )
    return Game(kinds, first_choice, first_branch, targets, probabilities, [fmpq(0)])


def end_components(game: ArrayGame, among: Mask) -> tuple[Mask, Array]:
    """Return the maximal end components that can be formed with the choices in the mask ``among``.

    The first result is a mask of the choices that are in one. The second numbers the vertices, keeping their
    order as far as it can, so that two share a number only if they are in the same component.
    """
    owners, size = owners_of(game.first_choice), len(game.kinds)
    inside = among & (game.kinds < 0)[owners]
    if not inside.any():
        return inside, np.arange(size, dtype=np.int32)
    graph = Attractors(game)
    while True:
        checkpoint("finding the end components")
        left = np.bincount(owners[inside], minlength=size).astype(np.int32)
        is_outside = graph.attractor(np.flatnonzero(left == 0), left, inside)[0]
        numbers, chosen = np.arange(size, dtype=np.int32), np.flatnonzero(inside)
        if not len(chosen):
            return inside, numbers
        part = keep_choices(game, inside)
        order, ends = components_from(part, np.flatnonzero(~is_outside), is_outside)
        numbers[order] = np.repeat(order[ends - 1], np.diff(ends, prepend=0))
        branches = owners_of(part.first_branch)
        leaving = branches[numbers[part.targets] != numbers[owners[chosen]][branches]]
        if not len(leaving):
            return inside, (np.cumsum(numbers == np.arange(size), dtype=np.int32) - 1)[numbers]
        inside[chosen[leaving]] = False


def quotient(
    game: ArrayGame, numbers: Array, usable: Mask, stoppers: Array
) -> tuple[ArrayGame, Array] | None:
    """Return the game in which vertices with equal ``numbers`` are merged into one vertex of MAX's.

    The game must end in a sink, as ``with_exit_sink`` makes it. Only the ``usable`` choices are kept, and
    each merged vertex in ``stoppers`` gets one more, which leads to the sink.

    The second result has each choice's number in the given game; a choice to stop has that of the sink's
    loop. Return None if some vertex would be left without a choice.
    """
    choices, size = np.flatnonzero(usable), int(numbers[-1])
    owners = np.concatenate([numbers[owners_of(game.first_choice)[choices]], stoppers, [size]])
    choices = np.append(choices, np.full(len(stoppers) + 1, len(usable)))
    counts = np.bincount(owners)
    if not counts.all():
        return None
    ordered = choices[np.argsort(owners, kind="stable")].astype(np.int32)
    kinds = np.append(np.full(size, MAX), 0).astype(np.int32)
    merge_branches = with_choices(game, kinds, offsets(counts).astype(np.int32), ordered)
    return merge_branches._replace(targets=numbers[merge_branches.targets].astype(np.int32)), ordered[:-1]


def choices_towards(game: ArrayGame, leaving: Array, inside: Mask) -> Array:
    """Return a choice for each vertex, such that play in an end component comes to its way out.

    The owner of a choice in ``leaving`` takes it. Any other vertex takes a choice in the mask ``inside`` that
    may bring play nearer to such an owner.
    """
    owners, needed = owners_of(game.first_choice)[leaving], np.ones(len(game.kinds), np.int32)
    needed[owners] = 0
    chosen = (
        Attractors(game).attractor(np.flatnonzero(needed == 0), needed, inside.copy())[1]
        if needed.any()
        else needed
    )
    chosen[owners] = leaving
    return chosen


def subgame(game: ArrayGame, order: Array, size: int = 0) -> tuple[ArrayGame, Array, Array]:
    """Return the subgame on the vertices in ``order``, and the old numbers of its vertices and choices.

    The old numbers of the vertices are followed by those of the exits. If ``game`` is itself a subgame,
    ``size`` must count its vertices and its exits. The result has no rewards.
    """
    first_choice, choices = rows_in(game.first_choice.data, order.data)
    first_branch, branches = rows_in(game.first_branch.data, choices.data)
    targets, is_exit = gathered(game.targets.data, branches.data), np.zeros(size or len(game.kinds), bool)
    is_exit[targets], is_exit[order] = True, False
    members = np.concatenate([order, np.flatnonzero(is_exit)], dtype=np.int32)
    numbers = np.empty(len(is_exit), np.int32)
    numbers[members] = np.arange(len(members), dtype=np.int32)
    probabilities = game.probabilities.with_arrays(lambda codes: gathered(codes.data, branches.data))
    renumbered = gathered(numbers.data, targets.data)
    part = Game(game.kinds[order], first_choice, first_branch, renumbered, probabilities, game.payoffs)
    return part, members, choices


class Distributions:
    """Gives the distribution of each choice as tuples, for the exact solver.

    ``numbers`` renumbers the vertices. Choices with equal probabilities share one tuple of them.
    """

    def __init__(self, game: ArrayGame, numbers: Array) -> None:
        self._first_branch, self._targets = game.first_branch.data, game.targets.data
        self._probability_indices = game.probabilities.codes.data
        self._probabilities, self._numbers = as_fmpqs(game.probabilities.table), numbers.data
        self._distributions: dict[bytes, tuple[fmpq, ...]] = {}

    def of(self, choice: int) -> tuple[tuple[int, ...], tuple[fmpq, ...]]:
        """Return a choice's distinct successors, by their new numbers, and their exact probabilities."""
        start, stop = self._first_branch[choice], self._first_branch[choice + 1]
        indices = self._probability_indices[start:stop]
        key = indices.tobytes()
        weights = self._distributions.get(key)
        if weights is None:
            weights = self._distributions[key] = tuple([self._probabilities[index] for index in indices])
        arcs = tuple(map(self._numbers.__getitem__, self._targets[start:stop]))
        return (arcs, weights) if len(set(arcs)) == len(arcs) else merge_branches(arcs, weights)
