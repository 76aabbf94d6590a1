"""A model's table state by state, for the writers, and names that other tools accept."""

import re
import warnings
from collections.abc import Container, Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from exactssg.core.errors import InputWarning
from exactssg.core.monitor import checkpoint
from proofs_check.frontends.explicit.model_tables import ModelTable
from proofs_check.frontends.prism.tokens import KEYWORDS

# Those of PRISM or Storm, beyond our own.
_OTHER_WORDS = """A C E F Fc F0 G I P Pmax Pmin R Rmax Rmin S U W X and ceil clock csg deadlock endinvariant
endobservables endplayer endsystem filter floor formula func global invariant label log lts ma mod multi
nondeterministic observable observables of player popta pow prob probabilistic rate round stochastic stpg
system tptg"""
_RESERVED = KEYWORDS | set(_OTHER_WORDS.split())


class Choice(NamedTuple):
    action: str
    branches: list[tuple[int, Fraction]]
    rewards: list[Fraction]  # by structure


class Row(NamedTuple):
    number: int
    owner: int
    is_deadlock: bool
    labels: list[str]
    rewards: list[Fraction]
    choices: list[Choice]


def rows_of(table: ModelTable) -> Iterator[Row]:
    first_choice, first_branch, targets, shares, actions = (
        array.data
        for array in (
            table.first_choice,
            table.first_branch,
            table.targets,
            table.probability_indices,
            table.actions,
        )
    )
    for state, owner in enumerate(table.owners.tolist()):
        if not state & 0xFFF:
            checkpoint(f"writing the model: {state:,} of {len(table.owners):,} states")
        choices = [
            Choice(
                table.action_names[actions[choice]],
                [
                    (targets[x], table.probabilities[shares[x]])
                    for x in range(*first_branch[choice : choice + 2])
                ],
                [own.amounts[own.of_choices[choice]] for own in table.rewards],
            )
            for choice in range(*first_choice[state : state + 2])
        ]
        labels = [name for name, column in table.labels.items() if column[state]]
        here = [own.amounts[own.of_states[state]] for own in table.rewards]
        yield Row(state, owner, bool(table.deadlocks[state]), labels, here, choices)


def identifier(text: str, taken: Container[str], initial: str) -> str:
    """``initial`` goes before a name that does not start with a letter."""
    stem = re.sub("[^A-Za-z0-9_]+", "_", text).strip("_") if not re.fullmatch("[A-Za-z0-9_]+", text) else text
    stem = stem if stem[:1].isalpha() else initial + stem
    name, copies = stem, 1
    while name in taken or name in _RESERVED:
        name = f"{stem}_{(copies := copies + 1)}"
    return name


def identifiers(names: Iterable[str], what: str) -> dict[str, str]:
    """For names that a property may use, so a change is announced."""
    found = dict.fromkeys(names, "")
    for name in sorted(found, key=lambda name: identifier(name, (), what) != name):
        found[name] = identifier(name, found.values(), what)
        if found[name] != name:
            warnings.warn(f"the {what} {name!r} is written as {found[name]}", InputWarning, stacklevel=5)
    return found
