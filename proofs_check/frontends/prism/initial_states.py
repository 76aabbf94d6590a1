"""Enumerate a model's initial states."""

from collections.abc import Iterable

from proofs_check.errors import InputError
from proofs_check.frontends.prism.expressions import Expression, State, conjuncts, required_value
from proofs_check.frontends.prism.model import Model

MOST_CANDIDATES = 20_000_000


def initial_states(model: Model) -> list[State]:
    """Return a model's initial states, in increasing order.

    An ``init`` block is solved one variable at a time, dropping each partial valuation that cannot satisfy
    it, so that few valuations need be listed.
    """
    condition = model.initial
    if condition is None:
        return [tuple(variable.initial for variable in model.variables)]
    required = dict(filter(None, map(required_value, conjuncts(condition))))
    states: list[State] = [()]
    for slot, (_, type, low, high, _) in enumerate(model.variables):
        if slot in required:
            low, high = max(low, required[slot]), min(high, required[slot])
        if len(states) * (high - low + 1) > MOST_CANDIDATES:
            raise condition.place.error(f"this leaves over {MOST_CANDIDATES:,} valuations to try")
        values: Iterable[int] = range(low, high + 1)
        values = list(map(bool, values)) if type == "bool" else values
        longer = ((*state, value) for state in states for value in values)
        states = [state for state in longer if _may_hold(condition, state)]
    states = list(filter(condition.function, states))
    if not states:
        raise condition.place.error("no state is initial")
    return states


def _may_hold(condition: Expression, prefix: State) -> bool:
    """Return whether the condition may hold in a state whose first variables have these values.

    False means that it certainly holds in none. True promises nothing.
    """
    if condition.operator in ("&", "|"):
        parts = (_may_hold(operand, prefix) for operand in condition.operands)
        return all(parts) if condition.operator == "&" else any(parts)
    try:
        return bool(condition.reads >> len(prefix) or condition.function(prefix))
    except InputError:
        return True  # evaluating the whole condition may never reach this part
