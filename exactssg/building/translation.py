"""Compile expressions to code for ``kernels.machine``.

Each compiled expression comes with bounds on its value. An operation is left to the machine only if the
bounds show that it cannot fail or overflow. Anything else, and so all that involves a fraction, becomes a
*callback*: the machine asks Python for the value, once for each valuation of the variables that it reads.
"""

from collections.abc import Callable, Sequence
from math import prod
from typing import NamedTuple

from exactssg.kernels.machine import OPERATIONS
from exactssg.kernels.moves import Fault
from proofs_check.frontends.prism.expressions import Expression, State
from proofs_check.state_space.states import Layout

LOWEST, HIGHEST = -(2**31), 2**31 - 1  # the range that the machine holds of a variable
_LIMIT = 2**62  # on the size of any value that the machine computes
_UNBOUNDED = -2 * _LIMIT, 2 * _LIMIT
_MAX_EXPONENT = 64
_CODES = {name: number for number, name in enumerate(OPERATIONS)}
_COMPARISONS = ("=", "!=", "<", "<=", ">", ">=")


class Term(NamedTuple):
    """A compiled expression: its position in the code, and bounds on its value."""

    position: int
    low: int = 0
    high: int = 1
    calls_python: bool = False  # it contains a callback, and so it may fail


class Translator:
    """Accumulates the ``code`` of a model: a flat list of records, each of which is a few integers."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.code: list[int] = []
        self._positions: dict[tuple[int, ...], int] = {}
        self._terms: dict[Expression, Term] = {}  # a formula is one object, wherever it is used
        self._callbacks: dict[int, Callable[[State], int]] = {}

    def append(self, *record: int) -> int:
        """Append a record to the code, and return its position."""
        self.code += record
        return len(self.code) - len(record)

    def intern(self, *record: int) -> int:
        """Return the position of a record, appending it only if no equal one has been interned before."""
        if record not in self._positions:
            self._positions[record] = self.append(*record)
        return self._positions[record]

    def literal(self, value: int) -> int:
        """Return the position of the code for a constant."""
        return self.intern(_CODES["literal"], value)

    def callback(self, slots: Sequence[int], function: Callable[[State], int]) -> int:
        """Return the position of code that calls a function of the variables in these slots."""
        position = self.append(_CODES["ask"], *self.layout.mask(slots))
        self._callbacks[position] = function
        return position

    def run_callback(self, key: list[int]) -> int:
        """Return a callback's value. ``key`` has the words of a state, then the callback's position."""
        return self._callbacks[key[-1]](self.layout.unpack(key))

    def conjunction(self, terms: Sequence[Term]) -> int:
        """Return the position of the code for the conjunction of any number of conditions."""
        if not terms:
            return self.literal(1)
        if len(terms) == 1:
            return terms[0].position
        return self._operation("&", terms).position

    def term(self, expression: Expression) -> Term:
        """Compile an expression whose type is boolean or integer, as a callback if need be."""
        term = self._terms.get(expression)
        if term is None:
            term = self._native(expression)
            if term is None or max(-term.low, term.high) > _LIMIT:
                term = self._by_callback(expression)
            self._terms[expression] = term
        return term

    def _by_callback(self, expression: Expression) -> Term:
        """Compile an expression as one callback.

        A callback cannot return more than 32 bits. Where a larger value is likely, the term is marked as
        unbounded, so that the enclosing expression becomes a callback instead.
        """
        if expression.type == "bool":
            bounds = 0, 1
        elif expression.operator in ("floor", "ceil", "round", "mod"):
            bounds = LOWEST, HIGHEST
        else:
            bounds = _UNBOUNDED
        position = self.callback(
            expression.slots(), lambda state: _within_32_bits(expression.function(state))
        )
        return Term(position, *bounds, calls_python=True)

    def _native(self, expression: Expression) -> Term | None:
        """Compile an expression whose outermost operation the machine can do safely, or else return None."""
        operator, operands = expression.operator, expression.operands
        if operator == "literal":
            value = int(expression.value)
            return Term(self.literal(value), value, value) if abs(value) <= _LIMIT else None
        if operator == "slot":
            field = self.layout.fields[expression.value]
            return Term(self.intern(_CODES["slot"], expression.value), field.low, field.high)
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
            return self._operation("|", [self._operation("!", terms[:1]), terms[1]])
        if operator in ("floor", "ceil", "round"):  # the operand is an integer already
            return terms[0]
        bounds = (0, 1) if expression.type == "bool" else _bounds(operator, terms)
        if bounds is None:
            return None
        return self._operation("=" if operator == "<=>" else operator, terms, *bounds)

    def _comparison(self, operator: str, operands: Sequence[Expression], terms: list[Term]) -> Term:
        """Compile a comparison from what the machine has: ``=``, ``<``, and a range test on a variable."""
        if operator == "!=":
            return self._operation("!", [self._comparison("=", operands, terms)])
        if operands[0].operator == "slot" and operands[1].operator == "literal":
            value = terms[1].low
            low = {"=": value, ">=": value, ">": value + 1}.get(operator, LOWEST)
            high = {"=": value, "<=": value, "<": value - 1}.get(operator, HIGHEST)
            return Term(self.intern(_CODES["within"], operands[0].value, low, high))
        if operator == "=":
            return self._operation("=", terms)
        less = self._operation("<", terms if operator in ("<", ">=") else terms[::-1])
        return less if operator in ("<", ">") else self._operation("!", [less])

    def _operation(self, operation: str, terms: Sequence[Term], low: int = 0, high: int = 1) -> Term:
        """Compile one of the machine's operations, whose value lies from ``low`` to ``high``."""
        position = self.intern(_CODES[operation], len(terms), *[term.position for term in terms])
        return Term(position, low, high, any(term.calls_python for term in terms))


def _bounds(operator: str, terms: Sequence[Term]) -> tuple[int, int] | None:
    """Return bounds on the result of an integer operation, or None if it may fail, or overflow on the way."""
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
        case "?":  # the operands are conditions and values in turn, and then the default value
            return min(*lows[1::2], lows[-1]), max(*highs[1::2], highs[-1])
        case "mod" if lows[1] > 0:
            return 0, highs[1] - 1
        case "quotient" if lows[1] > 0:
            return min(lows[0], 0), max(highs[0], 0)
        case "integer pow" if lows[1] >= 0 and highs[1] <= _MAX_EXPONENT:
            return 0 if lows[0] >= 0 else -(sizes[0] ** highs[1]), sizes[0] ** highs[1]
    return None


def _within_32_bits(value: int) -> int:
    """Return an integer or a boolean as an integer, or raise ``Fault`` if the machine cannot hold it."""
    if not LOWEST <= value <= HIGHEST:
        raise Fault
    return int(value)
