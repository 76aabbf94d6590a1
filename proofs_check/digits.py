"""Print exact numbers as decimals. Bounds are rounded outwards, so that what is printed is still true."""

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal

from proofs_check.kernel.numbers import Extended, Rational, is_infinite


def show(value: Rational) -> str:
    """Return a rational as text for a message: exact if it is short, and otherwise ``about`` a decimal."""
    numerator, denominator = int(value.numerator), int(value.denominator)
    if numerator.bit_length() + denominator.bit_length() <= 200:
        return str(value)
    return f"about {decimal(value):g}"


def decimal(value: Rational, digits: int = 16) -> Decimal:
    """Return the value to so many significant digits, however small it is. This is for display only."""
    numerator, denominator = int(value.numerator), int(value.denominator)
    if not numerator:
        return Decimal(0)
    # Dividing integers first keeps this fast on a million digits.
    shift = max(0, digits + 10 + (denominator.bit_length() - numerator.bit_length()) * 30103 // 100000)
    context = Context(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN)
    return context.scaleb(Decimal(numerator * 10**shift // denominator), -shift).normalize(context)


def rounded(value: Rational, digits: int, upwards: bool) -> Decimal:
    """Return the value rounded up, or down, to so many significant digits."""
    places = digits - 1 - decimal(value, digits + 5).adjusted()
    numerator = int(value.numerator) * 10 ** max(places, 0)
    denominator = int(value.denominator) * 10 ** max(-places, 0)
    whole = -(-numerator // denominator) if upwards else numerator // denominator
    context = Context(prec=digits + 5, Emax=MAX_EMAX, Emin=MIN_EMIN)
    return context.scaleb(Decimal(whole), -places).normalize(context)


def digits_text(value: Extended, digits: int, upwards: bool) -> str:
    """Return as text a rational that is rounded up, or down, to so many significant digits, or ``inf``."""
    if is_infinite(value):
        return str(value)
    number = rounded(value, digits, upwards)
    return f"{number:f}" if 0 <= number.adjusted() < 20 else f"{number:g}"


def interval_text(lower: Extended, upper: Extended, digits: int = 18) -> str:
    """Return the text for a number with these bounds: the number if they meet, and else ``in [a, b]``."""
    if is_infinite(lower) == is_infinite(upper) and lower == upper:
        return str(lower) if is_infinite(lower) else show(lower)
    return f"in [{digits_text(lower, digits, False)}, {digits_text(upper, digits, True)}]"
