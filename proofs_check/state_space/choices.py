"""The choices of many states: ``Interpreter.step``, from their moves and outcomes."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from proofs_check.frontends.prism.interpreter import Interpreter
from proofs_check.kernel.vectorized.arrays import Array, offsets, ranges, runs
from proofs_check.state_space.outcomes import Doubt, Probabilities, Updater
from proofs_check.state_space.states import States, keys_of, located_in


class Part(NamedTuple):
    """The steps of some states. A choice's branches lead to distinct states, in increasing order."""

    owners: Array  # by state
    deadlocks: Array
    choice_counts: Array
    actions: Array  # by choice
    branch_counts: Array
    targets: Array  # by branch
    probability_indices: Array
    rescaled: int


class Chooser:
    def __init__(self, system: Interpreter, states: States, probabilities: Probabilities) -> None:
        self._states, self._probabilities, self._is_chain = states, probabilities, system.kind == "dtmc"
        self._updater, actions = Updater(system, states.layout, probabilities), system.model.actions
        self._owners = np.array([-1, *(-1 if owner is None else owner for _, owner in actions.values())])
        # Equal outcomes under one label, or under none, make one choice.
        self._labels = np.array([0, *(0 if name[:3] == "[] " else x for x, name in enumerate(actions, 1))])

    def part(self, block: slice) -> Part:
        """Raises ``Doubt`` unless it is sure of every state."""
        moves, (move, words, shares, rescaled) = self._updater.outcomes(self._states.words[:, block])
        targets, is_listed = located_in(self._states.keys, keys_of(words))
        if not is_listed.all():
            raise Doubt
        first, counts = runs(moves.states)
        deadlocks, nothing = moves.actions[first] == 0, np.zeros_like(first)
        if self._is_chain:  # chance picks among the moves, uniformly
            distinct, places = np.unique(counts, return_inverse=True)
            chances = np.array([self._probabilities.of(Fraction(1, count)) for count in distinct.tolist()])
            shares = self._probabilities.times(shares, chances[places][states := moves.states[move]])
            return Part(
                nothing,
                deadlocks,
                nothing + 1,
                nothing,
                *added_up(self._probabilities, states, targets, shares),
                rescaled,
            )
        owners = self._owners[moves.actions]
        owner = np.maximum.reduceat(owners, first)
        if ((owners >= 0) & (owners != owner[moves.states])).any() or ((owner < 0) & (counts > 1)).any():
            raise Doubt
        sizes, targets, shares = added_up(self._probabilities, move, targets, shares)
        actions, rivals = moves.actions, moves.states << 32 | self._labels[moves.actions]
        if not (is_kept := ~_repeated(rivals, sizes, targets << 31 | shares)).all():
            kept, counts = np.repeat(is_kept, sizes), np.add.reduceat(is_kept, first, dtype=np.int64)
            actions, sizes, targets, shares = actions[is_kept], sizes[is_kept], targets[kept], shares[kept]
        return Part(np.maximum(owner, 0), deadlocks, counts, actions, sizes, targets, shares, rescaled)


def added_up(
    probabilities: Probabilities, choices: Array, targets: Array, shares: Array
) -> tuple[Array, Array, Array]:
    """How many branches each choice has, and their targets and shares."""
    order = np.argsort(keys := choices << 32 | targets, kind="stable")
    keys, shares = keys[order], shares[order]
    starts, counts = runs(keys)
    keys, sums, open_ones = keys[starts], shares[starts], np.flatnonzero(counts > 1)
    for place in range(1, counts.max()):
        open_ones = open_ones[counts[open_ones] > place]
        sums[open_ones] = probabilities.plus(sums[open_ones], shares[starts[open_ones] + place])
    return runs(keys >> 32)[1], keys & 2**32 - 1, sums


def _repeated(rivals: Array, sizes: Array, branches: Array) -> Array:
    """Which choices have the same branches as an earlier one in their run of rivals."""
    first, is_repeated = offsets(sizes), np.zeros(len(rivals), bool)
    later, distance = np.flatnonzero(rivals[1:] == rivals[:-1]) + 1, 1
    while len(later):
        earlier = later - distance
        alike = later[(sizes[later] == sizes[earlier]) & (branches[first[later]] == branches[first[earlier]])]
        own, owners = ranges(first[alike], sizes[alike])
        differs = np.zeros(len(alike), bool)
        differs[owners[branches[own] != branches[own - (first[alike] - first[alike - distance])[owners]]]] = (
            True
        )
        is_repeated[alike[~differs]] = True
        distance += 1
        later = later[(later >= distance) & ~is_repeated[later]]
        later = later[rivals[later] == rivals[later - distance]]
    return is_repeated
