"""A model's state space, and its derivation state by state, which needs only the standard library."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Generic, Protocol

from proofs_check.errors import InputError
from proofs_check.flaws import Flawed
from proofs_check.frontends.prism.expressions import State
from proofs_check.frontends.prism.reward_structures import Structure
from proofs_check.frontends.systems import System
from proofs_check.kernel.game import plain
from proofs_check.kernel.numbers import Integers, IntegersT, NumberArray


class StateList(Protocol):
    """A model's states, numbered in increasing order."""

    def __len__(self) -> int: ...

    def row(self, number: int) -> State:
        """Return the state that has this number."""

    def number(self, state: State) -> int | None:
        """Return a state's number, or None if it is not listed."""


@dataclass(frozen=True, eq=False)
class StateSpace(Generic[IntegersT]):
    """A model's states, choices and branches, as the checker has derived them.

    State ``s`` has the choices from ``first_choice[s]`` up to ``first_choice[s + 1]``, and likewise a choice
    has branches. These lead to distinct states, in increasing order, with positive probabilities.
    """

    system: System
    states: StateList
    initial: Sequence[int]
    owners: IntegersT  # for each state, the player who chooses there
    deadlocks: IntegersT  # a mask of the states that had no choice, and have been given a self-loop
    first_choice: IntegersT
    actions: IntegersT  # for each choice, an index into action_names
    first_branch: IntegersT
    targets: IntegersT  # for each branch, the state that it leads to
    probabilities: NumberArray[IntegersT]  # for each branch, as a code into a table of fractions
    action_names: Sequence[str]
    rescaled: int  # how many distributions did not sum to 1

    def __len__(self) -> int:
        return len(self.owners)

    def describe(self, state: int) -> str:
        """Return the text that names the state with this number in a message."""
        return self.system.describe(self.states.row(state))

    def choices(self, state: int) -> list[tuple[str, dict[int, Fraction]]]:
        """Return a state's choices, each as its action's name and its distribution over state numbers."""
        found, codes, table = [], self.probabilities.codes, self.probabilities.fraction_table()
        for choice in range(self.first_choice[state], self.first_choice[state + 1]):
            branches = slice(self.first_branch[choice], self.first_branch[choice + 1])
            probabilities = map(table.__getitem__, codes[branches])
            distribution = dict(zip(plain(self.targets[branches]), probabilities))
            found.append((self.action_names[self.actions[choice]], distribution))
        return found


def number_of(system: System, states: StateList, state: State) -> int:
    """Return the number of a state that the model reaches. Raise ``Flawed`` if it is not listed."""
    number = states.number(state)
    if number is None:
        raise Flawed("the model reaches it, but it is not listed", system.describe(state), "missing")
    return number


def unreachable_state(system: System, state: State) -> Flawed:
    """Return the error for a listed state that is not the model's."""
    return Flawed("it is listed, but the model does not reach it", system.describe(state), "unreachable")


def derive_plainly(system: System, states: StateList) -> StateSpace[Integers]:
    """Return a model's state space. Raise ``Flawed`` unless the listed states are just the model's."""
    owners, deadlocks, actions, targets, indices = (array("i") for _ in range(5))
    first_choice, first_branch = array("i", [0]), array("i", [0])
    action_names: dict[str, int] = {}
    probabilities: dict[tuple[int, int], int] = {}
    rescaled, reached = 0, [number_of(system, states, root) for root in system.roots]
    for number in range(len(states)):
        try:
            step = system.step(states.row(number))
            outcomes = [
                sorted((number_of(system, states, state), p) for state, p in choice.outcomes.items())
                for choice in step.choices
            ]
        except (Flawed, InputError):
            _require_reachable(system, states, states.row(number))
            raise
        owners.append(step.owner)
        deadlocks.append(step.deadlock)
        rescaled += step.rescaled
        for choice, branches in zip(step.choices, outcomes):
            actions.append(action_names.setdefault(choice.action, len(action_names)))
            for target, probability in branches:
                targets.append(target)
                indices.append(probabilities.setdefault(probability.as_integer_ratio(), len(probabilities)))
            first_branch.append(len(targets))
        first_choice.append(len(actions))
    seen = set(reached)
    for number in reached:  # the list grows while we walk it
        for target in targets[first_branch[first_choice[number]] : first_branch[first_choice[number + 1]]]:
            if target not in seen:
                seen.add(target)
                reached.append(target)
    for number in range(len(states)):
        if number not in seen:
            raise unreachable_state(system, states.row(number))
    initial = sorted(number_of(system, states, state) for state in system.initial_states)
    arrays = owners, deadlocks, first_choice, actions, first_branch, targets
    by_branch = NumberArray(indices, [Fraction(*ratio) for ratio in probabilities])
    return StateSpace(system, states, initial, *arrays, by_branch, list(action_names), rescaled)


def _require_reachable(system: System, states: StateList, suspect: State) -> None:
    """Raise unless the model reaches a state through listed states.

    A fault in a state that it does not reach is the list's, and not the model's.
    """
    pending = list(system.roots)
    seen = set(pending)
    while pending and suspect not in seen:
        state = pending.pop()
        number_of(system, states, state)
        found = {target for choice in system.step(state).choices for target in choice.outcomes} - seen
        seen |= found
        pending += found
    if suspect not in seen:
        raise unreachable_state(system, suspect)


def plain_rewards(
    space: StateSpace[Integers], structure: Structure, by_choice: bool
) -> NumberArray[Integers]:
    """Return the reward of each state or, with ``by_choice``, of each choice, which includes its state's.

    The first number of the table is 0.
    """
    codes, table = array("i"), {Fraction(0): 0}
    for number in range(len(space)):
        state = space.states.row(number)
        try:
            amounts = [structure.in_state(state)]
            if by_choice:
                choices = space.actions[space.first_choice[number] : space.first_choice[number + 1]]
                actions = [space.action_names[action] for action in choices]
                amounts = [amounts[0] + amount for amount in structure.for_choices(state, actions)]
        except InputError as error:
            error.cause = f"state {space.describe(number)}: {error.cause}"
            raise
        codes.extend(table.setdefault(amount, len(table)) for amount in amounts)
    return NumberArray(codes, list(table))
