"""Read a policy from Python or from a file, and build the model in which its moves are fixed."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from os import PathLike
from pathlib import Path

import numpy as np

from exactssg.answers.by_state import Strategy
from exactssg.building.explorer import build
from exactssg.building.floats import NumberReader
from exactssg.building.names import Names, NoSuchState, names_of
from exactssg.building.policies import MixedMove, fix_moves
from exactssg.building.python_models import NO_ACTION, call_on_states
from exactssg.core.arena import bulk_allocation
from exactssg.core.errors import InputError, InputWarning
from exactssg.interop.peers.actions import plain_python
from exactssg.interop.peers.answer_files import read_answer
from exactssg.interop.peers.reported import ReportedAnswer
from proofs_check.errors import located, unknown
from proofs_check.kernel.vectorized.arrays import Array
from proofs_check.reading.distributions import distribution
from proofs_check.reading.text import Source
from proofs_check.state_space.graph import Graph

_HAS_MEMORY = (
    "its moves depend on the step, the phase or the reward so far, and a policy's on the state alone"
)


def graph_under(graph: Graph, policy: object, player: object) -> Graph:
    """Return the model's graph with the policy's moves fixed; if a ``player`` is given, only hers."""
    with bulk_allocation():
        return build(fix_moves(graph, _moves_by_state(policy, names_of(graph), player)))


def _moves_by_state(policy: object, names: Names, player: object) -> dict[int, int | MixedMove]:
    """Return, for each state whose move is to be fixed, a choice's index or a distribution over indices."""
    players, is_wanted = names.system.players, np.ones(len(names.graph), bool)
    if player is not None:
        if str(player) not in players:
            raise InputError(unknown("player", str(player), players))
        is_wanted = names.graph.owners == players.index(str(player))
    if isinstance(policy, str | PathLike):
        return {state: move for state, move in _moves_in_file(policy, names) if is_wanted[state]}
    with located(source="the policy"):
        return {
            state: _read_move(names, state, action)
            for state, action in _states_and_actions(policy, names, is_wanted)
            if is_wanted[state] and action is not None and names.actions(state) != [NO_ACTION]
        }


def _states_and_actions(policy: object, names: Names, is_wanted: Array) -> Iterable[tuple[int, object]]:
    """Return each state's number with its action, from a mapping, a function or a sequence.

    A function is called only in the wanted states that have several choices.
    """
    if isinstance(policy, Strategy) and policy.has_memory:
        raise InputError(f"{_HAS_MEMORY}; dict(strategy) has its first moves")
    if callable(policy) and not isinstance(policy, Mapping):
        states = np.flatnonzero(is_wanted & (np.diff(names.graph.first_choice) > 1)).tolist()
        return zip(states, call_on_states(policy, list(map(names.state, states)), "the policy"))
    actions = plain_python(policy)
    if isinstance(actions, Mapping):
        return _in_known_states(actions, names)
    if not isinstance(actions, list | tuple):
        cause = "expected a dict by state, a function, a list in the order of the states, or a file"
        raise InputError(f"{cause}; found {type(policy).__name__}")
    if len(actions) not in (len(names.graph), names.vector_length):
        raise InputError(f"it has {len(actions):,} moves for {names.vector_length:,} states")
    return enumerate(actions)


def _in_known_states(policy: Mapping[object, object], names: Names) -> Iterator[tuple[int, object]]:
    """Yield the number and the action of each state of a policy that the model has.

    A policy may well cover states that the model does not reach. Those give a warning, or an error if the
    policy has no others.
    """
    missing: list[NoSuchState] = []
    for state, action in policy.items():
        try:
            number = names.find(state)
        except NoSuchState as error:
            missing.append(error)
            continue
        yield number, action
    if missing and len(missing) == len(policy):
        raise InputError(missing[0].cause)
    if missing:
        cause = f"{len(missing):,} of the policy's {len(policy):,} moves are not used: {missing[0].cause}"
        warnings.warn(cause, InputWarning, stacklevel=5)


def _read_move(names: Names, state: int, action: object) -> int | MixedMove:
    """Return the index of an action's choice, or for ``{action: probability}`` a distribution over them."""
    if not isinstance(action, Mapping):
        return _choice_index(names, state, action)
    with located(source="the policy", place=f"state {names.describe(state)}"):
        numbers = NumberReader()
        written = [numbers[numbers.read(probability)] for probability in action.values()]
        probabilities, _ = distribution(written, False, "give fractions")
        mix: dict[int, Fraction] = {}
        for option, probability in zip(action, probabilities):
            if probability:
                choice = _choice_index(names, state, option)
                mix[choice] = mix.get(choice, 0) + probability
    return mix if len(mix) > 1 else next(iter(mix))


def _choice_index(names: Names, state: int, action: object) -> int:
    """Return the index of the choice that an action means. An index may be a whole float, such as 1.0."""
    if isinstance(action, np.ndarray):  # comparing it with an action would give another array
        action = tuple(action.tolist()) if action.ndim else action.item()
    if isinstance(action, float | np.floating) and action.is_integer() and not names.has_names:
        action = int(action)
    return names.move(state, action)


def _moves_in_file(path: Source, names: Names) -> Iterator[tuple[int, int]]:
    """Yield each state of a strategy file with the index of its choice. The strategy must have no memory."""
    answer = ReportedAnswer(names, False)
    read_answer(path if path == "-" else Path(path), answer)
    if not answer.moves:
        raise InputError("it holds no move", source=answer.source)
    for (state, memory), move in answer.moves.items():
        if memory is not None:
            raise InputError(f"{_HAS_MEMORY}; certify judges such a strategy", move.place, move.source)
        if len(move.choices) != 1:
            count = f"{len(move.choices)} choices that fit" if move.choices else "no"
            cause = f"state {names.describe(state)} has {count} {move.written}"
            listed = ", ".join(map(str, names.actions(state)))
            raise InputError(f"{cause}; there are: {listed}", move.place, move.source)
        yield state, move.choices[0]
