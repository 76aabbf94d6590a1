"""Derive a model's whole transition graph from the model and an untrusted list of its states.

The checker computes every choice itself. It accepts the list only if it holds the model's roots (the states
from which exploration starts), every successor of a listed state, and nothing that the roots do not reach.
"""

from contextlib import suppress
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

import numpy as np

from proofs_check.errors import Stopped
from proofs_check.flaws import Flawed
from proofs_check.frontends.explicit.tabulated import Tabulated
from proofs_check.frontends.prism.expressions import State
from proofs_check.frontends.prism.interpreter import Interpreter
from proofs_check.frontends.systems import System
from proofs_check.kernel.numbers import NumberArray
from proofs_check.kernel.progress import Tick
from proofs_check.kernel.vectorized.arrays import Array, Numbering, in_blocks, offsets
from proofs_check.kernel.vectorized.graphs import reachable
from proofs_check.state_space.choices import BlockChoices, Chooser
from proofs_check.state_space.outcomes import NeedsInterpreter, Probabilities
from proofs_check.state_space.plain import StateSpace, number_of, unreachable_state
from proofs_check.state_space.states import States
from proofs_check.state_space.tabulated import TableChooser, lists_just

_FEW_STATES = 32  # for so few, numpy's calls cost more than they save
_MAX_TRANSITIONS = 2**31 - 1


@dataclass(frozen=True, eq=False)
class Graph(StateSpace[Array]):
    """A state space on numpy, whose arrays are read-only."""

    states: States
    derived: dict[object, Any] = field(default_factory=dict)  # caches what is worked out from it


def derive(system: System, states: States, tick: Tick = lambda _: None) -> Graph:
    """Return the transition graph of a model over the listed states.

    Raise ``Flawed`` unless the list is exactly the model's states, in increasing order.
    """
    if not len(states) or (states.keys[1:] <= states.keys[:-1]).any():
        raise Flawed("the states are not listed once each, in increasing order", None, "order")
    deriver = _Deriver(system, states)
    all_are_roots = isinstance(deriver.chooser, TableChooser)  # every state of a table is a root
    roots = [] if all_are_roots else list(map(deriver.number, system.roots))

    blocks = in_blocks(deriver.parts, len(states), tick, "deriving the model's states")
    *columns, rescaled = map(list, zip(*(part for parts in blocks for part in parts)))
    del blocks
    if sum(map(len, columns[-1])) > _MAX_TRANSITIONS:
        raise Stopped(f"the model has over {_MAX_TRANSITIONS:,} transitions, the limit")
    # Popping a column frees its pieces as soon as they are joined.
    owners, deadlocks, choice_counts, actions, branch_counts, targets, probability_indices = (
        np.concatenate(columns.pop(0)) for _ in range(7)
    )
    first_choice = offsets(choice_counts).astype(np.int32)
    first_branch = offsets(branch_counts).astype(np.int32)

    if not all_are_roots:
        is_reached = reachable(first_branch[first_choice], targets, roots, tick=tick)
        if not is_reached.all():
            raise unreachable_state(system, states.row(int(is_reached.argmin())))

    # Drop the probabilities that were only intermediate results.
    is_used = np.zeros(len(deriver.probabilities), bool)
    is_used[probability_indices] = True
    probability_indices = (np.cumsum(is_used, dtype=np.int32) - 1)[probability_indices]
    probabilities = NumberArray(probability_indices, tuple(compress(deriver.probabilities, is_used)))

    arrays = owners, deadlocks.astype(bool), first_choice, actions, first_branch, targets
    for array in (*arrays, probabilities.codes, states.words):
        array.flags.writeable = False
    initial = sorted(map(deriver.number, system.initial_states))
    return Graph(system, states, initial, *arrays, probabilities, tuple(deriver.actions), sum(rescaled))


class _Deriver:
    """Computes the choices of blocks of states: vectorized where possible, and else one state at a time."""

    def __init__(self, system: System, states: States) -> None:
        self._system = system
        self._states = states
        self.probabilities = Probabilities()
        self.actions = Numbering([""])
        self.chooser: Chooser | TableChooser | None = None
        if isinstance(system, Interpreter):
            self.actions = Numbering(["", *system.model.actions])
            self.chooser = Chooser(system, states, self.probabilities)
        elif isinstance(system, Tabulated) and lists_just(system, states):
            self.chooser = TableChooser(system, self.actions, self.probabilities)

    def parts(self, block: slice) -> list[BlockChoices]:
        """Return the choices of a block of states, in one or more consecutive parts.

        A block that the vectorized code cannot decide is halved until it is small. Then the model's own
        ``step`` takes over, and words any error.
        """
        part = None
        if self.chooser:
            with suppress(NeedsInterpreter):
                part = self.chooser.part(block)
            if part is None and block.stop - block.start > _FEW_STATES:
                middle = (block.start + block.stop) // 2
                return self.parts(slice(block.start, middle)) + self.parts(slice(middle, block.stop))
        *arrays, rescaled = part or self._by_steps(block)
        return [BlockChoices._make([*(np.asarray(array, np.int32) for array in arrays), rescaled])]

    def _by_steps(self, block: slice) -> BlockChoices:
        """Return the choices of a block of states, by calling the model's ``step`` on each state."""
        columns: list[list[int]] = [[] for _ in range(7)]
        owners, deadlocks, choice_counts, actions, branch_counts, targets, probability_indices = columns
        rescaled = 0
        for step in map(self._system.step, self._states.layout.unpacked(self._states.words[:, block])):
            owners.append(step.owner)
            deadlocks.append(step.deadlock)
            choice_counts.append(len(step.choices))
            rescaled += step.rescaled
            for action, outcomes in step.choices:
                actions.append(self.actions.of(action))
                branch_counts.append(len(outcomes))
                for target in sorted(outcomes):
                    targets.append(self.number(target))
                    probability_indices.append(self.probabilities.of(outcomes[target]))
        return BlockChoices._make([*(np.asarray(column, np.int32) for column in columns), rescaled])

    def number(self, state: State) -> int:
        """Return the index in the list of a state that the model reaches. Raise ``Flawed`` if it has none."""
        return number_of(self._system, self._states, state)
