"""Work out which choice of a state an action in someone else's strategy means.

An action has one of three outcomes:

- It fits some of the state's choices.
- It is understood but *illegal*, which refutes the strategy. That is an action that the model has in other
  states only, an index beyond the state's choices, or any name in a state that enables nothing.
- It is not understood. That is an ``InputError``, since it says nothing about the strategy.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from exactssg.building.names import Names
from exactssg.core.errors import InputError
from exactssg.core.tables import cell_number
from proofs_check.errors import Unsupported, quote
from proofs_check.reading.rationals import as_fraction

RANDOMIZED = (
    "unsupported: a strategy that randomises is neither certified nor refuted; "
    "in Python, model.under({state: {action: probability}}).solve(property) gives its value"
)
_NUMERAL = re.compile(r"[-+]?[0-9.][-+0-9.,eE/]*")
_BOOLEANS = ("true", "false")
_INDEX_LIMIT = 10**18
_MOST_LISTED = 12  # actions in an error message


class Match(NamedTuple):
    """An action that is understood."""

    text: str  # the action, as a message shows it
    choices: list[int]  # the indices of the state's choices that fit; none if the action is illegal


def plain_python(item: object) -> object:
    """Return a numpy array as a list and a numpy scalar as a Python one. Anything else is unchanged.

    A pandas series becomes a dict, unless its index is 0, 1, …, since its order would then mean nothing.
    """
    if not hasattr(item, "tolist"):
        return item
    if hasattr(item, "to_dict") and hasattr(item, "index") and list(item.index) != [*range(len(item.index))]:
        if not item.index.is_unique:
            raise InputError("the index of this series lists a state twice")
        return item.to_dict()
    return item.tolist()


@lru_cache(maxsize=1024)
def number_in(text: str) -> Fraction | None:
    """Return the number that a text such as ``1``, ``1.0`` or ``1.000e+00`` spells, or None."""
    if _NUMERAL.fullmatch(text.strip()):
        with suppress(InputError):
            return as_fraction(cell_number(text.strip()))
    return None


class ActionMatcher:
    """Matches written actions with the choices of one model."""

    def __init__(self, names: Names) -> None:
        self._names, self._graph = names, names.graph
        self._is_known: dict[str, bool] = {}

    def match(self, state: int, action: object) -> Match | None:
        """Return the choices that an action in any form means, or None if it says "no move".

        The action may be a name, a number of any type, or ``{action: 1}``. None, NaN, ``-`` and -1 say
        "no move", unless the model has an action of that name.
        """
        action = plain_python(action)
        if action is None:
            return None
        if isinstance(action, Mapping):
            return self.match(state, _certain_action(action))
        if isinstance(action, list | tuple):
            return self._match_tuple(state, tuple(map(plain_python, action)))
        text = str(action)
        if self._names.has_names and text in self._actions_of(state):
            return self.match_name(state, text)
        if isinstance(action, bool) or (text.lower() in _BOOLEANS and not self._model_has(text)):
            return self._match_boolean(state, text)
        number = number_in(text)
        if number is not None:
            return self._match_number(state, number, text)
        if text.lower() in ("-", "nan") and not self._model_has(text):
            return None
        return self.match_name(state, text)

    def match_name(self, state: int, text: str) -> Match:
        """Return the choices that have this action, which may be followed by ``->`` and its outcomes."""
        choices = self._names.fitting(state, text)
        action = text.partition(" -> ")[0].strip()
        if not choices and not self._graph.deadlocks[state]:
            only_outcomes_differ = bool(self._names.fitting(state, action))
            if only_outcomes_differ or not self._model_has(action):
                raise self._unknown_action(state, text or "[]")
        return Match(text or "[]", choices)

    def match_index(self, state: int, index: int) -> Match:
        """Return the choice with this index, counted from 0 in PRISM's order."""
        is_in_range = 0 <= index < len(self._actions_of(state))
        return Match(f"choice number {index}", [index] if is_in_range else [])

    def is_terminal(self, state: int) -> bool:
        """Return whether this is a state without actions, in a model that was built in Python."""
        return self._names.has_names and self._actions_of(state) == [""]

    def could_be_policy(self, entries: list[object]) -> bool:
        """Return whether every entry is an int or a float that is an action, or an index, in some state."""
        most_choices = int(np.diff(self._graph.first_choice).max())
        if most_choices < 2:
            return False
        for entry in map(plain_python, entries):
            if isinstance(entry, bool) or not isinstance(entry, int | float):
                return False
            is_index = -1 <= entry < most_choices and entry % 1 == 0
            is_action = abs(entry) < _INDEX_LIMIT and number_in(str(entry)) in self._numeric_actions
            if not (is_index or is_action):
                return False
        return True

    def _match_number(self, state: int, number: Fraction, text: str) -> Match | None:
        """Read a number as an action if the state's actions are numbers, and otherwise as an index."""
        actions = self._actions_of(state) if self._names.has_names else []
        numbers = [number_in(action) for action in actions]
        if number in numbers:
            return Match(text, [choice for choice, other in enumerate(numbers) if other == number])
        is_action_elsewhere = number in self._numeric_actions
        if number == -1 and not is_action_elsewhere:
            return None
        is_index = number.denominator == 1 and 0 <= number < _INDEX_LIMIT
        has_numbers = any(other is not None for other in numbers)
        has_booleans = any(action.lower() in _BOOLEANS for action in actions)
        if is_index and not has_numbers and not has_booleans:
            if is_action_elsewhere and len(actions) > max(int(number), 1):
                cause = f"{text} could be a choice's number, or the action that other states have"
                raise InputError(f"{cause}; write the action's name")
            return self.match_index(state, int(number))
        actions_are_indices = set(numbers) == set(range(len(numbers)))
        if is_action_elsewhere or (is_index and actions_are_indices):
            return Match(text, [])
        raise self._unknown_action(state, text)

    def _match_boolean(self, state: int, text: str) -> Match:
        """Read true or false as the action of that name. True is never taken for 1."""
        if self._names.has_names and self._model_has(text.capitalize()):
            return self.match_name(state, text.capitalize())
        raise InputError(f"expected an action, or a choice's number, found {text.lower()}")

    def _match_tuple(self, state: int, action: tuple[object, ...]) -> Match:
        """Read a sequence as an action that is a tuple. It may otherwise be a row of probabilities."""
        if self._names.has_names and self._model_has(str(action)):
            return self.match_name(state, str(action))
        raise Unsupported(f"{RANDOMIZED}. Give one action for each state, and not a list")

    def _actions_of(self, state: int) -> list[str]:
        """Return the name of the action of each of a state's choices."""
        first, stop = self._graph.first_choice[state : state + 2].tolist()
        return [self._graph.action_names[index] for index in self._graph.actions[first:stop].tolist()]

    def _model_has(self, action: str) -> bool:
        """Return whether some state has this action."""
        if action not in self._is_known:
            self._is_known[action] = any(self._names.fitting(state, action) for state in self._sample_states)
        return self._is_known[action]

    @cached_property
    def _sample_states(self) -> list[int]:
        """Return one state for each action of the model. The loop that a deadlock is given is no action."""
        graph = self._graph
        state_of_choice = np.repeat(np.arange(len(graph)), np.diff(graph.first_choice))
        is_real = ~np.asarray(graph.deadlocks, bool)[state_of_choice]
        _, first_uses = np.unique(graph.actions[is_real], return_index=True)
        return sorted(set(state_of_choice[is_real][first_uses].tolist()))

    @cached_property
    def _numeric_actions(self) -> set[Fraction]:
        """Return the actions that are numbers. Only a model that was built in Python has any."""
        numbers = map(number_in, self._graph.action_names if self._names.has_names else ())
        return {number for number in numbers if number is not None}

    def _unknown_action(self, state: int, text: str) -> InputError:
        """Return the error for an action that is not understood, which lists those of the state."""
        actions = [str(action) for action in self._names.actions(state)]
        if len(actions) > _MOST_LISTED:
            actions[_MOST_LISTED:] = ["…"]
        shown = text if len(text) <= 200 else quote(text)
        listed = ", ".join(actions)
        return InputError(f"state {self._names.describe(state)} has no {shown}; there are: {listed}")


def _certain_action(distribution: Mapping[object, object]) -> object:
    """Return the action that has probability 1 while all others have 0, or raise ``Unsupported``."""
    probabilities = {action: number_in(str(p)) for action, p in distribution.items()}
    possible = [action for action, probability in probabilities.items() if probability != 0]
    if len(possible) != 1 or probabilities[possible[0]] != 1:
        raise Unsupported(RANDOMIZED)
    return possible[0]
