"""The values that an expression may have, when some of what it reads is known only between bounds."""

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

from proofs_check.errors import InputError
from proofs_check.frontends.prism.arithmetic import OPERATIONS, is_rational
from proofs_check.frontends.prism.expressions import Expression, Row

Interval = tuple[Any, Any]  # for a condition, (False, True) means either

_RISING = ("+", "min", "max", "floor", "ceil", "round")  # in each operand


class TooWide(Exception):
    """The bounds do not enclose the expression; it needs exact values."""


def enclosure(expression: Expression, lows: Row, highs: Row) -> Interval:
    """The rows differ only in the slots that are not known exactly."""
    if all(lows[slot] == highs[slot] for slot in expression.slots()):
        value = expression.function(lows)
        return value, value
    if expression.operator == "slot":
        return lows[expression.value], highs[expression.value]
    try:
        parts = [enclosure(operand, lows, highs) for operand in expression.operands]
    except InputError:  # exact evaluation might never come to this operand
        raise TooWide from None
    if not all(is_rational(end) for part in parts for end in part):
        raise TooWide
    return _applied(expression.operator, parts)


def _applied(operator: str, parts: Sequence[Interval]) -> Interval:
    lows, highs = zip(*parts)
    if operator in _RISING:
        return OPERATIONS[operator](*lows), OPERATIONS[operator](*highs)
    if operator in ("-", "!"):
        return OPERATIONS[operator](highs[0]), OPERATIONS[operator](lows[0])
    if operator in ("&", "|"):
        return (all(lows), all(highs)) if operator == "&" else (any(lows), any(highs))
    if operator == "=>":
        return not highs[0] or lows[1], not lows[0] or highs[1]
    if operator in ("<", "<=", ">", ">="):
        corners = [OPERATIONS[operator](a, b) for a in parts[0] for b in parts[1]]
        return all(corners), any(corners)
    if operator in ("=", "<=>", "!="):
        equal = len({*lows, *highs}) == 1, max(lows) <= min(highs)
        return _applied("!", [equal]) if operator == "!=" else equal
    if operator == "*":
        return reduce(_product, parts)
    if operator == "/" and (lows[1] > 0 or highs[1] < 0):
        return _product(parts[0], (1 / Fraction(highs[1]), 1 / Fraction(lows[1])))
    if operator == "?" and lows[:-1:2] == highs[:-1:2]:
        return next((then for holds, then in zip(lows[:-1:2], parts[1::2]) if holds), parts[-1])
    raise TooWide


def _product(first: Interval, second: Interval) -> Interval:
    corners = [a * b for a in first for b in second]
    return min(corners), max(corners)
