"""A model's state space in flat arrays: states, their choices, and each choice's branches."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from exactssg.kernels.arrays import Array
from proofs_check.language.expressions import State

Outcomes = Mapping[int, Fraction]
Column = tuple[NDArray[Any], Sequence[Any]]  # for each state a place, and the values in those places


class Valuations(Protocol):
    def row(self, state: int) -> State: ...

    def column(self, slot: int) -> Column: ...


def column_of(cells: Sequence[Any]) -> Column:
    places = {value: place for place, value in enumerate(dict.fromkeys(cells))}
    return np.fromiter(map(places.__getitem__, cells), np.int32, len(cells)), list(places)


@dataclass
class Listed:
    """Valuations that are kept as they come."""

    rows: Sequence[State]

    def row(self, state: int) -> State:
        return self.rows[state]

    def column(self, slot: int) -> Column:
        return column_of([row[slot] for row in self.rows])


@dataclass
class Space:
    """State ``s`` has the choices from ``first_choice[s]`` up to ``first_choice[s + 1]``, and likewise a
    choice has branches. These lead to distinct states, with positive probabilities.
    """

    valuations: Valuations  # in increasing order
    initial: list[int]
    deadlocks: Sequence[int]  # each has been given a self-loop
    owners: Array
    first_choice: Array
    actions: Array  # positions in action_names
    first_branch: Array
    targets: Array
    shares: Array  # positions in probabilities
    action_names: list[str]
    probabilities: list[Fraction]
    rescaled: int = 0  # how many distributions did not sum to 1
    rationalized: int = 0  # how many probabilities were read as a simpler fraction

    def __len__(self) -> int:
        return len(self.owners)

    def choices(self, state: int) -> list[tuple[str, Outcomes]]:
        found: list[tuple[str, Outcomes]] = []
        for choice in range(*self.first_choice[state : state + 2].tolist()):
            branches = slice(*self.first_branch[choice : choice + 2].tolist())
            shares = map(self.probabilities.__getitem__, self.shares[branches].tolist())
            found.append(
                (self.action_names[self.actions[choice]], dict(zip(self.targets[branches].tolist(), shares)))
            )
        return found


def space_of(
    rows: Sequence[State],
    initial: list[int],
    deadlocks: Sequence[int],
    owners: Sequence[int],
    choices: Iterable[Iterable[tuple[str, Outcomes]]],
) -> Space:
    """From each state's choices."""
    names: dict[str, int] = {}
    numbers: dict[Fraction, int] = {}
    first_choice, actions, first_branch, shares = [0], [], [0], list[int]()
    targets: list[int] = []
    for own in choices:
        for action, outcomes in own:
            actions.append(names.setdefault(action, len(names)))
            targets += outcomes
            shares += (numbers.setdefault(share, len(numbers)) for share in outcomes.values())
            first_branch.append(len(targets))
        first_choice.append(len(actions))
    arrays = [np.array(x, np.int32) for x in (owners, first_choice, actions, first_branch, targets, shares)]
    return Space(Listed(rows), initial, deadlocks, *arrays, list(names), list(numbers))  # type: ignore[arg-type,call-arg]
