"""A whole ``NumberArray`` at once: as doubles, or as integers that are rounded in a given direction."""

from collections.abc import Iterable
from fractions import Fraction
from math import ceil, floor, inf

import numpy as np

from proofs_check.kernel.numbers import INFINITE, LOWER, UPPER, Extended, NumberArray, Side, is_infinite
from proofs_check.kernel.vectorized.arrays import Array, classes

LARGEST = 2**61  # in units; a finite number beyond it is not held


def in_units(numbers: Iterable[Extended], scale: Fraction, side: Side) -> Array:
    """Return numbers as multiples of ``1 / scale``, rounded down for the lower side and up for the upper.

    A number beyond ``LARGEST`` is rounded further in that direction, to it or to plus or minus ``INFINITE``.
    """
    above, below, sign = side.sign * scale.numerator, scale.denominator, side.sign
    rounded = []
    for number in numbers:
        if is_infinite(number):
            rounded.append(INFINITE)
            continue
        units = min(LARGEST, int(number.numerator * above // (number.denominator * below)))
        rounded.append(sign * (units if units >= -LARGEST else -INFINITE))
    return np.array(rounded, np.int64)


def is_in_table(numbers: NumberArray[Array]) -> Array:
    """Return a mask of the entries whose code is an index into the table."""
    if numbers.scale is None or numbers.in_table is None:
        return np.full(len(numbers), numbers.scale is None)
    return np.asarray(numbers.in_table != 0)


def rounded(numbers: NumberArray[Array], scale: Fraction, side: Side) -> Array:
    """Return an array as multiples of ``1 / scale``, rounded as by ``in_units``."""
    if numbers.scale not in (None, scale):
        numbers = tabulated(numbers)
    listed = np.flatnonzero(is_in_table(numbers))
    units = numbers.codes.astype(np.int64, copy=len(listed) > 0)
    if len(listed):
        distinct, inverse = np.unique(units[listed], return_inverse=True)
        units[listed] = in_units(map(numbers.table.__getitem__, distinct.tolist()), scale, side)[inverse]
    return units


def doubles(numbers: NumberArray[Array]) -> Array:
    """Return an array as the nearest doubles. They may suggest, and never decide."""
    numbers = tabulated(numbers)
    return np.array(list(map(_double, numbers.table)), float)[numbers.codes]


def _double(number: Extended) -> float:
    """Return the nearest double, which is infinite if the number is too large."""
    if is_infinite(number):
        return number
    try:
        return int(number.numerator) / int(number.denominator)
    except OverflowError:
        return inf if number > 0 else -inf


def tabulated(numbers: NumberArray[Array]) -> NumberArray[Array]:
    """Return the same numbers with a table that holds just those that occur, and with no scale."""
    codes, examples = classes([is_in_table(numbers), numbers.codes], len(numbers))
    return NumberArray(codes, [numbers[index] for index in examples.tolist()], rational=numbers.rational)


def signs_against(numbers: NumberArray[Array], threshold: Fraction) -> Array:
    """Return for each number -1, 0 or 1, as it is below, at or above the threshold."""
    signs = np.zeros(len(numbers), np.int8)
    if numbers.scale is not None:
        codes, units = numbers.codes.astype(np.int64), threshold * numbers.scale
        signs[_is_below(codes, ceil(units))] = -1
        signs[~_is_below(codes, floor(units) + 1) | (codes == INFINITE)] = 1
    listed = np.flatnonzero(is_in_table(numbers))
    distinct, inverse = np.unique(numbers.codes[listed], return_inverse=True)
    table = [_sign_against(numbers.table[code], threshold) for code in distinct.tolist()]
    signs[listed] = np.array(table, np.int8)[inverse]
    return signs


def _is_below(codes: Array, limit: int) -> Array:
    """Return a mask of the 64-bit integers that are below a limit of any size."""
    if -(2**63) <= limit < 2**63:
        return np.asarray(codes < np.int64(limit))
    return np.full(len(codes), limit > 0)


def _sign_against(number: Extended, threshold: Fraction) -> int:
    """Return -1, 0 or 1, as the number is below, at or above the threshold."""
    if is_infinite(number):
        return 1
    excess = number.numerator * threshold.denominator - number.denominator * threshold.numerator
    return int(excess > 0) - int(excess < 0)


def wider_than(lower: NumberArray[Array], upper: NumberArray[Array], precision: Fraction) -> Array:
    """Return a mask of the entries at which two bounds are more than ``precision`` apart."""
    is_listed = is_in_table(lower) | is_in_table(upper)
    is_wide = np.zeros(len(lower), bool)
    if lower.scale is not None and lower.scale == upper.scale:
        least, most = lower.codes.astype(np.int64), upper.codes.astype(np.int64)
        is_listed |= (least < -LARGEST) | (most > LARGEST)
        is_wide = most - least > min(2 * LARGEST, precision * lower.scale // 1)
    else:
        is_listed[:] = True
    if lower.table is upper.table and lower.scale == upper.scale:
        is_same = is_listed & (lower.codes == upper.codes) & (is_in_table(lower) == is_in_table(upper))
        is_wide[is_same], is_listed[is_same] = False, False
    for index in np.flatnonzero(is_listed).tolist():
        ends = lower[index], upper[index]
        if is_infinite(ends[LOWER]) or is_infinite(ends[UPPER]):
            is_wide[index] = not is_infinite(ends[LOWER])
        else:
            is_wide[index] = _sign_against(ends[UPPER] - ends[LOWER], precision) > 0
    return is_wide
