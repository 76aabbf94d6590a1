"""The simplest fraction in an interval."""

from fractions import Fraction


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction of least denominator, or the least integer."""
    return simplest_of_ratios(*low.as_integer_ratio(), *high.as_integer_ratio())


def simplest_of_ratios(a: int, b: int, c: int, d: int) -> Fraction:
    """From ``a/b`` to ``c/d``, by continued fractions."""
    above, below, earlier_above, earlier_below = 1, 0, 0, 1
    while True:
        whole, rest = divmod(a, b)
        if not rest or (whole + 1) * d <= c:
            whole += rest > 0
            return Fraction(whole * above + earlier_above, whole * below + earlier_below)
        above, earlier_above = whole * above + earlier_above, above
        below, earlier_below = whole * below + earlier_below, below
        a, b, c, d = d, c - whole * d, b, rest
