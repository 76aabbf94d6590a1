"""Compare the solution of an operator's reduced game with the operator's verified values.

The reduction is not trusted. Its vertices are named after the model: ``s7`` is state 7, ``c12`` is choice 12,
and a suffix such as ``@3`` is the automaton's memory. So each value must be that of what its name means.
"""

import re
from bisect import bisect_right

from exactssg.core.solution import Solution
from proofs_check.kernel.game import plain
from proofs_check.objectives.objective import Number
from proofs_check.properties.operator_values import OperatorValues
from proofs_check.reading.rationals import as_fraction

_NAME = re.compile(r"([sc])([0-9]+)(?:@([0-9]+))?")


def vertex_name(values: OperatorValues, state: int) -> str:
    """Return the name of the vertex, in an operator's reduced game, at which play starts from a state."""
    return f"s{state}" if values.positions.states is None else f"s{state}@0"


def has_these_values(solution: Solution, values: OperatorValues) -> bool:
    """Return whether each vertex has the verified value of the state or choice that it names."""
    names, vector = solution.game.internal.names, solution.internal.vector
    if not len(names) == len(set(names)) == len(vector):
        return False
    return all(_bounds_of(name, values) == (as_fraction(value),) * 2 for name, value in zip(names, vector))


def _bounds_of(name: str, values: OperatorValues) -> tuple[Number, Number] | None:
    """Return the verified bounds on what a vertex's name means, or None if it means nothing."""
    found = _NAME.fullmatch(name)
    if found is None or (found[3] is None) != (values.positions.states is None):
        return None
    is_state, number, memory = found[1] == "s", int(found[2]), int(found[3] or 0)
    first_choice = plain(values.product.space.first_choice)
    state = number if is_state else bisect_right(first_choice, number) - 1
    row = values.positions.find(state, memory) if state < len(values.product.space) else None
    if row is None:
        return None
    if is_state:
        return values.game_bounds(row)
    return None if values.is_sink(row) else values.worth(row, number - first_choice[state])
