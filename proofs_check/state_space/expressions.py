"""Evaluate an expression in many states at once.

numpy does those operations on integers and Booleans that, by bounds on their operands, can neither fail nor
overflow. The value of any other expression depends only on its largest subexpressions of that kind, its
*inputs*. So states are grouped by their inputs, and the interpreter's evaluator is called once for each
group. Its result, or its error, defines the meaning.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from math import prod
from typing import NamedTuple, TypeVar, cast

import numpy as np

from proofs_check.frontends.prism.expressions import Expression, State
from proofs_check.kernel.vectorized.arrays import Array, classes
from proofs_check.state_space.states import Layout

_Value = TypeVar("_Value")
_LARGEST = 2**62
_ELEMENTWISE: dict[str, Callable[..., Array]] = {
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
    """The values of an integer or Boolean expression that numpy has evaluated exactly."""

    values: Array  # one for each state, or a scalar if it is the same in all
    size: int  # a bound on the absolute values


class Frame:
    """A batch of packed states in which expressions are evaluated.

    For an update that reads a primed variable ``x'``, the words in ``later`` hold the new values so far.
    """

    def __init__(self, layout: Layout, words: Array, later: Array | None = None) -> None:
        self.layout, self.words, self.later, self.size = layout, words, later, words.shape[1]
        self._slots: dict[int, Term] = {}

    def slot(self, slot: int) -> Term | list[Array]:
        """Return a variable's value in each state. Slots past the last variable are the primed variables.

        A subclass may return instead the arrays that determine the value.
        """
        if slot not in self._slots:
            is_primed, variable = divmod(slot, len(self.layout.fields))
            _, _, mask, low, _ = self.layout.fields[variable]
            words = self.later if is_primed else self.words
            assert words is not None  # only an update reads a primed variable
            values = self.layout.column(words, variable)
            size = max(-low, low + mask) if mask >= 0 else 2**63
            self._slots[slot] = Term(values, size)
        return self._slots[slot]

    def inputs(self, expressions: Sequence[Expression]) -> list[Array]:
        """Return arrays, with an item for each state, that together determine these expressions' values."""
        return _input_columns([self._term(expression) for expression in expressions])

    def tabulated(
        self, function: Callable[[State], _Value], inputs: Sequence[Array]
    ) -> tuple[Array, list[_Value]]:
        """Call ``function`` on one state from each group of states that agree on all ``inputs``.

        Return each state's group, and the list of results by group. The function must depend on nothing but
        the inputs.
        """
        groups, examples = classes(inputs, self.size)
        rows = self.layout.unpacked(self.words[:, examples])
        if self.later is not None:
            rows = [old + new for old, new in zip(rows, self.layout.unpacked(self.later[:, examples]))]
        return groups, list(map(function, rows))

    def values(self, expression: Expression, function: Callable[[State], int] | None = None) -> Array:
        """Return the value of a Boolean or integer expression in each state.

        Where numpy cannot evaluate it, ``function`` is called, by default the expression's own. A value
        beyond 64 bits raises ``OverflowError``.
        """
        dtype = bool if expression.type == "bool" else np.int64
        term = self._term(expression)
        if isinstance(term, Term):
            return np.broadcast_to(np.asarray(term.values, dtype), self.size)
        groups, values = self.tabulated(function or expression.function, term)
        return np.array(values, dtype)[groups]

    def _term(self, expression: Expression) -> Term | list[Array]:
        """Return an expression's values if numpy can compute them safely, and else the list of its inputs."""
        operator, operands = expression.operator, expression.operands
        if operator == "slot":
            return self.slot(expression.value)
        if operator == "literal":
            is_small = expression.type != "double" and abs(expression.value) <= _LARGEST
            if not is_small:
                return []
            value = int(expression.value)
            return Term(cast(Array, np.int64(value)), abs(value))  # a numpy scalar acts as an array
        if operator == "floor" and operands[0].operator == "/":
            operator, operands = "quotient", operands[0].operands
        parts = list(map(self._term, operands))
        terms = [part for part in parts if isinstance(part, Term)]
        result = _apply_if_safe(operator, terms) if len(terms) == len(parts) else None
        return result or _input_columns(parts)


def _input_columns(parts: Sequence[Term | list[Array]]) -> list[Array]:
    """Return the distinct arrays in these terms and lists of inputs, leaving out constants."""
    listed = (column for part in parts for column in ([part.values] if isinstance(part, Term) else part))
    return list({id(column): column for column in listed if np.ndim(column)}.values())


def _apply_if_safe(operator: str, terms: Sequence[Term]) -> Term | None:
    """Return an operator's result on these operands, or None unless numpy can compute it safely.

    A Boolean may be held as 0 or 1.
    """
    values, sizes = zip(*terms)
    constant = -1 if np.ndim(values[-1]) else int(values[-1])  # the last operand, or -1 if it is not constant
    size = max(sizes) if operator in ("min", "max", "?", "-", "mod", "quotient") else 1
    if operator in ("+", "*"):
        size = sum(sizes) if operator == "+" else prod(max(1, bound) for bound in sizes)
    elif operator == "integer pow":
        size = max(1, sizes[0]) ** constant if 0 <= constant < 63 else _LARGEST + 1
    if size > _LARGEST:
        return None
    if operator in _ELEMENTWISE:
        return Term(reduce(_ELEMENTWISE[operator], values), size)
    if operator in ("!", "-"):
        return Term((np.logical_not if operator == "!" else np.negative)(values[0]), size)
    if operator == "?":
        cases = zip(values[-3::-2], values[-2::-2])
        return Term(reduce(lambda other, case: np.where(case[0], case[1], other), cases, values[-1]), size)
    if operator == "integer pow":
        return Term(values[0] ** constant, size)
    if operator in ("mod", "quotient") and constant > 0:
        return Term(values[0] % constant if operator == "mod" else values[0] // constant, size)
    return None
