"""A model's whole graph, derived by the judge. Whoever listed the states is not trusted.

The list must hold the model's roots and every successor, and nothing that the roots do not lead to.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import compress
from typing import Any

import numpy as np

from proofs_check.errors import Stopped
from proofs_check.frontends.explicit.tabulated import Tabulated
from proofs_check.frontends.prism.expressions import State
from proofs_check.frontends.prism.interpreter import Interpreter
from proofs_check.frontends.systems import System
from proofs_check.kernel.vectorized.arrays import (
    BLOCK,
    Array,
    Numbering,
    Tick,
    in_blocks,
    offsets,
    ranges,
    runs,
)
from proofs_check.state_space.choices import Chooser, Part
from proofs_check.state_space.outcomes import Doubt, Probabilities
from proofs_check.state_space.states import States
from proofs_check.state_space.tabulated import TableChooser, lists_just
from proofs_check.verdicts.results import Flawed

_FEW = 32  # states, for which numpy's calls cost more than they save
_LONGEST = 2**31 - 1


@dataclass(frozen=True)
class Graph:
    """State ``s`` has the choices from ``first_choice[s]`` up to ``first_choice[s + 1]``, and likewise a
    choice has branches. These lead to distinct states, with positive probabilities. No array can be written.
    """

    system: System
    states: States
    initial: Sequence[int]
    owners: Array
    deadlocks: Array  # each has been given a self-loop
    first_choice: Array
    actions: Array  # places in action_names
    first_branch: Array
    targets: Array
    probability_indices: Array  # places in probabilities
    action_names: Sequence[str]
    probabilities: Sequence[Fraction]
    rescaled: int  # how many distributions did not sum to 1
    derived: dict[object, Any] = field(default_factory=dict)  # rewards and rounds, so that each is done once

    def __len__(self) -> int:
        return len(self.owners)

    def describe(self, state: int) -> str:
        return self.system.describe(self.states.row(state))

    def choices(self, state: int) -> list[tuple[str, dict[int, Fraction]]]:
        found = []
        for choice in range(*self.first_choice[state : state + 2].tolist()):
            branches = slice(*self.first_branch[choice : choice + 2].tolist())
            shares = map(self.probabilities.__getitem__, self.probability_indices[branches].tolist())
            found.append(
                (self.action_names[self.actions[choice]], dict(zip(self.targets[branches].tolist(), shares)))
            )
        return found


def derive(system: System, states: States, tick: Tick = lambda _: None) -> Graph:
    """Raises ``Flawed`` unless these are just the system's states."""
    if not len(states) or (states.keys[1:] <= states.keys[:-1]).any():
        raise Flawed("the states are not listed once each, in increasing order", None, "order")
    deriver = _Deriver(system, states)
    is_whole = isinstance(deriver.chooser, TableChooser)  # every state of a table is a root
    roots = [] if is_whole else list(map(deriver.number, system.roots))
    parts = in_blocks(deriver.parts, len(states), tick, "deriving the model's states")
    *columns, rescaled = map(list, zip(*(part for own in parts for part in own)))
    del parts
    if sum(map(len, columns[-1])) > _LONGEST:
        raise Stopped(f"the model has over {_LONGEST:,} transitions, the limit")
    owners, deadlocks, choices, actions, branches, targets, shares = (
        np.concatenate(columns.pop(0)) for _ in range(7)
    )
    first_choice, first_branch = (offsets(counts).astype(np.int32) for counts in (choices, branches))
    if not is_whole and (stray := _unreached(first_branch[first_choice], targets, roots, tick)) is not None:
        raise Flawed(
            "it is listed, but the model does not reach it", system.describe(states.row(stray)), "unreachable"
        )
    is_used = np.zeros(len(deriver.probabilities), bool)  # others were only met on the way
    is_used[shares] = True
    used, shares = compress(deriver.probabilities, is_used), (np.cumsum(is_used, dtype=np.int32) - 1)[shares]
    arrays = owners, deadlocks.astype(bool), first_choice, actions, first_branch, targets, shares
    for array in (*arrays, states.words):
        array.flags.writeable = False
    initial = sorted(map(deriver.number, system.initial_states))
    return Graph(system, states, initial, *arrays, tuple(deriver.actions), tuple(used), sum(rescaled))


class _Deriver:
    def __init__(self, system: System, states: States) -> None:
        self._system, self._states, self.probabilities = system, states, Probabilities()
        self.actions = Numbering([""])
        self.chooser: Chooser | TableChooser | None = None
        if isinstance(system, Interpreter):
            self.actions = Numbering(["", *system.model.actions])
            self.chooser = Chooser(system, states, self.probabilities)
        elif isinstance(system, Tabulated) and lists_just(system, states):
            self.chooser = TableChooser(system, self.actions, self.probabilities)

    def parts(self, block: slice) -> list[Part]:
        """A block in doubt is halved, until the plain interpreter takes over, and words any error."""
        part = None
        if self.chooser:
            with suppress(Doubt):
                part = self.chooser.part(block)
            if part is None and block.stop - block.start > _FEW:
                middle = (block.start + block.stop) // 2
                return self.parts(slice(block.start, middle)) + self.parts(slice(middle, block.stop))
        *arrays, rescaled = part or self._by_steps(block)
        return [Part._make([*(np.asarray(array, np.int32) for array in arrays), rescaled])]

    def _by_steps(self, block: slice) -> Part:
        part, rescaled = Part([], [], [], [], [], [], [], 0), 0
        for step in map(self._system.step, self._states.layout.unpacked(self._states.words[:, block])):
            part.owners.append(step.owner)
            part.deadlocks.append(step.deadlock)
            part.choice_counts.append(len(step.choices))
            rescaled += step.rescaled
            for action, outcomes in step.choices:
                part.actions.append(self.actions.of(action))
                part.branch_counts.append(len(outcomes))
                for target in sorted(outcomes):
                    part.targets.append(self.number(target))
                    part.probability_indices.append(self.probabilities.of(outcomes[target]))
        return part._replace(rescaled=rescaled)

    def number(self, state: State) -> int:
        if (number := self._states.number(state)) is None:
            raise Flawed(
                "the model reaches it, but it is not listed", self._system.describe(state), "missing"
            )
        return number


def _unreached(first: Array, targets: Array, roots: list[int], tick: Tick) -> int | None:
    is_seen = np.zeros(len(first) - 1, bool)
    is_seen[roots] = True
    seen, starts, arcs, pending = is_seen.data, first.data, targets.data, list(roots)
    while pending:
        if len(pending) < _FEW:
            state = pending.pop()
            for target in arcs[starts[state] : starts[state + 1]]:
                if not seen[target]:
                    seen[target] = True
                    pending.append(target)
            continue
        front = np.array(pending)
        while len(front) >= _FEW:
            tick("checking that the model reaches each state")
            found = []
            for own in np.split(front, range(BLOCK, len(front), BLOCK)):
                later = targets[ranges(first[own], first[own + 1] - first[own])[0]]
                later = np.sort(later[~is_seen[later]])
                found.append(later[runs(later)[0]])
                is_seen[found[-1]] = True
            front = np.concatenate(found)
        pending = front.tolist()
    return None if is_seen.all() else int(is_seen.argmin())
