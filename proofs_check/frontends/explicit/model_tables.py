"""The table of a model: all its states, choices and branches, in flat arrays.

A *choice* is one action of one state, and a *branch* is one target of a choice with its probability.
Tables come from other tools' exports, from saved models, and from functions and arrays in Python.
"""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from operator import mul
from typing import NamedTuple

from proofs_check.errors import InputError
from proofs_check.frontends.explicit.parsed_models import ParsedModel, ParsedRewards
from proofs_check.frontends.explicit.rationalizing import simplest_readings
from proofs_check.kernel.numbers import Integers, NumberArray
from proofs_check.reading.rationals import as_fraction, parse_rational


class RewardTable(NamedTuple):
    """One reward structure. Its arrays share one table of fractions."""

    name: str | None
    of_states: NumberArray[Integers]
    of_choices: NumberArray[Integers]
    varies: bool = False  # some choice's reward is the mean of rewards that differ between its outcomes
    of_branches: NumberArray[Integers] | None = None  # those, if known: shown and saved, but not checked

    @staticmethod
    def from_codes(
        name: str | None,
        amounts: Sequence[Fraction],
        of_states: Integers,
        of_choices: Integers,
        varies: bool = False,
        of_branches: Integers | None = None,
    ) -> "RewardTable":
        """Return the structure whose arrays have these indices into ``amounts`` as their codes."""
        by_state, by_choice = NumberArray(of_states, amounts), NumberArray(of_choices, amounts)
        by_branch = None if of_branches is None else NumberArray(of_branches, amounts)
        return RewardTable(name, by_state, by_choice, varies, by_branch)


class ModelTable(NamedTuple):
    """A model in the layout of a sparse matrix.

    State ``s`` has the choices from ``first_choice[s]`` up to ``first_choice[s + 1]``, and choice ``c`` has
    the branches from ``first_branch[c]`` up to ``first_branch[c + 1]``. Neither range is empty. That the
    probabilities sum to 1 is not checked until the model's graph is derived.
    """

    players: list[str]  # an MDP has one, and a Markov chain needs none
    initial: Sequence[int]
    owners: Integers  # by state, an index into players
    deadlocks: Integers  # by state, true or false
    first_choice: Integers
    actions: Integers  # by choice, an index into action_names
    first_branch: Integers
    targets: Integers  # by branch
    probabilities: NumberArray[Integers]  # by branch, as a code into a table of fractions
    action_names: Sequence[str]
    variables: Mapping[str, tuple[str, Integers]]  # each one's type, and its value in every state
    labels: Mapping[str, Integers]  # each one's truth in every state
    rewards: Sequence[RewardTable] = ()
    names: Sequence[str] | None = None  # the states' names; without them, states go by their variables
    origin: str = "the export"  # what a verdict calls this table
    rationalized: int = 0  # how many of its numbers were read as simpler fractions
    storm_reads_it: bool = False  # if so, Storm numbers the states and choices as the table does
    kind: str | None = None  # "dtmc", "mdp" or "smg"; by default, what ``default_kind`` returns


def default_kind(table: ModelTable) -> str:
    """Return the type of a table that declares none: ``"dtmc"``, ``"mdp"`` or ``"smg"``.

    It follows from the number of players. A table with named states, which comes from Python or from a saved
    model, is also a Markov chain if no state has several choices.
    """
    has_one_choice_each = len(table.actions) == len(table.owners)
    if not table.players or (table.names is not None and has_one_choice_each):
        return "dtmc"
    return "mdp" if len(table.players) == 1 else "smg"


def table_of(model: ParsedModel, rationalize: bool) -> ModelTable:
    """Validate a parsed model and return its table. A state with no choice gets a self-loop, as in PRISM.

    With ``rationalize``, rounded decimals are read as the simplest fractions that print that way.
    """
    _validate(model)
    written = _written_numbers(model) if rationalize else []
    simpler = simplest_readings(set(written))

    @cache
    def read(number: object) -> Fraction:
        return simpler.get(number) or as_fraction(parse_rational(number))

    first_choice, actions, first_branch, targets, probability_indices = [0], [], [0], [], []
    action_indices = {"": 0}
    probabilities: dict[object, int] = {}  # the index of each, as it is written
    for state, choices in enumerate(model.states):
        for action, branches in choices or [("", [(state, 1)])]:
            actions.append(action_indices.setdefault(action, len(action_indices)))
            for target, probability in branches or [(state, 0)]:
                targets.append(target)
                probability_indices.append(probabilities.setdefault(probability, len(probabilities)))
            first_branch.append(len(targets))
        first_choice.append(len(actions))
    labels = {
        name: list(map(set(members).__contains__, range(len(model.states))))
        for name, members in model.labels.items()
        if name not in ("init", "deadlock")  # these two are built in
    }
    deadlocks = set(model.labels.get("deadlock", ()))
    return ModelTable(
        players=model.players,
        initial=model.initial,
        owners=[max(owner, 0) for owner in model.owners],
        deadlocks=[not choices or state in deadlocks for state, choices in enumerate(model.states)],
        first_choice=first_choice,
        actions=actions,
        first_branch=first_branch,
        targets=targets,
        probabilities=NumberArray(probability_indices, list(map(read, probabilities))),
        action_names=list(action_indices),
        variables={name: (_variable_type(name, values), values) for name, values in model.variables.items()},
        labels=labels,
        rewards=[_reward_table(structure, model, read) for structure in model.rewards],
        names=model.names,
        origin="the export" if model.names is None else "the model's table",
        rationalized=sum(number in simpler for number in written),
        storm_reads_it=model.storm_reads_it,
        kind=model.kind,
    )


def _validate(model: ParsedModel) -> None:
    """Raise ``InputError`` if no state is initial, a choice has no owner, or a target does not exist."""
    if not model.initial:
        raise InputError("no state is initial")
    for state, choices in enumerate(model.states):
        if len(choices) > 1 and not 0 <= model.owners[state] < len(model.players):
            raise InputError("it has several choices, but no player owns it", f"state {state}")
        if not all(0 <= target < len(model.states) for _, branches in choices for target, _ in branches):
            raise InputError(f"a transition leaves the {len(model.states)} states", f"state {state}")


def _written_numbers(model: ParsedModel) -> list[object]:
    """Return every probability and reward of the model as it is written, with repetitions."""
    numbers = [number for choices in model.states for _, branches in choices for _, number in branches]
    for structure in model.rewards:
        numbers += structure.states.values()
        numbers += structure.branches.values()
    return numbers


def _reward_table(
    structure: ParsedRewards, model: ParsedModel, read: Callable[[object], Fraction]
) -> RewardTable:
    """Return the table of a reward structure, in which a choice earns the mean of its branches' rewards."""
    indices: dict[Fraction, int] = {}

    def index_of(amount: Fraction) -> int:
        return indices.setdefault(amount, len(indices))

    of_choices, by_branch, varies = [], list[Fraction](), False
    for state, choices in enumerate(model.states):
        for choice, (_, branches) in enumerate(choices or [("", [])]):
            probabilities = [read(probability) for _, probability in branches]
            amounts = [read(structure.branches.get((state, choice, b), 0)) for b in range(len(branches))]
            varies |= len({amount for amount, probability in zip(amounts, probabilities) if probability}) > 1
            mean = Fraction(sum(map(mul, amounts, probabilities)), sum(probabilities) or 1)
            of_choices.append(index_of(mean))
            by_branch += amounts or [mean]  # the table gives every choice a branch
    of_states = [index_of(read(structure.states.get(state, 0))) for state in range(len(model.states))]
    of_branches = list(map(index_of, by_branch)) if varies and not structure.are_means else None
    return RewardTable.from_codes(
        structure.name, list(indices), of_states, of_choices, varies or structure.are_means, of_branches
    )


def _variable_type(name: str, values: Sequence[int]) -> str:
    """Return ``"bool"`` or ``"int"``. Raise ``InputError`` if the values mix both, or exceed 64 bits."""
    types = set(map(type, values))
    if types not in ({bool}, {int}):
        raise InputError(
            f"the variable {name} must be an integer in every state, or a boolean in every state"
        )
    if max(-min(values), max(values)) >= 2**63:
        raise InputError(f"the variable {name} does not fit in 64 bits")
    return "bool" if types == {bool} else "int"
