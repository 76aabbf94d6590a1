"""Represent the values that are not rationals: logarithms, roots, and the result of dividing by zero.

A ``Real`` is known by rational bounds that converge to it. A question about it is answered only when both
bounds give the same answer, so no answer depends on rounding.
"""

import math
import operator
from collections.abc import Callable
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from functools import cache, total_ordering
from typing import NoReturn, TypeAlias, cast

Number: TypeAlias = "int | Fraction | Real | Infinity"  # the value of a numeric expression
Bounds = tuple[Fraction, Fraction]
PRECISIONS = (30, 120, 480)  # in decimal digits
DIVISION_BY_ZERO = "an expression divides by zero"


class Undefined(ArithmeticError):
    """An operation has no value, or none that can be found exactly."""


class _TooWide(Exception):
    """At this precision, the bounds of an operand leave the operation's domain."""


@total_ordering
class Infinity:
    """The result of dividing a nonzero number by zero. As in PRISM, it can be added, scaled and compared."""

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

    def __mul__(self, other: Number) -> "Infinity":
        if other == 0:
            self._refuse()
        return self if other > 0 else -self

    def _refuse(self) -> NoReturn:
        """Raise the error for an operation that has no value on infinity."""
        raise Undefined(DIVISION_BY_ZERO)

    __radd__ = __add__
    __rmul__ = __mul__
    __floor__ = _refuse
    __ceil__ = _refuse


@total_ordering
class Real:
    """A real number, given by a function from a precision, in decimal digits, to rational bounds on it."""

    def __init__(self, bounds: Callable[[int], Bounds]) -> None:
        self.bounds: Callable[[int], Bounds] = cache(bounds)

    def decide(self, question: Callable[[Fraction], int]) -> int:
        """Return the value of a monotone integer function at this number, such as its floor.

        The precision is raised until both bounds give the same value. Raise ``Undefined`` if they never do.
        """
        for digits in PRECISIONS:
            try:
                low, high = self.bounds(digits)
            except _TooWide:
                continue
            answer = question(low)
            if answer == question(high):
                return answer
        raise Undefined(
            f"a logarithm or a fractional power may be irrational, and {digits} digits do not decide this"
        )

    def _compare(self, other: Number) -> int:
        """Return -1, 0 or 1 if this number is less than, equal to or greater than the other."""
        if isinstance(other, Infinity):
            return -other.sign
        return self.__add__(-other).decide(lambda difference: (difference > 0) - (difference < 0))

    def __eq__(self, other: object) -> bool:
        return self._compare(cast(Number, other)) == 0

    def __lt__(self, other: Number) -> bool:
        return self._compare(other) < 0

    def __floor__(self) -> int:
        return self.decide(math.floor)

    def __ceil__(self) -> int:
        return self.decide(math.ceil)

    def __add__(self, other: Number) -> "Real":
        return _interval_operation(operator.add, self, other)

    def __mul__(self, other: Number) -> "Real":
        return _interval_operation(operator.mul, self, other)

    def __neg__(self) -> "Real":
        return self * -1

    __radd__ = __add__
    __rmul__ = __mul__


def bounds_of(number: Number, digits: int) -> Bounds:
    """Return a lower and an upper rational bound on a finite number, computed to this many digits."""
    if isinstance(number, Infinity):
        raise Undefined(DIVISION_BY_ZERO)
    return number.bounds(digits) if isinstance(number, Real) else (Fraction(number), Fraction(number))


def _interval_operation(
    operation: Callable[[Fraction, Fraction], Fraction], left: Number, right: Number
) -> Real:
    """Return the sum or the product of two numbers, as a real that interval arithmetic encloses on demand."""

    def enclose_to(digits: int) -> Bounds:
        corners = [operation(a, b) for a in bounds_of(left, digits) for b in bounds_of(right, digits)]
        return min(corners), max(corners)

    return Real(enclose_to)


def reciprocal(number: Number) -> Real:
    """Return 1 divided by a number. It has bounds only at a precision that separates the number from 0."""

    def enclose_to(digits: int) -> Bounds:
        low, high = bounds_of(number, digits)
        if low <= 0 <= high:
            raise _TooWide
        return 1 / high, 1 / low

    return Real(enclose_to)


def ln_or_exp(function: str, number: Number) -> Real:
    """Return the natural logarithm or the exponential of a number; ``function`` is "ln" or "exp".

    Both are increasing, so bounds map to bounds. The ``decimal`` module rounds both correctly, so widening
    its result by one unit in the last digit is enough.
    """

    def bound(argument: Fraction, digits: int, side: int) -> Fraction:
        if function == "ln" and argument <= 0:
            raise _TooWide
        if function == "exp" and abs(argument) > 100_000:
            raise Undefined("a power is too large")
        context = Context(digits, ROUND_CEILING if side > 0 else ROUND_FLOOR, MIN_EMIN, MAX_EMAX)
        rounded = context.divide(argument.numerator, argument.denominator)
        result = Fraction(getattr(context, function)(rounded))
        return result + side * abs(result) / int(10 ** (digits - 1))

    def enclose_to(digits: int) -> Bounds:
        low, high = bounds_of(number, digits)
        return bound(low, digits, -1), bound(high, digits, +1)

    return Real(enclose_to)
