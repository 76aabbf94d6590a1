"""Read rounded decimals as the simplest fractions that print that way."""

from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction

from proofs_check.reading.simplest import simplest_between

# A double keeps 15 digits for certain, and the tool's own arithmetic has often spoilt the rest.
MOST_DIGITS = 15
FEWEST_DIGITS = 6  # shorter numbers throughout were hardly rounded


def simplest_readings(written: Collection[object]) -> dict[object, Fraction]:
    """Those that change. A file's longest number shows how many digits it was printed to, so that 0.1
    stands for 0.100000…, and not for 1/7.
    """
    decimals = {x: Decimal(str(x)) for x in written if isinstance(x, str | float) and "/" not in str(x)}
    decimals = {x: number for x, number in decimals.items() if number.is_finite() and number > 0}
    digits = min(MOST_DIGITS, max((len(number.as_tuple().digits) for number in decimals.values()), default=0))
    readings: dict[object, Fraction] = {}
    for x, number in decimals.items() if digits >= FEWEST_DIGITS else ():
        exact, slack = Fraction(number), Fraction(10) ** (number.adjusted() - digits + 1) / 2
        if (simplest := simplest_between(exact - slack, exact + slack)) != exact:
            readings[x] = simplest
    return readings
