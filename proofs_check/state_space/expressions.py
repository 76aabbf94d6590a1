"""An expression's value in many states.

numpy does the operations on integers and conditions that, by bounds on their operands, can neither fail nor
overflow. The value of any other expression depends only on its greatest such parts. So states are grouped by
those, and the plain evaluator is asked once for each group. What it says, and any error, is the meaning.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from math import prod
from typing import Any, NamedTuple

import numpy as np

from proofs_check.frontends.prism.expressions import Expression, State
from proofs_check.kernel.vectorized.arrays import Array, classes
from proofs_check.state_space.states import Layout

_LARGEST = 2**62
_ON_ALL: dict[str, Callable[..., Array]] = {
    "&": np.logical_and,
    "|": np.logical_or,
    "=>": lambda first, second: np.logical_or(np.logical_not(first), second),
    "<=>": np.equal,
    "=": np.equal,
    "!=": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "min": np.minimum,
    "max": np.maximum,
    "+": np.add,
    "*": np.multiply,
}


class Term(NamedTuple):
    values: Array  # or one for all
    size: int  # no value is further from 0


class Frame:
    """Some states. For an update that reads ``x'``, the ``later`` words have the new values so far."""

    def __init__(self, layout: Layout, words: Array, later: Array = None) -> None:
        self.layout, self.words, self.later, self.size = layout, words, later, words.shape[1]
        self._slots: dict[int, Term] = {}

    def slot(self, slot: int) -> Term | list[Array]:
        if slot not in self._slots:
            is_later, own = divmod(slot, len(self.layout.fields))
            _, _, mask, low, _ = self.layout.fields[own]
            values = self.layout.column(self.later if is_later else self.words, own)
            size = max(-low, low + mask) if mask >= 0 else 2**63
            self._slots[slot] = Term(values, size)
        return self._slots[slot]

    def inputs(self, expressions: Sequence[Expression]) -> list[Array]:
        """Columns on which the values of these expressions depend alone."""
        return _columns([self._term(expression) for expression in expressions])

    def tabulated(self, function: Callable[[State], Any], inputs: Sequence[Array]) -> tuple[Array, list[Any]]:
        """For a function that depends only on these columns: each state's place in a list of its values."""
        places, examples = classes(inputs, self.size)
        rows = self.layout.unpacked(self.words[:, examples])
        if self.later is not None:
            rows = [old + new for old, new in zip(rows, self.layout.unpacked(self.later[:, examples]))]
        return places, list(map(function, rows))

    def values(self, expression: Expression, function: Callable[[State], Any] | None = None) -> Array:
        """Of a condition or an integer. One beyond 64 bits raises ``OverflowError``."""
        type = bool if expression.type == "bool" else np.int64
        if isinstance(term := self._term(expression), Term):
            return np.broadcast_to(np.asarray(term.values, type), self.size)
        places, values = self.tabulated(function or expression.function, term)
        return np.array(values, type)[places]

    def _term(self, expression: Expression) -> Term | list[Array]:
        operator, operands = expression.operator, expression.operands
        if operator == "slot":
            return self.slot(expression.value)
        if operator == "literal":
            is_small = expression.type != "double" and abs(expression.value) <= _LARGEST
            return Term(np.int64(int(expression.value)), abs(int(expression.value))) if is_small else []
        if operator == "floor" and operands[0].operator == "/":
            operator, operands = "quotient", operands[0].operands
        parts = list(map(self._term, operands))
        terms = [part for part in parts if isinstance(part, Term)]
        return (_applied(operator, terms) if len(terms) == len(parts) else None) or _columns(parts)


def _columns(parts: Sequence[Term | list[Array]]) -> list[Array]:
    listed = (column for part in parts for column in ([part.values] if isinstance(part, Term) else part))
    return list({id(column): column for column in listed if np.ndim(column)}.values())


def _applied(operator: str, terms: Sequence[Term]) -> Term | None:
    """A condition may be held as 0 and 1. None unless the operation is safe."""
    values, sizes = zip(*terms)
    fixed = -1 if np.ndim(values[-1]) else int(values[-1])  # the last operand, if it is a constant
    size = max(sizes) if operator in ("min", "max", "?", "-", "mod", "quotient") else 1
    if operator in ("+", "*"):
        size = sum(sizes) if operator == "+" else prod(max(1, own) for own in sizes)
    elif operator == "integer pow":
        size = max(1, sizes[0]) ** fixed if 0 <= fixed < 63 else _LARGEST + 1
    if size > _LARGEST:
        return None
    if operator in _ON_ALL:
        return Term(reduce(_ON_ALL[operator], values), size)
    if operator in ("!", "-"):
        return Term((np.logical_not if operator == "!" else np.negative)(values[0]), size)
    if operator == "?":
        cases = zip(values[-3::-2], values[-2::-2])
        return Term(reduce(lambda other, case: np.where(case[0], case[1], other), cases, values[-1]), size)
    if operator == "integer pow":
        return Term(values[0] ** fixed, size)
    if operator in ("mod", "quotient") and fixed > 0:
        return Term(values[0] % fixed if operator == "mod" else values[0] // fixed, size)
    return None
