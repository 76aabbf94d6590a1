"""Apply PRISM's operators and built-in functions to exact values.

The operators that may skip an operand (``&``, ``|``, ``=>`` and ``? :``) are in ``expressions``.
"""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from proofs_check.frontends.prism.reals import (
    DIVISION_BY_ZERO,
    Infinity,
    Number,
    Real,
    Undefined,
    ln_or_exp,
    reciprocal,
)

if TYPE_CHECKING:
    from typing_extensions import TypeIs

MOST_BITS = 1_000_000  # the limit on the size of a power, and of a constant


def is_rational(value: Number) -> "TypeIs[int | Fraction]":
    """Return whether a value is held exactly: as a Boolean, an integer or a fraction."""
    return not isinstance(value, Real | Infinity)


def bits(value: Fraction | int) -> int:
    """Return the size of a rational: the bit length of its numerator or denominator, whichever is longer."""
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def rational(value: Number, what: str) -> int | Fraction:
    """Return the value if it is rational. Otherwise raise ``Undefined``, calling the value ``what``."""
    if isinstance(value, Infinity):
        raise Undefined(DIVISION_BY_ZERO)
    if isinstance(value, Real):
        raise Undefined(f"{what} may be irrational, since it uses log or a fractional power")
    return value


def divide(dividend: Number, divisor: Number) -> Number:
    """Return the exact quotient.

    A nonzero number divided by 0 is infinite. For 0/0, or an infinite divisor, raise ``Undefined``.
    """
    if isinstance(divisor, Infinity) or (divisor == 0 and dividend == 0):
        raise Undefined(DIVISION_BY_ZERO)
    if divisor == 0:
        return Infinity(1 if dividend > 0 else -1)
    return dividend * (reciprocal(divisor) if isinstance(divisor, Real) else Fraction(1, divisor))


def modulo(dividend: int, divisor: int) -> int:
    """Return PRISM's ``mod``: the remainder from 0 up to the divisor, which must be positive."""
    if divisor <= 0:
        raise Undefined("mod takes a positive divisor")
    return dividend % divisor


def integer_power(base: int, exponent: int) -> int:
    """Return ``pow`` of two integers, which is an integer. The exponent must not be negative."""
    if exponent < 0:
        raise Undefined("a power of integers takes no negative exponent; write the base as in 2.0")
    return int(rational(power(base, exponent), "a power"))


def power(base: Number, exponent: Number) -> Number:
    """Return ``base`` to the power ``exponent``.

    The result is a rational if both operands are and the root is exact, and otherwise in general a ``Real``.
    Raise ``Undefined`` if there is no real result, or if it is too large.
    """
    if isinstance(base, Infinity) or isinstance(exponent, Infinity):
        raise Undefined(DIVISION_BY_ZERO)
    if exponent < 0:
        return divide(1, power(base, -exponent))
    if base < 0:
        if not is_rational(exponent) or exponent.denominator != 1:
            raise Undefined("a negative number has no fractional power")
        return power(-base, exponent) * (-1 if exponent % 2 else 1)
    if exponent == 0 or base == 0:
        return int(exponent == 0)
    if is_rational(base) and is_rational(exponent):
        numerator, denominator = (
            _integer_root(part, exponent.denominator) for part in (base.numerator, base.denominator)
        )
        if numerator and denominator:
            if exponent.numerator * (max(numerator, denominator).bit_length() - 1) > MOST_BITS:
                raise Undefined("a power is too large")
            return Fraction(numerator, denominator) ** exponent.numerator
    return ln_or_exp("exp", ln_or_exp("ln", base) * exponent)


def _integer_root(number: int, degree: int) -> int | None:
    """Return the root of this degree of a positive integer, or None if that is not an integer."""
    if degree == 1 or number == 1:
        return number
    if degree > number.bit_length():
        return None
    root = 1 << -(-number.bit_length() // degree)  # too large; Newton's method descends to the floor
    while (closer := ((degree - 1) * root + number // root ** (degree - 1)) // degree) < root:
        root = closer
    return root if root**degree == number else None


def logarithm(number: Number, base: Number) -> Number:
    """Return the logarithm of a number to a base.

    It is a ``Real``, unless both operands and the result are rational.
    """
    if isinstance(number, Infinity) or isinstance(base, Infinity):
        raise Undefined(DIVISION_BY_ZERO)
    if number <= 0 or base <= 0 or base == 1:
        raise Undefined("log takes a positive number, and a positive base other than 1")
    result = divide(ln_or_exp("ln", number), ln_or_exp("ln", base))
    if is_rational(number) and is_rational(base):
        # If it is p/q, then number = r^p and base = r^q for a rational r, which bounds p and q.
        guess = Fraction(math.floor(result * 2**64 + Fraction(1, 3)), 2**64).limit_denominator(bits(base))
        if abs(guess.numerator) <= bits(number):
            reached = power(base, guess)
            if is_rational(reached) and reached == number:
                return guess
    return result


# The type checks in ``scope`` ensure that each operation gets operands that it can take.
OPERATIONS: dict[str, Callable[..., Any]] = {
    "!": operator.not_,
    "<=>": operator.eq,
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "-": operator.neg,  # a - b is read as a + -b
    "+": lambda *terms: sum(terms),
    "*": lambda *factors: math.prod(factors),
    "/": divide,
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "floor": math.floor,
    "ceil": math.ceil,
    "round": lambda value: math.floor(value + Fraction(1, 2)),
    "mod": modulo,
    "pow": power,
    "integer pow": integer_power,
    "log": logarithm,
}
