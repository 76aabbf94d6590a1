"""The table of a model that a function describes."""

import dataclasses
import inspect
import sys
from collections.abc import Callable, Hashable, Mapping, Sequence
from operator import attrgetter, itemgetter
from typing import Any

import numpy as np

from exactssg.building.floats import Numbers, Unreadable
from exactssg.building.python_models import ADVICE, NO_ACTION, Given, calling, marked, named, players_of
from exactssg.core.errors import InputError, Undecided
from exactssg.core.monitor import checkpoint
from exactssg.kernels.listing import Lister, Misshapen, Places
from proofs_check.errors import quote
from proofs_check.frontends.explicit.model_tables import ModelTable, RewardTable
from proofs_check.kernel.vectorized.arrays import Array

MOST_STATES = 5_000_000
_MOST_BYTES = 800  # for each state allowed. States that grow without end would fill the memory first
_STRIDE = 1024
_ADVICE = f"{ADVICE}; a dict keeps just one of two equal successors, and a list of pairs keeps both"


def given_by_function(
    initial: Any,
    choices: Callable[[Any], Any],
    player: Callable[[Any], Any] | None,
    labels: Any,
    rewards: Any,
    normalize: bool,
    most: int,
) -> Given:
    labels, rewards = named(labels, "labels"), named(rewards, "rewards", "reward")
    starts = list(initial) if isinstance(initial, list | set) else [initial]
    lister = _listed(starts, choices, probabilities := Numbers(), most)
    states, actions = lister.states, [NO_ACTION, *lister.action_numbers]
    nothing, count, size = np.zeros(len(states), np.int32), lister.choice_count, lister.branch_count
    table = ModelTable(
        ["1"],
        range(len(set(starts))),
        nothing,
        nothing,
        np.array(lister.first_choice[: len(states) + 1]),
        np.array(lister.actions[:count]),
        np.array(lister.first_branch[: count + 1]),
        np.array(lister.targets[:size]),
        np.array(lister.shares[:size]),
        (),
        tuple(probabilities),
        _variables(states),
        {name: marked(own, states, lister.numbers, f'the label "{name}"') for name, own in labels.items()},
    )
    if player is not None:
        playing = np.flatnonzero(table.actions[table.first_choice[:-1]])
        asked = _picked(states, playing)
        owners = nothing.copy()
        players, owners[playing] = players_of(calling(player, asked, "player"), lambda x: str(asked[x]))
        table = table._replace(players=players, owners=owners)
    amounts = {name: Numbers() for name in rewards}
    structures = [_rewards(name, rewards[name], table, states, actions, own) for name, own in amounts.items()]
    table = table._replace(rewards=structures, origin="the table that the function gave")
    read = probabilities, *amounts.values()
    return Given(table, normalize, states, lister.numbers, actions, read, _ADVICE)


def _listed(starts: list[Hashable], choices: Callable[[Any], Any], numbers: Numbers, most: int) -> Lister:
    if not callable(choices):
        raise InputError(f"expected a function of the state, found {type(choices).__name__}", "choices")
    try:
        lister, size = Lister(choices, Places(numbers.read), starts), 0
    except TypeError as error:
        raise InputError(f"a state must be hashable, as a tuple is ({error})", "initial") from None
    if not starts:
        raise InputError("no state is initial", "initial")
    while _go_on(lister) or len(lister.states) > most:
        size += sys.getsizeof(lister.states[-1]) * _STRIDE
        checkpoint(f"building the state space: {len(lister.states):,} states")
        if len(lister.states) > most or size > _MOST_BYTES * max(most, MOST_STATES):
            limit = f"the limit of {most:,} states" + "' worth of memory" * (len(lister.states) <= most)
            advice = "bound whatever grows in them, or raise max_states"
            raise Undecided(f"the model is over {limit}, which may have no end; {advice}")
    return lister


def _go_on(lister: Lister) -> bool:
    try:
        return lister.go_on(_STRIDE)
    except Exception as error:
        place, is_reading = f"state {lister.states[lister.listed]}", lister.action is not lister
        place += f", action {lister.action}" * is_reading
        if isinstance(error, Misshapen):
            raise InputError(f"expected {error.args[1]}; found {quote(error.args[0])}", place) from None
        if isinstance(error, Unreadable) and is_reading:
            raise InputError(f"a probability: {error.cause}", place) from None
        if isinstance(error, TypeError) and is_reading:
            raise InputError(f"a state must be hashable, as a tuple is ({error})", place) from None
        error.add_note(f"while listing the choices of {place}")
        raise


def _picked(objects: Sequence[Any], places: Array) -> list[Any]:
    return list(np.fromiter(objects, object, len(objects))[places].tolist())


def _rewards(
    name: str, function: Any, table: ModelTable, states: list[Any], actions: list[Any], amounts: Numbers
) -> RewardTable:
    """A function of one argument pays in each state. An absorbing state's loop earns nothing."""
    what, places = f'the reward "{name}"', Places(amounts.read)
    of_states, of_choices = np.zeros(len(states), np.int32), np.zeros(len(table.actions), np.int32)
    if _takes_one(function):
        found, where, asked, taken = of_states, slice(None), states, []
    else:
        found, where = of_choices, np.flatnonzero(table.actions)  # type: ignore[assignment]
        asked = _picked(states, np.repeat(np.arange(len(states)), np.diff(table.first_choice))[where])
        taken = [_picked(actions, table.actions[where])]
    results = iter(calling(function, asked, what, *taken))
    try:
        found[where] = places.of_all(results, len(asked))
    except Unreadable as error:
        failed = len(asked) - len(list(results)) - 1
        place = ", action ".join(str(own[failed]) for own in (asked, *taken))
        raise InputError(f"{what}: {error.cause}", f"state {place}") from None
    return RewardTable(name, tuple(amounts), of_states, of_choices)


def _takes_one(function: Any) -> bool:
    try:
        inspect.signature(function).bind(None, None)
    except TypeError:
        return True
    except ValueError:  # it has no signature
        pass
    return False


def _variables(states: list[Any]) -> Mapping[str, tuple[str, Array]]:
    """An integer is ``s``. A named tuple or a dataclass has its integer and boolean fields."""
    first, getters = states[0], dict[str, Any]()
    if isinstance(first, int):
        getters = {"s": None}
    elif isinstance(first, tuple):
        getters = {name: itemgetter(place) for place, name in enumerate(getattr(first, "_fields", ()))}
    elif dataclasses.is_dataclass(first):
        getters = {field.name: attrgetter(field.name) for field in dataclasses.fields(first)}
    variables = {}
    for name, getter in getters.items() if getters and len(set(map(type, states))) == 1 else ():
        values = list(map(getter, states)) if getter else states
        if (types := set(map(type, values))) <= {bool, np.bool_}:
            variables[name] = "bool", np.array(values, bool)
        elif types <= {int, np.int64} and max(-min(values), max(values)) < 2**62:
            variables[name] = "int", np.array(values, np.int64)
    return variables
