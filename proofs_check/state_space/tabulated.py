"""Read the choices of many states from an exported model's table: a vectorized ``Tabulated.step``."""

from fractions import Fraction

import numpy as np

from proofs_check.frontends.explicit.tabulated import Tabulated
from proofs_check.kernel.vectorized.arrays import Array, Numbering, ranges
from proofs_check.kernel.vectorized.means import whole_weights
from proofs_check.state_space.choices import BlockChoices, merge_branches
from proofs_check.state_space.outcomes import ZERO, NeedsInterpreter, Probabilities
from proofs_check.state_space.states import States


def lists_just(system: Tabulated, states: States) -> bool:
    """Return whether the listed states are exactly the table's states, in the table's order."""
    columns = np.arange(len(system.table.owners)), *map(np.asarray, system.columns[1:])
    return all(
        np.array_equal(states.layout.column(states.words, slot), column)
        for slot, column in enumerate(columns)
    )


class TableChooser:
    """Computes the choices of blocks of states, for a model that is given as a table."""

    def __init__(self, system: Tabulated, actions: Numbering, probabilities: Probabilities) -> None:
        table = system.table
        self._normalize = system.normalize
        self._probabilities = probabilities
        self._owners, self._deadlocks = np.asarray(table.owners), np.asarray(table.deadlocks)
        self._first_choice, self._first_branch = (
            np.asarray(table.first_choice),
            np.asarray(table.first_branch),
        )
        self._targets, self._written = np.asarray(table.targets), np.asarray(table.probabilities.codes)
        self._written_actions = np.asarray(table.actions)
        self._actions = np.array(list(map(actions.of, table.action_names)))
        fractions = table.probabilities.fraction_table()
        self._probability_indices = np.array(list(map(probabilities.of, fractions)))
        self._is_negative = np.array([p.numerator < 0 for p in fractions])
        # Probabilities as integers over one denominator, so that numpy can add them exactly.
        self._weights, self._denominator = whole_weights(fractions)

    def part(self, block: slice) -> BlockChoices:
        """Return the choices of a block of states. Raise ``NeedsInterpreter`` if one is unusual."""
        first_choice = self._first_choice[block.start : block.stop + 1]
        first = self._first_branch[first_choice[0] : first_choice[-1] + 1]
        counts, sizes = np.diff(first_choice), np.diff(first)
        written = self._written[first[0] : first[-1]]
        targets = self._targets[first[0] : first[-1]]
        if min(counts.min(), sizes.min()) < 1 or self._is_negative[written].any():
            raise NeedsInterpreter
        if not 0 <= targets.min() <= targets.max() < len(self._owners):
            raise NeedsInterpreter
        sums = np.add.reduceat(self._weights[written], first[:-1] - first[0])
        indices = self._probability_indices[written]
        unnormalized = np.flatnonzero(sums != self._denominator)
        if len(unnormalized):
            if not self._normalize or not sums[unnormalized].all():
                raise NeedsInterpreter
            branches, origins = ranges(first[unnormalized] - first[0], sizes[unnormalized])
            indices[branches] = self._probabilities.times(
                indices[branches], self._rescaling_factors(sums[unnormalized])[origins]
            )
        kept = np.flatnonzero(indices != ZERO)
        choices = np.repeat(np.arange(len(sizes)), sizes)[kept]
        return BlockChoices(
            self._owners[block],
            self._deadlocks[block],
            counts,
            self._actions[self._written_actions[first_choice[0] : first_choice[-1]]],
            *merge_branches(self._probabilities, choices, targets[kept], indices[kept]),
            len(unnormalized),
        )

    def _rescaling_factors(self, sums: Array) -> Array:
        """Return the probability index of the factor that rescales each of these sums of weights to 1."""
        return np.array(
            [self._probabilities.of(Fraction(self._denominator, total)) for total in sums.tolist()]
        )
