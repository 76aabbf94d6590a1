"""Counts and numbers as text, for every view."""

import re
from fractions import Fraction

from proofs_check.digits import decimal, digits_text
from proofs_check.kernel.numbers import Extended, is_infinite
from proofs_check.reading.rationals import exact_text


def plural(count: int, noun: str) -> str:
    """Return a count with its noun, as in ``1 state`` and ``1,200 states``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def rescaling_note(count: int) -> str:
    """Return the sentence that says that an answer is for an input with ``count`` distributions rescaled."""
    return (
        f"Normalized: {plural(count, 'distribution')} did not sum to 1; this is the answer after rescaling."
    )


def full_text(value: Extended) -> str:
    """Return a number exactly and in full, as in ``2/7`` or ``inf``."""
    return str(value) if is_infinite(value) else exact_text(value)


def abbreviated(fraction: str, longest: int = 80) -> str:
    """Return a fraction's text, abbreviated if it has more than ``longest`` characters.

    A long numerator or denominator then shows only its two ends, and how many digits it has.
    """
    if len(fraction) <= longest:
        return fraction
    return "/".join(
        part if len(part) <= 30 else f"{part[:8]}…{part[-8:]} ({len(part):,} digits)"
        for part in fraction.split("/")
    )


def shortened(text: str, room: int) -> str:
    """Return the text cut to ``room`` characters by leaving out its middle.

    A fraction keeps both ends of its numerator and of its denominator.
    """
    if len(text) <= room:
        return text
    if fraction := re.fullmatch("([0-9]+)/([0-9]+)", text):
        numerator = shortened(fraction[1], max(room // 2, room - 1 - len(fraction[2])))
        return f"{numerator}/{shortened(fraction[2], room - 1 - len(numerator))}"
    return f"{text[: room // 2]}…{text[len(text) - (room - 1) // 2 :]}"


def decimal_text(value: Extended, digits: int = 16) -> str:
    """Return the value as a decimal, rounded to so many significant digits.

    A value just under 1 is shown by its distance from 1, as in ``1 - 1e-20``, since rounding would hide that.
    """
    if is_infinite(value):
        return str(value)
    rounded = decimal(value, digits)
    if rounded == 1 and value < 1:
        return f"1 - {decimal(1 - value, min(digits, 4)):g}"
    return f"{rounded:f}" if 0 <= rounded.adjusted() < digits else f"{rounded:g}"


def enclosed(lower: Extended, upper: Extended, precision: Fraction | None) -> tuple[str, str]:
    """Return two bounds as decimals that are rounded outwards, and so are still bounds.

    They have the fewest digits, from 3 to 39, that keep them at most ``precision`` apart.
    """
    for digits in range(3, 40):
        ends = _outwards(lower, upper, digits)
        if "inf" not in "".join(ends) and Fraction(ends[1]) - Fraction(ends[0]) <= (precision or 0):
            break
    return ends


def _outwards(lower: Extended, upper: Extended, digits: int) -> tuple[str, str]:
    """Return the lower bound rounded down and the upper one rounded up, to so many significant digits."""
    return (
        str(lower) if is_infinite(lower) else digits_text(lower, digits, upwards=False),
        str(upper) if is_infinite(upper) else digits_text(upper, digits, upwards=True),
    )


def label(value: Extended) -> str:
    """Return a short text for a number or a truth value: exact if that is short, else a decimal after ≈."""
    if isinstance(value, bool) or is_infinite(value):
        return str(value).lower()
    is_short = int(value.numerator).bit_length() + int(value.denominator).bit_length() <= 36
    return str(value) if is_short else f"≈{decimal_text(value, 5)}"


def label_between(lower: Extended, upper: Extended) -> str:
    """Return a short text for a value that lies between two bounds.

    Equal bounds give the value. Bounds that agree in five digits give one decimal after ≈. Others give an
    interval, rounded outwards.
    """
    if is_infinite(lower) == is_infinite(upper) and lower == upper:
        return label(lower)
    ends = [str(end) if is_infinite(end) else f"{decimal(end, 5):g}" for end in (lower, upper)]
    if ends[0] == ends[1]:
        return f"≈{ends[0]}"
    return "[{}, {}]".format(*_outwards(lower, upper, 5))
