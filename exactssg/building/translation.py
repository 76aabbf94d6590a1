"""Expressions as code for ``kernels.machine``.

Each comes with bounds on its value. An operation is left to the machine only if the bounds show that it
cannot fail or overflow. Anything else, and so all that involves a fraction, is a question for Python.
"""

from collections.abc import Callable, Sequence
from math import prod
from typing import Any, NamedTuple

from exactssg.kernels.machine import OPERATIONS
from exactssg.kernels.moves import Fault
from proofs_check.frontends.prism.expressions import Expression, State
from proofs_check.state_space.states import Layout

LOWEST, HIGHEST = -(2**31), 2**31 - 1  # all that the machine holds of a variable
_LIMIT = 2**62
_WIDE = -2 * _LIMIT, 2 * _LIMIT
_MOST_EXPONENT = 64
_CODES = {name: number for number, name in enumerate(OPERATIONS)}
_COMPARISONS = ("=", "!=", "<", "<=", ">", ">=")


class Term(NamedTuple):
    node: int
    low: int = 0
    high: int = 1
    asks: bool = False  # then it may also fail


class Translator:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.code: list[int] = []
        self._records: dict[tuple[int, ...], int] = {}
        self._terms: dict[Expression, Term] = {}  # a formula is one object, wherever it is used
        self._questions: dict[int, Callable[[State], int]] = {}

    def append(self, *record: int) -> int:
        self.code += record
        return len(self.code) - len(record)

    def shared(self, *record: int) -> int:
        """The position of a record, which equal ones share."""
        if record not in self._records:
            self._records[record] = self.append(*record)
        return self._records[record]

    def literal(self, value: int) -> int:
        return self.shared(_CODES["literal"], value)

    def question(self, slots: Sequence[int], answer: Callable[[State], int]) -> int:
        node = self.append(_CODES["ask"], *self.layout.mask(slots))
        self._questions[node] = answer
        return node

    def answer(self, key: list[int]) -> int:
        return self._questions[key[-1]](self.layout.unpack(key))

    def conjunction(self, terms: Sequence[Term]) -> int:
        if len(terms) < 2:
            return terms[0].node if terms else self.literal(1)
        return self._applied("&", terms).node

    def term(self, expression: Expression) -> Term:
        """For a condition or an integer."""
        if (term := self._terms.get(expression)) is None:
            term = self._native(expression)
            if term is None or max(-term.low, term.high) > _LIMIT:
                # The machine gets no answer over 32 bits. If one is likely, the parent is asked for instead.
                likely_small = expression.operator in ("floor", "ceil", "round", "mod")
                bounds = (0, 1) if expression.type == "bool" else (LOWEST, HIGHEST) if likely_small else _WIDE
                node = self.question(expression.slots(), lambda state: _small(expression.function(state)))
                term = Term(node, *bounds, asks=True)
            self._terms[expression] = term
        return term

    def _native(self, expression: Expression) -> Term | None:
        operator, operands = expression.operator, expression.operands
        if operator == "literal":
            value = int(expression.value)
            return Term(self.literal(value), value, value) if abs(value) <= _LIMIT else None
        if operator == "slot":
            field = self.layout.fields[expression.value]
            return Term(self.shared(_CODES["slot"], expression.value), field.low, field.high)
        if operator == "floor" and operands[0].operator == "/":
            operator, operands = "quotient", operands[0].operands
        if any(operand.type == "double" for operand in operands):
            return None
        terms = list(map(self.term, operands))
        if any(term.high > _LIMIT for term in terms):
            return None
        if operator in _COMPARISONS:
            return self._comparison(operator, operands, terms)
        if operator == "=>":
            return self._applied("|", [self._applied("!", terms[:1]), terms[1]])
        if operator in ("floor", "ceil", "round"):
            return terms[0]
        bounds = (0, 1) if expression.type == "bool" else _bounds(operator, terms)
        return bounds and self._applied("=" if operator == "<=>" else operator, terms, *bounds)

    def _comparison(self, operator: str, operands: Sequence[Expression], terms: list[Term]) -> Term:
        if operator == "!=":
            return self._applied("!", [self._comparison("=", operands, terms)])
        if operands[0].operator == "slot" and operands[1].operator == "literal":
            value = terms[1].low
            low = {"=": value, ">=": value, ">": value + 1}.get(operator, LOWEST)
            high = {"=": value, "<=": value, "<": value - 1}.get(operator, HIGHEST)
            return Term(self.shared(_CODES["within"], operands[0].value, low, high))
        if operator == "=":
            return self._applied("=", terms)
        less = self._applied("<", terms if operator in ("<", ">=") else terms[::-1])
        return less if operator in ("<", ">") else self._applied("!", [less])

    def _applied(self, operation: str, terms: Sequence[Term], low: int = 0, high: int = 1) -> Term:
        node = self.shared(_CODES[operation], len(terms), *[term.node for term in terms])
        return Term(node, low, high, any(term.asks for term in terms))


def _bounds(operator: str, terms: Sequence[Term]) -> tuple[int, int] | None:
    """Bounds on an integer operation, or None if it may fail, or overflow on the way."""
    lows, highs = [term.low for term in terms], [term.high for term in terms]
    sizes = [max(-term.low, term.high, 1) for term in terms]
    match operator:
        case "-":
            return -highs[0], -lows[0]
        case "+" if sum(sizes) <= _LIMIT:
            return sum(lows), sum(highs)
        case "*":
            return prod(lows) if min(lows) >= 0 else -prod(sizes), prod(sizes)
        case "min":
            return min(lows), min(highs)
        case "max":
            return max(lows), max(highs)
        case "?":
            return min(*lows[1::2], lows[-1]), max(*highs[1::2], highs[-1])
        case "mod" if lows[1] > 0:
            return 0, highs[1] - 1
        case "quotient" if lows[1] > 0:
            return min(lows[0], 0), max(highs[0], 0)
        case "integer pow" if lows[1] >= 0 and highs[1] <= _MOST_EXPONENT:
            return 0 if lows[0] >= 0 else -(sizes[0] ** highs[1]), sizes[0] ** highs[1]
    return None


def _small(value: Any) -> int:
    if not LOWEST <= value <= HIGHEST:
        raise Fault
    return int(value)
