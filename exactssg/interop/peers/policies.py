"""A policy from Python or from a file, as moves to fix."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from exactssg.answers.by_state import Strategy
from exactssg.building.explorer import build
from exactssg.building.floats import Numbers
from exactssg.building.names import Names, NoSuchState, names_of
from exactssg.building.policies import Mix, held
from exactssg.building.python_models import NO_ACTION, calling
from exactssg.core.arena import bulk_allocation
from exactssg.core.errors import InputError, InputWarning
from exactssg.interop.peers.answer_files import read_answer
from exactssg.interop.peers.reported import ReportedAnswer
from proofs_check.errors import located, unknown
from proofs_check.reading.distributions import distribution
from proofs_check.state_space.graph import Graph

_REMEMBERS = "its moves depend on the step, the phase or the reward so far, and a policy's on the state alone"


def graph_under(graph: Graph, policy: Any, player: object) -> Graph:
    with bulk_allocation():
        return build(held(graph, _moves(policy, names_of(graph), player)))


def _moves(policy: Any, names: Names, player: object) -> dict[int, int | Mix]:
    """By state. With a ``player``, the moves of others are left out."""
    players, is_asked = names.system.players, np.ones(len(names.graph), bool)
    if player is not None:
        if str(player) not in players:
            raise InputError(unknown("player", str(player), players))
        is_asked = names.graph.owners == players.index(str(player))
    if isinstance(policy, str | PathLike):
        return {state: move for state, move in _in_file(policy, names) if is_asked[state]}
    with located(source="the policy"):
        pairs = (
            pair for pair in _actions(policy, names, is_asked) if is_asked[pair[0]] and pair[1] is not None
        )
        return {x: _move(names, x, action) for x, action in pairs if names.actions(x) != [NO_ACTION]}


def _actions(policy: Any, names: Names, is_asked: Any) -> Iterable[tuple[int, Any]]:
    if isinstance(policy, Strategy) and policy.has_memory:
        raise InputError(f"{_REMEMBERS}; dict(strategy) has its first moves")
    if isinstance(policy, Mapping):
        return _found(policy, names)
    if callable(policy):
        choosing = np.flatnonzero(is_asked & (np.diff(names.graph.first_choice) > 1)).tolist()
        return zip(choosing, calling(policy, list(map(names.state, choosing)), "the policy"))
    if not isinstance(listed := policy.tolist() if hasattr(policy, "tolist") else policy, list | tuple):
        cause = "expected a dict by state, a function, a list in the order of the states, or a file"
        raise InputError(f"{cause}; found {type(policy).__name__}")
    if len(listed) not in (len(names.graph), names.vector_length):
        raise InputError(f"it has {len(listed):,} moves for {names.vector_length:,} states")
    return enumerate(listed)


def _found(policy: Mapping[Any, Any], names: Names) -> Iterator[tuple[int, Any]]:
    """A policy may well cover states that the model does not reach, but not only those."""
    strays: list[NoSuchState] = []
    for state, action in policy.items():
        try:
            number = names.find(state)
        except NoSuchState as stray:
            strays.append(stray)
            continue
        yield number, action
    if strays and len(strays) == len(policy):
        raise InputError(strays[0].cause)
    if strays:
        cause = f"{len(strays):,} of the policy's {len(policy):,} moves are not used: {strays[0].cause}"
        warnings.warn(cause, InputWarning, stacklevel=5)


def _move(names: Names, state: int, action: Any) -> int | Mix:
    if not isinstance(action, Mapping):
        return names.move(state, action)
    with located(source="the policy", place=f"state {names.describe(state)}"):
        numbers, mix = Numbers(), dict[int, Fraction]()
        chances, _ = distribution(
            [numbers[numbers.read(x)] for x in action.values()], False, "give fractions"
        )
        for own, chance in zip(action, chances):
            if chance:
                move = names.move(state, own)
                mix[move] = mix.get(move, 0) + chance
    return mix if len(mix) > 1 else next(iter(mix))


def _in_file(path: Any, names: Names) -> Iterator[tuple[int, int]]:
    said = ReportedAnswer(names, False)
    read_answer(path if path == "-" else Path(path), said)
    if not said.moves:
        raise InputError("it holds no move", source=said.source)
    for (state, memory), (written, fitting, source, place) in said.moves.items():
        if memory is not None:
            raise InputError(f"{_REMEMBERS}; certify judges such a strategy", place, source)
        if len(fitting) != 1:
            cause = f"{len(fitting)} choices that fit" if fitting else "no"
            listed = ", ".join(map(str, names.actions(state)))
            raise InputError(
                f"state {names.describe(state)} has {cause} {written}; there are: {listed}", place, source
            )
        yield state, fitting[0]
