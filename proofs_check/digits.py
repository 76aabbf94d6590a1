"""Rationals of any exact type: their order, and their digits. Bounds are printed rounded outwards."""

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal

from proofs_check.kernel.numbers import Rational, is_infinite


def show(value: Rational) -> str:
    """A rational for a message: whole when it is short, else a marked approximation."""
    numerator, denominator = int(value.numerator), int(value.denominator)
    if numerator.bit_length() + denominator.bit_length() <= 200:
        return str(value)
    return f"about {decimal(value):g}"


def decimal(value: Rational, digits: int = 16) -> Decimal:
    """The value to so many significant digits, however small it is. For display only."""
    numerator, denominator = int(value.numerator), int(value.denominator)
    if not numerator:
        return Decimal(0)
    # Dividing integers first keeps this fast on a million digits.
    shift = max(0, digits + 10 + (denominator.bit_length() - numerator.bit_length()) * 30103 // 100000)
    context = Context(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN)
    return context.scaleb(Decimal(numerator * 10**shift // denominator), -shift).normalize(context)


def rounded(value: Rational, digits: int, upwards: bool) -> Decimal:
    """To so many significant digits."""
    places = digits - 1 - decimal(value, digits + 5).adjusted()
    numerator, denominator, sign = int(value.numerator), int(value.denominator), -1 if upwards else 1
    whole = sign * (sign * numerator * 10 ** max(places, 0) // (denominator * 10 ** max(-places, 0)))
    context = Context(prec=digits + 5, Emax=MAX_EMAX, Emin=MIN_EMIN)
    return context.scaleb(Decimal(whole), -places).normalize(context)


def digits_text(value: Rational, digits: int, upwards: bool) -> str:
    if is_infinite(value):
        return str(value)
    number = rounded(value, digits, upwards)
    return f"{number:f}" if 0 <= number.adjusted() < 20 else f"{number:g}"


def between(lower: Rational, upper: Rational, digits: int = 18) -> str:
    if is_infinite(lower) == is_infinite(upper) and lower == upper:
        return str(lower) if is_infinite(lower) else show(lower)
    return f"in [{digits_text(lower, digits, False)}, {digits_text(upper, digits, True)}]"
