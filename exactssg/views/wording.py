"""Pieces of text that every view shares."""

import re
from collections.abc import Callable
from fractions import Fraction

from exactssg.core.arena import MAX, MIN
from exactssg.core.solution import Solution
from proofs_check.digits import decimal, digits_text
from proofs_check.kernel.numbers import Rational, is_infinite
from proofs_check.reading.rationals import exact_text

SOLUTION_COLUMNS = ("Vertex", "Type", "Value", "Decimal", "Move")


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def rescaling_note(count: int) -> str:
    return (
        f"Normalized: {plural(count, 'distribution')} did not sum to 1; this is the answer after rescaling."
    )


def abbreviated(value: Rational, longest: int = 80) -> str:
    """The fraction, with the middle of a long numerator or denominator left out."""
    text = exact_text(value)
    if len(text) <= longest:
        return text
    return "/".join(
        part if len(part) <= 30 else f"{part[:8]}…{part[-8:]} ({len(part):,} digits)"
        for part in text.split("/")
    )


def shortened(text: str, room: int) -> str:
    """With its middle left out. A fraction keeps both ends of both its parts."""
    if len(text) <= room:
        return text
    if fraction := re.fullmatch("([0-9]+)/([0-9]+)", text):
        above = shortened(fraction[1], max(room // 2, room - 1 - len(fraction[2])))
        return f"{above}/{shortened(fraction[2], room - 1 - len(above))}"
    return f"{text[: room // 2]}…{text[len(text) - (room - 1) // 2 :]}"


def decimal_text(value: Rational, digits: int = 16) -> str:
    """A value just under 1 is shown by its distance from 1, since rounding would hide it."""
    if is_infinite(value):
        return str(value)
    rounded = decimal(value, digits)
    if rounded == 1 and value < 1:
        return f"1 - {decimal(1 - value, min(digits, 4)):g}"
    return f"{rounded:f}" if 0 <= rounded.adjusted() < digits else f"{rounded:g}"


def enclosed(lower: Rational, upper: Rational, precision: Fraction | None) -> tuple[str, str]:
    """Bounds as decimals, rounded outwards to the fewest digits that keep them within the precision."""
    for digits in range(3, 40):
        ends = digits_text(lower, digits, upwards=False), digits_text(upper, digits, upwards=True)
        if "inf" not in "".join(ends) and Fraction(ends[1]) - Fraction(ends[0]) <= (precision or 0):
            break
    return ends


def label(value: Rational) -> str:
    """A value for a picture: exact if it is short."""
    if isinstance(value, bool | float):
        return str(value).lower()
    short = int(value.numerator).bit_length() + int(value.denominator).bit_length() <= 36
    return str(value) if short else f"≈{decimal_text(value, 5)}"


def label_between(lower: Rational, upper: Rational) -> str:
    """Bounds that agree in the digits shown stand as one number."""
    if is_infinite(lower) == is_infinite(upper) and lower == upper:
        return label(lower)
    ends = [str(end) if is_infinite(end) else f"{decimal(end, 5):g}" for end in (lower, upper)]
    if ends[0] == ends[1]:
        return f"≈{ends[0]}"
    return f"[{digits_text(lower, 5, upwards=False)}, {digits_text(upper, 5, upwards=True)}]"


def solution_cells(
    solution: Solution, vertex: int, written: Callable[[Rational], str] = abbreviated
) -> tuple[str, ...]:
    names, kind, value = (
        solution.game.internal.names,
        solution.game.internal.kinds[vertex],
        solution.internal.vector[vertex],
    )
    move = names[solution.internal.choices[vertex]] if kind in (MAX, MIN) else ""
    return names[vertex], kind, written(value), decimal_text(value, 10), move
