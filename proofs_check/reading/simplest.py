"""Find the simplest fraction in an interval."""

from fractions import Fraction


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """Return the fraction with the least denominator in ``[low, high]``; among integers, the least."""
    return simplest_of_ratios(*low.as_integer_ratio(), *high.as_integer_ratio())


def simplest_of_ratios(a: int, b: int, c: int, d: int) -> Fraction:
    """Return the fraction with the least denominator in ``[a/b, c/d]``; among integers, the least.

    Both ends are expanded as continued fractions until an integer lies between them.
    """
    numerator, denominator, previous_numerator, previous_denominator = 1, 0, 0, 1
    while True:
        whole, rest = divmod(a, b)
        is_last = not rest or (whole + 1) * d <= c
        if is_last and rest:
            whole += 1
        numerator, previous_numerator = whole * numerator + previous_numerator, numerator
        denominator, previous_denominator = whole * denominator + previous_denominator, denominator
        if is_last:
            return Fraction(numerator, denominator)
        a, b, c, d = d, c - whole * d, b, rest
