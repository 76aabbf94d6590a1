"""The operators and built-in functions, on exact values. Those that may skip an operand are not here."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from proofs_check.frontends.prism.reals import (
    DIVISION_BY_ZERO,
    Infinity,
    Real,
    Undefined,
    increasing,
    reciprocal,
)

MOST_BITS = 1_000_000  # of a power, and of a constant


def is_rational(value: object) -> bool:
    return not isinstance(value, Real | Infinity)


def bits(value: Fraction | int) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def rational(value: Any, what: str) -> Any:
    """The value, where only a rational will do."""
    if isinstance(value, Infinity):
        raise Undefined(DIVISION_BY_ZERO)
    if isinstance(value, Real):
        raise Undefined(f"{what} may be irrational, since it uses log or a fractional power")
    return value


def divide(dividend: Any, divisor: Any) -> Any:
    if isinstance(divisor, Infinity) or divisor == 0 == dividend:
        raise Undefined(DIVISION_BY_ZERO)
    if divisor == 0:
        return Infinity(1 if dividend > 0 else -1)
    return dividend * (reciprocal(divisor) if isinstance(divisor, Real) else Fraction(1, divisor))


def modulo(dividend: int, divisor: int) -> int:
    if divisor <= 0:
        raise Undefined("mod takes a positive divisor")
    return dividend % divisor


def integer_power(base: int, exponent: int) -> int:
    if exponent < 0:
        raise Undefined("a power of integers takes no negative exponent; write the base as in 2.0")
    return int(power(base, exponent))


def power(base: Any, exponent: Any) -> Any:
    if isinstance(base, Infinity) or isinstance(exponent, Infinity):
        raise Undefined(DIVISION_BY_ZERO)
    if exponent < 0:
        return divide(1, power(base, -exponent))
    whole = is_rational(exponent) and exponent.denominator == 1
    if base < 0:
        if not whole:
            raise Undefined("a negative number has no fractional power")
        return power(-base, exponent) * (-1 if exponent % 2 else 1)
    if exponent == 0 or base == 0:
        return int(exponent == 0)
    if is_rational(base) and is_rational(exponent):
        above, below = (_root(part, exponent.denominator) for part in (base.numerator, base.denominator))
        if above and below:
            if exponent.numerator * (max(above, below).bit_length() - 1) > MOST_BITS:
                raise Undefined("a power is too large")
            return Fraction(above, below) ** exponent.numerator
    return increasing("exp", increasing("ln", base) * exponent)


def _root(number: int, degree: int) -> int | None:
    """The root of a positive integer, if it is an integer."""
    if degree == 1 or number == 1:
        return number
    if degree > number.bit_length():
        return None
    root = 1 << -(-number.bit_length() // degree)  # too large; Newton's method descends to the floor
    while (closer := ((degree - 1) * root + number // root ** (degree - 1)) // degree) < root:
        root = closer
    return root if root**degree == number else None


def logarithm(number: Any, base: Any) -> Any:
    if isinstance(number, Infinity) or isinstance(base, Infinity):
        raise Undefined(DIVISION_BY_ZERO)
    if number <= 0 or base <= 0 or base == 1:
        raise Undefined("log takes a positive number, and a positive base other than 1")
    result = divide(increasing("ln", number), increasing("ln", base))
    if is_rational(number) and is_rational(base):
        # If it is p/q, then number = r^p and base = r^q for a rational r, which bounds p and q.
        guess = Fraction(math.floor(result * 2**64 + Fraction(1, 3)), 2**64).limit_denominator(bits(base))
        if abs(guess.numerator) <= bits(number):
            reached = power(base, guess)
            if is_rational(reached) and reached == number:
                return guess
    return result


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
