"""The table of a Gymnasium environment that lists its transitions, as the toy-text ones do.

An episode's end is absorbing, and pays nothing more. A state that only ever ends an episode is that end
itself. If play can also pass through it, or start there, the end is a further state, ``("end", state)``.
"""

from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import numpy as np

from exactssg.building.floats import Numbers
from exactssg.building.python_models import NO_ACTION, Given, Numbered, marked, mean_rewards, named
from exactssg.core.errors import InputError
from proofs_check.errors import located, quote
from proofs_check.frontends.explicit.model_tables import ModelTable
from proofs_check.kernel.vectorized.arrays import Numbering

Branch = tuple[int, int, int, bool]  # the places of its probability and reward; its target; whether it ends


def given_by_environment(env: Any, initial: Any, labels: Any, normalize: bool) -> Given:
    inner, probabilities, amounts = getattr(env, "unwrapped", env), Numbers(), Numbers()
    _refuse_misfit(env, inner)
    size = len(inner.P)
    rows = [dict(_choices(inner.P, state, probabilities, amounts)) for state in range(size)]
    if initial is None:
        initial = np.asarray(getattr(inner, "initial_state_distrib", np.arange(size) == 0)) > 0
    if not (starts := np.flatnonzero(marked(initial, range(size), Numbered(size), "initial")).tolist()):
        raise InputError("no state is initial", "initial")
    entered = {(target, ends) for own in rows for to in own.values() for _, _, target, ends in to}
    ends = {target for target, is_end in entered if is_end}
    shared = sorted(x for x in ends if (x, False) in entered or x in starts)
    copies = {state: size + place for place, state in enumerate(shared)}
    certain, actions = probabilities.read(1), Numbering([NO_ACTION])
    first_choice, taken, first_branch, branches = [0], [], [0], []
    for number, state in enumerate([*range(size), *shared]):
        is_end = number >= size or (state in ends and state not in copies)
        for action, to in rows[state].items() or [(NO_ACTION, [])]:
            taken.append(actions.of(action))
            if is_end or action is NO_ACTION:
                branches.append((certain, 0, number))
            else:
                branches += [(p, r, copies.get(y, y) if e else y) for p, r, y, e in to] or [(0, 0, number)]
            first_branch.append(len(branches))
        first_choice.append(len(taken))
    shares, earned, targets = np.array(branches, np.int32).T
    column, nothing = np.array([*range(size), *shared]), np.zeros(size + len(shared), np.int32)
    marks = {"done": np.isin(np.arange(len(column)), [copies.get(state, state) for state in ends])}
    for name, own in named(labels, "labels").items():
        marks[name] = marked(own, range(size), Numbered(size), f'the label "{name}"')[column]
    table = ModelTable(
        ["1"],
        starts,
        nothing,
        nothing,
        np.array(first_choice),
        np.array(taken),
        np.array(first_branch),
        targets,
        shares,
        (),
        tuple(probabilities),
        {"s": ("int", column)},
        marks,
        origin="the environment's table",
    )
    table = table._replace(rewards=[mean_rewards("reward", table, amounts, earned)])
    others = {("end", state): number for state, number in copies.items()}
    states, read = [*range(size), *others], (probabilities, amounts)
    return Given(table, normalize, states, Numbered(size, others), list(actions), read)


def _refuse_misfit(env: Any, inner: Any) -> None:
    """Its table must be the whole truth about a step."""
    if not isinstance(getattr(inner, "P", None), Mapping | list) or not inner.P:
        cause = "has no table of transitions, P, as FrozenLake and Taxi have; describe it to build_model"
        raise InputError(f"{type(inner).__name__} {cause}")
    if getattr(inner, "fickle_passenger", False):
        raise InputError("a fickle passenger's change of mind is not in the environment's table")
    while env is not inner and hasattr(env, "env"):
        if type(env).__name__ not in _HARMLESS:
            cause = "may change what the table says; pass env.unwrapped to do without it"
            raise InputError(f"the wrapper {type(env).__name__} {cause}")
        env = env.env


_HARMLESS = (
    "TimeLimit",
    "OrderEnforcing",
    "PassiveEnvChecker",
    "RecordEpisodeStatistics",
    "RecordVideo",
    "HumanRendering",
    "RenderCollection",
)


def _choices(
    P: Any, state: int, probabilities: Numbers, amounts: Numbers
) -> Iterator[tuple[Hashable, list[Branch]]]:
    if isinstance(P, Mapping) and state not in P:
        raise InputError(f"its states must be 0 to {len(P) - 1}, but there is no {state}", "P")
    for action, outcomes in P[state].items() if isinstance(P[state], Mapping) else enumerate(P[state]):
        branches = []
        with located(place=f"state {state}, action {action}"):
            for outcome in outcomes:
                is_shaped = isinstance(outcome, tuple | list) and len(outcome) == 4
                if not is_shaped or outcome[1] not in Numbered(len(P)):
                    raise InputError(
                        f"expected (probability, state, reward, terminated), found {quote(outcome)}"
                    )
                if share := probabilities.read(outcome[0]):
                    branches.append((share, amounts.read(outcome[2]), int(outcome[1]), bool(outcome[3])))
        yield action, branches
