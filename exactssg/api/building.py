"""Make a model: from a file, a function, arrays or an environment."""

import os
from collections.abc import Callable, Mapping
from typing import Any

from exactssg.answers.outcomes import Options, graph_of, open_model
from exactssg.api.model import Built, Model
from exactssg.building.constants import constant_combinations
from exactssg.building.environments import given_by_environment
from exactssg.building.explorer import build
from exactssg.building.functions import MOST_STATES, given_by_function
from exactssg.building.matrices import given_by_arrays
from exactssg.core.arena import bulk_allocation
from exactssg.core.errors import InputError
from exactssg.core.monitor import deadline_after
from proofs_check.reading.text import Source


def load_model(
    path: Source,
    constants: Mapping[str, object] | None = None,
    *,
    normalize: bool = False,
    rationalize: bool = False,
    time_limit: float | None = None,
) -> Model:
    """Build a model in the PRISM language, an export, or one that was saved. See ``solve_model``."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"load_model takes a path, not {type(path).__name__}")
    with deadline_after(time_limit):
        file = open_model(path, Options(normalize, rationalize))
        given, *others = constant_combinations(constants or {}, file.definitions)
        if others:
            raise InputError("a model has one value for each constant; sweep takes ranges")
        return Model(Built(graph_of(file, given), given))


def build_model(
    initial: Any,
    choices: Callable[[Any], Any],
    player: Callable[[Any], Any] | None = None,
    labels: Mapping[str, Any] | None = None,
    rewards: Mapping[str, Callable[..., Any]] | None = None,
    *,
    normalize: bool = False,
    max_states: int = MOST_STATES,
    time_limit: float | None = None,
) -> Model:
    """The model of all states that ``initial`` leads to. A state is any hashable value, and a list has
    several.

    ``choices(state)`` is ``{action: {successor: probability}}``, and ``{}`` is absorbing. ``player(state)``
    names who chooses; without it this is an MDP. A label is a function of the state, or lists states. A
    reward is a function of the state and the action, or of the state alone.

    A float stands for the simplest fraction within 8 units of its last place. ``normalize`` rescales
    distributions that then do not sum to 1. Beyond ``max_states`` it raises ``Undecided``.
    """
    with deadline_after(time_limit), bulk_allocation():
        given = given_by_function(initial, choices, player, labels, rewards, normalize, max_states)
        return Model(Built(build(given), {}))


def from_arrays(
    P: Any,
    R: Any = None,
    *,
    initial: Any = 0,
    player: Any = None,
    labels: Mapping[str, Any] | None = None,
    normalize: bool = False,
) -> Model:
    """``P[action][s, t]``, dense or sparse. States and actions are 0, 1, …, and a property calls the state
    ``s``.

    ``R`` is ``R[s, action]``, ``R[s]`` or ``R[action][s, t]``, or a dict of such by name. Where ``R[s,
    action]`` is ``-inf``, the state lacks that action. ``player`` has a name for each state. ``initial`` and
    each label are a list of states, a mask or a function. Floats are read as by ``build_model``.
    """
    with bulk_allocation():
        return Model(Built(build(given_by_arrays(P, R, initial, player, labels, normalize)), {}))


def from_gymnasium(
    env: Any, *, initial: Any = None, labels: Mapping[str, Any] | None = None, normalize: bool = False
) -> Model:
    """From an environment's table of transitions, ``P``. An episode's end is absorbing, and pays nothing
    more.

    It has the variable ``s``, the label ``"done"`` and the rewards ``"reward"``. It starts wherever the
    environment may, and has no limit on the steps. The rest is as in ``from_arrays``.
    """
    with bulk_allocation():
        return Model(Built(build(given_by_environment(env, initial, labels, normalize)), {}))
