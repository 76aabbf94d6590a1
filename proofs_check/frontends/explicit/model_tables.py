"""A model that is given by listing it: an export, a saved model, or what a function or arrays gave."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from operator import mul
from typing import NamedTuple

from proofs_check.certificates.tables import Ints
from proofs_check.errors import InputError
from proofs_check.frontends.explicit.exports import Export, WrittenRewards
from proofs_check.frontends.explicit.rationalizing import simplest_readings
from proofs_check.reading.rationals import parse_rational


class RewardTable(NamedTuple):
    name: str | None
    amounts: Sequence[Fraction]
    of_states: Ints  # places in amounts
    of_choices: Ints
    varies: bool = False  # some choice's amount is the mean of several, by its outcomes
    of_branches: Ints = None  # those, if they are known. They are only shown


class ModelTable(NamedTuple):
    """State ``s`` has the choices from ``first_choice[s]`` up to ``first_choice[s + 1]``, and likewise a
    choice has branches. Neither range is empty. Whether the probabilities sum to 1 is yet to be seen.
    """

    players: list[str]  # an MDP has one, and a Markov chain none
    initial: Sequence[int]
    owners: Ints  # by state
    deadlocks: Ints
    first_choice: Ints
    actions: Ints  # places in action_names
    first_branch: Ints
    targets: Ints
    probability_indices: Ints  # places in probabilities
    action_names: Sequence[str]
    probabilities: Sequence[Fraction]
    variables: Mapping[str, tuple[str, Ints]]  # a type and a column for each
    labels: Mapping[str, Ints]
    rewards: Sequence[RewardTable] = ()
    names: Sequence[str] | None = None  # of the states, which otherwise go by their variables
    origin: str = "the export"  # for a verdict to name
    rationalized: int = 0  # how many of its numbers were read as simpler fractions
    storm_reads_it: bool = False


def table_of(export: Export, rationalize: bool) -> ModelTable:
    """As in PRISM, a state with no choice gets a self-loop."""
    if not export.initial:
        raise InputError("no state is initial")
    for state, own in enumerate(export.states):
        if len(own) > 1 and not 0 <= export.owners[state] < len(export.players):
            raise InputError("it has several choices, but no player owns it", f"state {state}")
        if not all(0 <= target < len(export.states) for _, to in own for target, _ in to):
            raise InputError(f"a transition leaves the {len(export.states)} states", f"state {state}")
    written = [share for own in export.states for _, to in own for _, share in to] if rationalize else []
    written += (x for own in export.rewards for part in (own.states, own.branches) for x in part.values())
    simpler = simplest_readings(set(written) if rationalize else ())
    read = cache(lambda x: simpler.get(x) or parse_rational(x))
    first_choice, actions, first_branch, targets, shares = [0], [], [0], [], []
    action_names, numbers = {"": 0}, dict[object, int]()
    for state, own in enumerate(export.states):
        for action, branches in own or [("", [(state, 1)])]:
            actions.append(action_names.setdefault(action, len(action_names)))
            for target, share in branches or [(state, 0)]:
                targets.append(target)
                shares.append(numbers.setdefault(share, len(numbers)))
            first_branch.append(len(targets))
        first_choice.append(len(actions))
    labels = {
        name: list(map(set(own).__contains__, range(len(export.states))))
        for name, own in export.labels.items()
    }
    marked, _ = labels.pop("deadlock", None), labels.pop("init", None)
    return ModelTable(
        export.players,
        export.initial,
        [max(owner, 0) for owner in export.owners],
        [not own or bool(marked and marked[state]) for state, own in enumerate(export.states)],
        first_choice,
        actions,
        first_branch,
        targets,
        shares,
        list(action_names),
        list(map(read, numbers)),
        {name: (_type_of(name, column), column) for name, column in export.variables.items()},
        labels,
        [_rewards(own, export, read) for own in export.rewards],
        export.names,
        "the export" if export.names is None else "the model's table",
        sum(x in simpler for x in written),
        export.storm_reads_it,
    )


def _rewards(written: WrittenRewards, export: Export, read: Callable[[object], Fraction]) -> RewardTable:
    places, of_choices, varies = dict[Fraction, int](), [], written.varies
    for state, own in enumerate(export.states):
        for choice, (_, branches) in enumerate(own or [("", [])]):
            shares = [read(share) for _, share in branches]
            amounts = [read(written.branches.get((state, choice, b), 0)) for b in range(len(shares))]
            varies |= len({amount for amount, share in zip(amounts, shares) if share}) > 1
            mean = Fraction(sum(map(mul, amounts, shares)), sum(shares) or 1)
            of_choices.append(places.setdefault(mean, len(places)))
    here = (read(written.states.get(state, 0)) for state in range(len(export.states)))
    of_states = [places.setdefault(amount, len(places)) for amount in here]
    return RewardTable(written.name, list(places), of_states, of_choices, varies)


def _type_of(name: str, column: Sequence[int]) -> str:
    if (types := set(map(type, column))) not in ({bool}, {int}):
        raise InputError(
            f"the variable {name} must be an integer in every state, or a boolean in every state"
        )
    if max(-min(column), max(column)) >= 2**63:
        raise InputError(f"the variable {name} does not fit in 64 bits")
    return "bool" if types == {bool} else "int"
