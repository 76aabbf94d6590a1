"""Where a policy is worth less than the optimum."""

from collections.abc import Hashable
from math import inf
from typing import NamedTuple

import numpy as np

from exactssg.answers.outlook import Outlook, simplest
from exactssg.answers.workings import Workings
from exactssg.building.policies import Held
from exactssg.core.errors import InputError
from exactssg.core.monitor import checkpoint
from proofs_check.kernel.numbers import is_infinite
from proofs_check.verdicts.results import Number


class Loss(NamedTuple):
    """From ``state`` the policy, which takes ``action``, is worth ``value``. The optimum takes ``best``."""

    state: Hashable
    loss: Number
    value: Number
    optimum: Number
    action: Hashable
    best: Hashable


def losses_of(workings: Workings) -> list[Loss]:
    """Among equal losses, a state whose own move is not the optimal one comes first.

    With a precision, a state is listed only if the bounds prove that it loses.
    """
    if not isinstance(system := workings.graph.system, Held):
        raise InputError("losses are those of a policy; solve model.under(policy)")
    fixed = np.flatnonzero(system.is_fixed & (np.diff(system.free.first_choice) > 1))
    held, free = Outlook(workings, fixed), Outlook(workings.on(system.free, fixed), fixed)
    if len(set(map(free.is_maximizing, fixed.tolist()))) > 1:
        raise InputError("the policy moves for both sides, so it has no loss; give under a player")
    found = []
    for count, state in enumerate(fixed.tolist()):
        if not count & 0xFFF:
            checkpoint(f"comparing with the optimum: {count:,} of {len(fixed):,}")
        own, optimal = held.bounds(held.start(state)), free.bounds(row := free.start(state))
        less, more = (own, optimal) if free.is_maximizing(state) else (optimal, own)
        if less[1] < more[0]:
            is_endless = is_infinite(more[0]) or is_infinite(less[1])
            loss = inf if is_endless else simplest(more[0] - less[1], more[1] - less[0])
            actions = held.names.actions(state)[0], free.names.actions(state)[free.moves[row]]
            found.append(Loss(held.names.state(state), loss, simplest(*own), simplest(*optimal), *actions))
    return sorted(found, key=lambda own: (-own.loss, own.action == own.best))
