"""Convert rationals to and from text exactly, even past Python's limit of 4,300 digits."""

import numbers
import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import TypeVar, overload

from proofs_check.errors import InputError, quote
from proofs_check.kernel.numbers import Constructor, Extended, Rational

MAX_DIGITS = 2_000_000
MAX_EXPONENT = 10_000

_DECIMAL = re.compile(r"([+-]?)([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?)([0-9]+))?")
RationalT = TypeVar("RationalT", bound=Rational)


@overload
def parse_rational(written: object) -> Fraction: ...
@overload
def parse_rational(written: object, number: Callable[[int, int], RationalT]) -> RationalT: ...
def parse_rational(written: object, number: Constructor = Fraction) -> Rational:
    """Return the rational that is written as ``2/7``, ``1 / 3``, ``0.1``, ``.5`` or ``1e-3``, or is a number.

    A float counts as the decimal that it prints as. ``number`` makes the result from a numerator and a
    denominator.
    """
    if isinstance(written, float):
        written = float.__repr__(written)  # numpy's own repr names the type
    elif isinstance(written, Decimal):
        written = str(written)
    if not isinstance(written, str):
        if isinstance(written, bool) or not hasattr(written, "denominator"):
            raise InputError(f"expected a number, found {quote(written)}")
        return number(int(written.numerator), int(written.denominator))  # type: ignore[attr-defined]
    above, slash, below = written.partition("/")
    numerator, denominator = _parse_decimal(above, written)
    if slash:
        divisor, multiplier = _parse_decimal(below, written)
        numerator, denominator = numerator * multiplier, denominator * divisor
    if denominator == 0:
        raise InputError(f"{quote(written)} divides by zero")
    return number(numerator, denominator)


def _parse_decimal(part: str, written: str) -> tuple[int, int]:
    """Return the numerator and the denominator of a decimal, which is a part of the number ``written``."""
    if len(part) > MAX_DIGITS:
        raise InputError(f"a number of {len(part):,} digits is over the limit of {MAX_DIGITS:,}")
    match = _DECIMAL.fullmatch(part.strip())
    if not match or not (match[2] or match[3]):
        hint = "write a decimal point, not a comma" if "," in part else "write 1/3, 0.25 or 1e-3"
        raise InputError(f"{quote(written)} is not a number ({hint})")
    sign, whole, decimals, exponent_sign, exponent = match.groups("")
    exponent = exponent.lstrip("0") or "0"
    if len(exponent) > 9 or int(exponent) > MAX_EXPONENT:
        raise InputError(f"the exponent of {quote(written)} is over the limit of {MAX_EXPONENT:,}")
    shift = int(exponent_sign + exponent) - len(decimals)
    digits = _integer(whole + decimals) * (-1 if sign == "-" else 1)
    return (digits * 10**shift, 1) if shift >= 0 else (digits, 10**-shift)


def _integer(digits: str) -> int:
    """Return the integer with these digits, converting a long one in halves."""
    if len(digits) <= 600:  # under the lowest limit that Python can be set to
        return int(digits)
    low = len(digits) // 2
    return _integer(digits[:-low]) * int(10**low) + _integer(digits[-low:])


def exact_text(value: Extended) -> str:
    """Return a rational as text such as ``2/7`` or ``1``, with all its digits."""
    try:
        return str(value)
    except ValueError:
        assert not isinstance(value, float)
        above, below = Decimal(value.numerator), Decimal(value.denominator)
        return f"{above}" if below == 1 else f"{above}/{below}"


class _Coprime:
    """A numerator and a denominator in lowest terms. ``Fraction`` takes them without a quadratic gcd."""

    def __init__(self, value: Rational) -> None:
        self.numerator, self.denominator = int(value.numerator), int(value.denominator)


numbers.Rational.register(_Coprime)


def as_fraction(value: Rational) -> Fraction:
    """Return a rational of any exact type, which must be in lowest terms, as a ``Fraction``."""
    return Fraction(_Coprime(value))  # type: ignore[call-overload,no-any-return]
