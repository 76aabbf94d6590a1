"""The states that a model starts in."""

from collections.abc import Iterable

from proofs_check.errors import InputError
from proofs_check.frontends.prism.expressions import Expression, State, conjuncts, pin
from proofs_check.frontends.prism.model import Model

MOST_CANDIDATES = 20_000_000


def initial_states(model: Model) -> list[State]:
    """In order. An init block is tried variable by variable, so that few valuations need be listed."""
    if (condition := model.initial) is None:
        return [tuple(variable.initial for variable in model.variables)]
    pinned = dict(filter(None, map(pin, conjuncts(condition))))
    states: list[State] = [()]
    for slot, (_, type, low, high, _) in enumerate(model.variables):
        if slot in pinned:
            low, high = max(low, pinned[slot]), min(high, pinned[slot])
        if len(states) * (high - low + 1) > MOST_CANDIDATES:
            raise condition.place.error(f"this leaves over {MOST_CANDIDATES:,} valuations to try")
        values: Iterable[int] = range(low, high + 1)
        values = list(map(bool, values)) if type == "bool" else values
        longer = ((*state, value) for state in states for value in values)
        states = [state for state in longer if _may_hold(condition, state)]
    if not (states := list(filter(condition.function, states))):
        raise condition.place.error("no state is initial")
    return states


def _may_hold(condition: Expression, start: State) -> bool:
    """False only if the condition holds in no state that starts with these values."""
    if condition.operator in ("&", "|"):
        parts = (_may_hold(operand, start) for operand in condition.operands)
        return all(parts) if condition.operator == "&" else any(parts)
    try:
        return bool(condition.reads >> len(start) or condition.function(start))
    except InputError:
        return True  # the whole condition may never get here
