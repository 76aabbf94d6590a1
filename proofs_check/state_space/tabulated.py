"""The choices of many states of a model's table: ``Tabulated.step``, on its arrays."""

from fractions import Fraction

import numpy as np

from proofs_check.columns.reachability import whole_weights
from proofs_check.frontends.explicit.tabulated import Tabulated
from proofs_check.kernel.vectorized.arrays import Array, Numbering, ranges
from proofs_check.state_space.choices import Part, added_up
from proofs_check.state_space.outcomes import ZERO, Doubt, Probabilities
from proofs_check.state_space.states import States


def lists_just(system: Tabulated, states: States) -> bool:
    """Are these the table's states, in its order?"""
    columns = np.arange(len(system.table.owners)), *system.columns[1:]
    return all(np.array_equal(states.layout.column(states.words, x), own) for x, own in enumerate(columns))


class TableChooser:
    def __init__(self, system: Tabulated, actions: Numbering, probabilities: Probabilities) -> None:
        table, self._normalize, self._probabilities = system.table, system.normalize, probabilities
        names = (
            "owners",
            "deadlocks",
            "first_choice",
            "actions",
            "first_branch",
            "targets",
            "probability_indices",
        )
        self._table = table._replace(**{name: np.asarray(getattr(table, name)) for name in names})  # type: ignore[arg-type]
        self._actions = np.array(list(map(actions.of, table.action_names)))
        self._places = np.array(list(map(probabilities.of, table.probabilities)))
        self._is_negative = np.array([p.numerator < 0 for p in table.probabilities])
        self._weights, self._whole = whole_weights(table.probabilities)

    def part(self, block: slice) -> Part:
        """Raises ``Doubt`` unless it is sure of every state."""
        table = self._table
        first_choice = table.first_choice[block.start : block.stop + 1]
        first = table.first_branch[first_choice[0] : first_choice[-1] + 1]
        counts, sizes = np.diff(first_choice), np.diff(first)
        written, targets = (
            table.probability_indices[first[0] : first[-1]],
            table.targets[first[0] : first[-1]],
        )
        if min(counts.min(), sizes.min()) < 1 or self._is_negative[written].any():
            raise Doubt
        if not 0 <= targets.min() <= targets.max() < len(table.owners):
            raise Doubt
        sums, shares = np.add.reduceat(self._weights[written], first[:-1] - first[0]), self._places[written]
        if len(uneven := np.flatnonzero(sums != self._whole)):
            if not self._normalize or not sums[uneven].all():
                raise Doubt
            branches, owners = ranges(first[uneven] - first[0], sizes[uneven])
            shares[branches] = self._probabilities.times(
                shares[branches], self._factors(sums[uneven])[owners]
            )
        kept = np.flatnonzero(shares != ZERO)
        choices = np.repeat(np.arange(len(sizes)), sizes)[kept]
        return Part(
            table.owners[block],
            table.deadlocks[block],
            counts,
            self._actions[table.actions[first_choice[0] : first_choice[-1]]],
            *added_up(self._probabilities, choices, targets[kept], shares[kept]),
            len(uneven),
        )

    def _factors(self, sums: Array) -> Array:
        return np.array([self._probabilities.of(Fraction(self._whole, total)) for total in sums.tolist()])
