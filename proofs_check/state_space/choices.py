"""Compute the choices of many states from their moves and outcomes: a vectorized ``Interpreter.step``."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from proofs_check.frontends.prism.interpreter import Interpreter
from proofs_check.kernel.vectorized.arrays import Array, offsets, ranges, runs
from proofs_check.state_space.outcomes import NeedsInterpreter, Probabilities, Updater
from proofs_check.state_space.states import States, find_sorted, keys_of


class BlockChoices(NamedTuple):
    """The choices of consecutive states. A choice's branches lead to distinct states, in increasing order."""

    owners: Array  # by state
    deadlocks: Array  # by state
    choice_counts: Array  # by state
    actions: Array  # by choice
    branch_counts: Array  # by choice
    targets: Array  # by branch
    probability_indices: Array  # by branch
    rescaled: int  # how many distributions did not sum to 1


class Chooser:
    """Computes the choices of blocks of listed states, for a model in the PRISM language."""

    def __init__(self, system: Interpreter, states: States, probabilities: Probabilities) -> None:
        self._states = states
        self._probabilities = probabilities
        self._is_chain = system.kind == "dtmc"
        self._updater = Updater(system, states.layout, probabilities)
        # Both arrays are indexed by action, from 1; index 0 is a deadlock's self-loop. -1 means no owner.
        actions = system.model.actions
        self._owners = np.array([-1, *(-1 if owner is None else owner for _, owner in actions.values())])
        # Moves with equal distributions make one choice if they have the same label, or both have none (0).
        labels = (0 if name[:3] == "[] " else number for number, name in enumerate(actions, 1))
        self._labels = np.array([0, *labels])

    def part(self, block: slice) -> BlockChoices:
        """Return the choices of a block of states.

        It raises ``NeedsInterpreter`` if a successor is not listed, a state has no single owner, or an update
        may fail.
        """
        moves, (move, words, indices, rescaled) = self._updater.outcomes(self._states.words[:, block])
        targets, is_listed = find_sorted(self._states.keys, keys_of(words))
        if not is_listed.all():
            raise NeedsInterpreter
        first_move, counts = runs(moves.states)
        deadlocks = moves.actions[first_move] == 0

        if self._is_chain:  # each state has one choice, which picks among its moves uniformly
            distinct, groups = np.unique(counts, return_inverse=True)
            weights = np.array([self._probabilities.of(Fraction(1, count)) for count in distinct.tolist()])
            sources = moves.states[move]
            indices = self._probabilities.times(indices, weights[groups][sources])
            sizes, targets, indices = merge_branches(self._probabilities, sources, targets, indices)
            zeros = np.zeros_like(first_move)
            return BlockChoices(zeros, deadlocks, zeros + 1, zeros, sizes, targets, indices, rescaled)

        move_owners = self._owners[moves.actions]
        owners = np.maximum.reduceat(move_owners, first_move)
        has_two_owners = ((move_owners >= 0) & (move_owners != owners[moves.states])).any()
        if has_two_owners or ((owners < 0) & (counts > 1)).any():
            raise NeedsInterpreter
        sizes, targets, indices = merge_branches(self._probabilities, move, targets, indices)
        actions = moves.actions
        groups = moves.states << 32 | self._labels[moves.actions]
        is_kept = ~_repeated(groups, sizes, targets << 31 | indices)
        if not is_kept.all():
            is_branch_kept = np.repeat(is_kept, sizes)
            counts = np.add.reduceat(is_kept, first_move, dtype=np.int64)
            actions, sizes = actions[is_kept], sizes[is_kept]
            targets, indices = targets[is_branch_kept], indices[is_branch_kept]
        return BlockChoices(
            np.maximum(owners, 0), deadlocks, counts, actions, sizes, targets, indices, rescaled
        )


def merge_branches(
    probabilities: Probabilities, choices: Array, targets: Array, probability_indices: Array
) -> tuple[Array, Array, Array]:
    """Merge the branches that have the same choice and target, adding their probabilities.

    Return the number of branches of each choice, and their targets and probability indices, sorted by choice
    and then by target.
    """
    keys = choices << 32 | targets
    order = np.argsort(keys, kind="stable")
    keys, probability_indices = keys[order], probability_indices[order]
    starts, counts = runs(keys)
    keys, sums = keys[starts], probability_indices[starts]
    unfinished = np.flatnonzero(counts > 1)
    for term in range(1, counts.max()):
        unfinished = unfinished[counts[unfinished] > term]
        addends = probability_indices[starts[unfinished] + term]
        sums[unfinished] = probabilities.plus(sums[unfinished], addends)
    return runs(keys >> 32)[1], keys & (2**32 - 1), sums


def _repeated(groups: Array, sizes: Array, branches: Array) -> Array:
    """Return a mask of the choices that have the same branches as an earlier choice of their group.

    A group is a run of equal items in ``groups``. ``sizes`` counts each choice's branches, and ``branches``
    encodes each branch as one integer. Each round compares choices that are ``distance`` apart.
    """
    first = offsets(sizes)
    is_repeated = np.zeros(len(groups), bool)
    later = np.flatnonzero(groups[1:] == groups[:-1]) + 1
    distance = 1
    while len(later):
        earlier = later - distance
        # Compare in full only the pairs that agree in size and in their first branch.
        alike = later[(sizes[later] == sizes[earlier]) & (branches[first[later]] == branches[first[earlier]])]
        positions, pairs = ranges(first[alike], sizes[alike])
        counterparts = positions - (first[alike] - first[alike - distance])[pairs]
        differs = np.zeros(len(alike), bool)
        differs[pairs[branches[positions] != branches[counterparts]]] = True
        is_repeated[alike[~differs]] = True
        distance += 1
        later = later[(later >= distance) & ~is_repeated[later]]
        later = later[groups[later] == groups[later - distance]]
    return is_repeated
