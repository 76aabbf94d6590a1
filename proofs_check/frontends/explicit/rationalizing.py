"""Read rounded decimals as the simplest fractions that print that way."""

from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction

from proofs_check.reading.simplest import simplest_between

# A double keeps 15 digits for certain, and the tool's own arithmetic has often spoilt the rest.
MAX_DIGITS = 15
MIN_DIGITS = 6  # if all of a file's numbers are shorter, they were hardly rounded


def simplest_readings(written: Collection[object]) -> dict[object, Fraction]:
    """Return the simplest fraction that rounds to each positive decimal, where it differs from the decimal.

    The longest of the numbers shows how many digits they were all printed to. So beside 0.333333, the
    number 0.1 is read as 0.100000, and not as 1/7.
    """
    decimals: dict[object, Decimal] = {}
    for number in written:
        if isinstance(number, str | float) and "/" not in str(number):
            decimal = Decimal(str(number))
            if decimal.is_finite() and decimal > 0:
                decimals[number] = decimal
    longest = max((len(decimal.as_tuple().digits) for decimal in decimals.values()), default=0)
    digits = min(MAX_DIGITS, longest)
    if digits < MIN_DIGITS:
        return {}
    readings: dict[object, Fraction] = {}
    for number, decimal in decimals.items():
        exact = Fraction(decimal)
        rounding_error = Fraction(10) ** (decimal.adjusted() - digits + 1) / 2
        simplest = simplest_between(exact - rounding_error, exact + rounding_error)
        if simplest != exact:
            readings[number] = simplest
    return readings
