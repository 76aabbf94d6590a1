"""Parts of a flat game."""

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
from proofs_check.reading.distributions import merged


def components_from(game: ArrayGame, roots: NDArray[Any], stops: Mask) -> tuple[Array, Array]:
    """The vertices that play can reach before ``stops``, by components, sinks first; and where each ends."""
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


def keeping(game: ArrayGame, is_kept: Mask) -> ArrayGame:
    """With some of its choices."""
    first_choice = offsets(is_kept)[game.first_choice].astype(np.int32)
    return with_choices(game, game.kinds, first_choice, np.flatnonzero(is_kept).astype(np.int32))


def with_choices(game: ArrayGame, kinds: Array, first_choice: Array, choices: Array) -> ArrayGame:
    first_branch, branches = rows_in(game.first_branch.data, choices.data)
    probabilities = game.probabilities.with_arrays(lambda codes: gathered(codes.data, branches.data))
    targets = gathered(game.targets.data, branches.data)
    return Game(kinds, first_choice, first_branch, targets, probabilities, game.payoffs)


def owners_of(first: Array) -> Array:
    """Each choice's vertex, or each branch's choice."""
    return np.repeat(np.arange(len(first) - 1, dtype=np.int32), np.diff(first))


def closed(part: ArrayGame) -> ArrayGame:
    """A part that is laid out, with one more vertex for all its exits: a sink, with a loop."""
    size, firsts = len(part.kinds), (np.append(first, first[-1] + 1) for first in part[1:3])
    arrays = np.append(part.kinds, 0), *firsts, np.append(np.minimum(part.targets, size), size)
    kinds, first_choice, first_branch, targets = (array.astype(np.int32) for array in arrays)
    table = part.probabilities.table
    probabilities = NumberArray(
        np.append(part.probabilities.codes, len(table)).astype(np.int32), [*table, fmpq(1)]
    )
    return Game(kinds, first_choice, first_branch, targets, probabilities, [fmpq(0)])


def end_components(game: ArrayGame, among: Mask) -> tuple[Mask, Array]:
    """Which of these choices are in a maximal end component; and a numbering of the vertices, in their order
    as far as may be, in which just those of one component share a number.
    """
    owners, size = owners_of(game.first_choice), len(game.kinds)
    if not (inside := among & (game.kinds < 0)[owners]).any():
        return inside, np.arange(size, dtype=np.int32)
    graph = Attractors(game)
    while True:
        checkpoint("finding the end components")
        left = np.bincount(owners[inside], minlength=size).astype(np.int32)
        is_dead = graph.attract(np.flatnonzero(left == 0), left, inside)[0]
        numbers, chosen = np.arange(size, dtype=np.int32), np.flatnonzero(inside)
        if not len(chosen):
            return inside, numbers
        part = keeping(game, inside)
        order, ends = components_from(part, np.flatnonzero(~is_dead), is_dead)
        numbers[order] = np.repeat(order[ends - 1], np.diff(ends, prepend=0))
        branches = owners_of(part.first_branch)
        if not len(leaving := branches[numbers[part.targets] != numbers[owners[chosen]][branches]]):
            return inside, (np.cumsum(numbers == np.arange(size), dtype=np.int32) - 1)[numbers]
        inside[chosen[leaving]] = False


def quotient(
    game: ArrayGame, numbers: Array, usable: Mask, stoppers: Array
) -> tuple[ArrayGame, Array] | None:
    """Of a game that is ``closed``. Vertices with one number become one of MAX's, and some of those may stop.

    Also its choices' old numbers, where to stop is the sink's. None if a vertex is left without any.
    """
    choices, size = np.flatnonzero(usable), int(numbers[-1])
    owners = np.concatenate([numbers[owners_of(game.first_choice)[choices]], stoppers, [size]])
    choices = np.append(choices, np.full(len(stoppers) + 1, len(usable)))
    if not (counts := np.bincount(owners)).all():
        return None
    ordered = choices[np.argsort(owners, kind="stable")].astype(np.int32)
    kinds = np.append(np.full(size, MAX), 0).astype(np.int32)
    merged = with_choices(game, kinds, offsets(counts).astype(np.int32), ordered)
    return merged._replace(targets=numbers[merged.targets].astype(np.int32)), ordered[:-1]


def leading_to(game: ArrayGame, leaving: Array, inside: Mask) -> Array:
    """A choice for each vertex: one of those that leave, or one inside its end component that nears one."""
    owners, needs = owners_of(game.first_choice)[leaving], np.ones(len(game.kinds), np.int32)
    needs[owners] = 0
    chosen = (
        Attractors(game).attract(np.flatnonzero(needs == 0), needs, inside.copy())[1]
        if needs.any()
        else needs
    )
    chosen[owners] = leaving
    return chosen


def laid_out(game: ArrayGame, order: Array, size: int = 0) -> tuple[ArrayGame, Array, Array]:
    """The choices of these vertices; the old numbers of all vertices that they mention, and their own.

    ``size`` counts the game's exits too, if it is laid out itself.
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


class Outcomes:
    """A choice's outcomes as tuples, with the vertices renumbered. Equal distributions share one."""

    def __init__(self, game: ArrayGame, numbers: Array) -> None:
        self._first_branch, self._targets, self._shares = (
            game.first_branch.data,
            game.targets.data,
            game.probabilities.codes.data,
        )
        self._probabilities, self._numbers = as_fmpqs(game.probabilities.table), numbers.data
        self._distributions: dict[bytes, tuple[fmpq, ...]] = {}

    def of(self, choice: int) -> tuple[tuple[int, ...], tuple[fmpq, ...]]:
        start, stop = self._first_branch[choice], self._first_branch[choice + 1]
        shares = self._shares[start:stop]
        if (weights := self._distributions.get(key := shares.tobytes())) is None:
            weights = self._distributions[key] = tuple([self._probabilities[share] for share in shares])
        arcs = tuple(map(self._numbers.__getitem__, self._targets[start:stop]))
        return (arcs, weights) if len(set(arcs)) == len(arcs) else merged(arcs, weights)
