"""The values that an expression may have, when some of what it reads is known only between bounds."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from typing import Any

from proofs_check.errors import InputError
from proofs_check.frontends.prism.arithmetic import OPERATIONS, is_rational
from proofs_check.frontends.prism.expressions import Expression, Row
from proofs_check.frontends.prism.reals import Infinity

Interval = tuple[Any, Any]  # for a condition, (False, True) means either

_ORDERS = ("<", "<=", ">", ">=")
_RISING = ("+", "min", "max", "floor", "ceil", "round")  # in each operand


class TooWide(Exception):
    """The bounds do not enclose the expression; it needs exact values."""


def enclosure(expression: Expression, lows: Row, highs: Row) -> Interval:
    """Return bounds on an expression, given a lower and an upper bound on each slot that it reads."""
    if _reads_only_points(expression, lows, highs):
        value = expression.function(lows)
        return value, value
    if expression.operator == "slot":
        return lows[expression.value], highs[expression.value]
    try:
        return _by_interval_arithmetic(expression, lows, highs)
    except TooWide:
        if not all(_is_determined(operand, lows, highs) for operand in expression.operands):
            raise
    value = expression.function(lows)  # every operand is the same for any values within the bounds
    return value, value


def _reads_only_points(expression: Expression, lows: Row, highs: Row) -> bool:
    """Return whether every slot that an expression reads is known exactly."""
    return all(lows[slot] == highs[slot] for slot in expression.slots())


def _is_determined(expression: Expression, lows: Row, highs: Row) -> bool:
    """Return whether an expression reads inexact slots only within comparisons that their bounds decide."""
    if _reads_only_points(expression, lows, highs):
        return True
    if expression.operator in _ORDERS:
        with suppress(TooWide):
            surely, perhaps = _by_interval_arithmetic(expression, lows, highs)
            return bool(surely == perhaps)
    return expression.operator != "slot" and all(_is_determined(x, lows, highs) for x in expression.operands)


def _by_interval_arithmetic(expression: Expression, lows: Row, highs: Row) -> Interval:
    """Return bounds on an operator's result, from bounds on all of its operands."""
    try:
        parts = [enclosure(operand, lows, highs) for operand in expression.operands]
    except InputError:  # exact evaluation might never come to this operand
        raise TooWide from None
    may_be_infinite = expression.operator in _ORDERS
    if not all(
        is_rational(end) or (may_be_infinite and isinstance(end, Infinity)) for x in parts for end in x
    ):
        raise TooWide
    return _applied(expression.operator, parts)


def _applied(operator: str, parts: Sequence[Interval]) -> Interval:
    """Return bounds on an operator's result, by interval arithmetic."""
    lows, highs = zip(*parts)
    if operator in _RISING:
        return OPERATIONS[operator](*lows), OPERATIONS[operator](*highs)
    if operator in ("-", "!"):
        return OPERATIONS[operator](highs[0]), OPERATIONS[operator](lows[0])
    if operator in ("&", "|"):
        return (all(lows), all(highs)) if operator == "&" else (any(lows), any(highs))
    if operator == "=>":
        return not highs[0] or lows[1], not lows[0] or highs[1]
    if operator in _ORDERS:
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
    """Return bounds on the product of two numbers."""
    corners = [a * b for a in first for b in second]
    return min(corners), max(corners)
