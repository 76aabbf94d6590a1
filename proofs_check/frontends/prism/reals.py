"""The numbers that are not rationals: logarithms, roots, and what a division by zero gives.

A ``Real`` is known by rational bounds that close in on it. A question about it is answered only when
both bounds give the same answer, so no answer depends on rounding.
"""

import math
import operator
from collections.abc import Callable
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from functools import cache, total_ordering
from typing import Any, NoReturn

Bounds = tuple[Fraction, Fraction]
PRECISIONS = (30, 120, 480)  # in decimal digits
DIVISION_BY_ZERO = "an expression divides by zero"


class Undefined(ArithmeticError):
    """An operation has no value, or none that can be found exactly."""


class _TooWide(Exception):
    """At this precision, the bounds of an operand leave the operation's domain."""


@total_ordering
class Infinity:
    """A number other than 0, divided by 0. As in PRISM it can be added, scaled and compared."""

    def __init__(self, sign: int) -> None:
        self.sign = sign

    def __neg__(self) -> "Infinity":
        return Infinity(-self.sign)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Infinity) and self.sign == other.sign

    def __lt__(self, other: object) -> bool:
        return self.sign < (other.sign if isinstance(other, Infinity) else 0)

    def __add__(self, other: object) -> "Infinity":
        return self._refuse() if -self == other else self

    def __mul__(self, other: Any) -> "Infinity":
        return self._refuse() if other == 0 else self if other > 0 else -self

    def _refuse(self) -> NoReturn:
        raise Undefined(DIVISION_BY_ZERO)

    __radd__, __rmul__, __floor__, __ceil__ = __add__, __mul__, _refuse, _refuse


@total_ordering
class Real:
    def __init__(self, bounds: Callable[[int], Bounds]) -> None:
        self.bounds: Callable[[int], Bounds] = cache(bounds)

    def decide(self, question: Callable[[Fraction], int]) -> int:
        """The value of a monotone function at this number."""
        for digits in PRECISIONS:
            try:
                low, high = self.bounds(digits)
            except _TooWide:
                continue
            if (answer := question(low)) == question(high):
                return answer
        raise Undefined(
            f"a logarithm or a fractional power may be irrational, and {digits} digits do not decide this"
        )

    def _compared(self, other: Any) -> int:
        if isinstance(other, Infinity):
            return -other.sign
        return self.__add__(-other).decide(lambda difference: (difference > 0) - (difference < 0))

    def __eq__(self, other: object) -> bool:
        return self._compared(other) == 0

    def __lt__(self, other: object) -> bool:
        return self._compared(other) < 0

    def __floor__(self) -> int:
        return self.decide(math.floor)

    def __ceil__(self) -> int:
        return self.decide(math.ceil)

    def __add__(self, other: Any) -> "Real":
        return _combined(operator.add, self, other)

    def __mul__(self, other: Any) -> "Real":
        return _combined(operator.mul, self, other)

    def __neg__(self) -> "Real":
        return self * -1

    __radd__, __rmul__ = __add__, __mul__


def bounds_of(number: Any, digits: int) -> Bounds:
    if isinstance(number, Infinity):
        raise Undefined(DIVISION_BY_ZERO)
    return number.bounds(digits) if isinstance(number, Real) else (Fraction(number), Fraction(number))


def _combined(operation: Callable[[Fraction, Fraction], Fraction], left: Any, right: Any) -> Real:
    def bounds(digits: int) -> Bounds:
        corners = [operation(a, b) for a in bounds_of(left, digits) for b in bounds_of(right, digits)]
        return min(corners), max(corners)

    return Real(bounds)


def reciprocal(number: Any) -> Real:
    def bounds(digits: int) -> Bounds:
        low, high = bounds_of(number, digits)
        if low <= 0 <= high:
            raise _TooWide
        return 1 / high, 1 / low

    return Real(bounds)


def increasing(function: str, number: Any) -> Real:
    """``ln`` or ``exp`` of a number. ``decimal`` rounds both correctly, so within one last digit."""

    def end(argument: Fraction, digits: int, side: int) -> Fraction:
        if function == "ln" and argument <= 0:
            raise _TooWide
        if function == "exp" and abs(argument) > 100_000:
            raise Undefined("a power is too large")
        context = Context(digits, ROUND_CEILING if side > 0 else ROUND_FLOOR, MIN_EMIN, MAX_EMAX)
        rounded = context.divide(argument.numerator, argument.denominator)
        result = Fraction(getattr(context, function)(rounded))
        return result + side * abs(result) / int(10 ** (digits - 1))

    def bounds(digits: int) -> Bounds:
        low, high = bounds_of(number, digits)
        return end(low, digits, -1), end(high, digits, +1)

    return Real(bounds)
