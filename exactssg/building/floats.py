"""The numbers of a model from Python, as fractions.

A float that is not whole stands for the simplest fraction within 8 units of its last place. That is room
enough for ``1 - p`` if p has two decimals, and a double below 1 with up to seven is still read as written.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from exactssg.core.errors import InputError
from exactssg.core.monitor import checkpoint
from proofs_check.kernel.vectorized.arrays import Array, Numbering
from proofs_check.reading.rationals import parse_rational
from proofs_check.reading.simplest import simplest_of_ratios

UNITS = 8
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Change(NamedTuple):
    size: Fraction
    written: str
    read: Fraction


class Unreadable(InputError):
    """``position`` is that of the first such number in an array."""

    position = 0


class Numbers(Numbering):
    """Distinct fractions, with 0 first, and the float that reading has moved furthest."""

    def __init__(self) -> None:
        super().__init__([Fraction(0)], Fraction.as_integer_ratio)
        self.change: Change | None = None
        self._least_change = 0.0  # that could beat it

    def read(self, written: Any) -> int:
        if isinstance(written, float | np.floating):
            return self.of(self._of_float(written))
        if type(written) is Fraction:
            return self.of(written)
        try:
            return self.of(parse_rational(int(written) if isinstance(written, bool | np.bool_) else written))
        except InputError as error:
            raise Unreadable(error.cause) from None

    def read_all(self, written: Array) -> Array:
        """Of an array of one dimension."""
        distinct = np.unique(written) if written.dtype.kind in "biuf" else written
        places, ratios = np.empty(len(distinct), np.int32), _simplest_ratios(distinct)
        for position, (number, above, below) in enumerate(zip(distinct, *ratios)):
            if not position & 0xFFFF:
                checkpoint(f"reading the numbers: {position:,} of {len(distinct):,}")
            try:
                places[position] = (
                    self.of(self._noted(number, Fraction(above, below))) if below else self.read(number)
                )
            except Unreadable as error:
                is_it = (written == number) if number == number else (written != written)
                error.position = position if distinct is written else int(is_it.argmax())
                raise
        return places if distinct is written else places[_positions(written, distinct)]

    def _of_float(self, written: Any) -> Fraction:
        if not math.isfinite(written):
            raise Unreadable(f"{written} is not a number")
        above, below = abs(written).as_integer_ratio()
        if below == 1:
            return Fraction(int(written))
        unit = math.ulp(written) if isinstance(written, float) else np.spacing(abs(written))
        scale = unit.as_integer_ratio()[1]
        units = above * (scale // below)
        read = simplest_of_ratios(max(1, units - UNITS), scale, units + UNITS, scale)
        return self._noted(written, -read if written < 0 else read)

    def _noted(self, written: Any, read: Fraction) -> Fraction:
        (a, b), (c, d) = written.as_integer_ratio(), read.as_integer_ratio()
        if (gap := abs(a * d - c * b)) and gap / (b * d) >= self._least_change:
            change = Change(Fraction(gap, b * d), str(written), read)
            self.change, self._least_change = max(change, self.change or change), gap / (b * d)
        return read


def _simplest_ratios(numbers: Array) -> tuple[list[int], list[int]]:
    """``Numbers._of_float`` on all at once. The denominator is 0 where that is left to do it."""
    found = np.zeros((2, len(numbers)), np.int64)
    if numbers.dtype in (np.float32, np.float64):
        with np.errstate(all="ignore"):
            unit = np.spacing(sizes := np.abs(numbers))
            own = np.flatnonzero((unit >= 2.0**-62) & (sizes % 1 > 0))
        units, scale = (sizes[own] / unit[own]).astype(np.int64), (1 / unit[own]).astype(np.int64)
        a, b, c, d = units - UNITS, scale, units + UNITS, scale
        latest, earlier = np.eye(2, dtype=np.int64)[:, :, None].repeat(len(own), 2)
        while len(own):
            checkpoint("reading the numbers")
            whole, rest = np.divmod(a, b)
            is_last = (rest == 0) | (whole < c // d)
            latest, earlier = (whole + (is_last & (rest > 0))) * latest + earlier, latest
            a, b, c, d = d, c - whole * d, b, rest
            if is_last.any():
                found[:, own[is_last]] = latest[:, is_last]
                own, a, b, c, d, latest, earlier = (
                    x.compress(~is_last, -1) for x in (own, a, b, c, d, latest, earlier)
                )
        found[0, numbers < 0] *= -1
    return found[0].tolist(), found[1].tolist()


def _positions(numbers: Array, distinct: Array) -> Array:
    """Where there are few, a table by a hash of their bits is several times faster than a search."""
    if len(distinct) > 2**10 or len(numbers) < 2**16 or numbers.dtype != np.float64:
        return np.searchsorted(distinct, numbers)
    own, asked = (
        x.view(np.uint64) * _MIXER >> np.uint64(48) for x in (distinct, np.ascontiguousarray(numbers))
    )
    table = np.zeros(2**16, np.int16)
    table[own] = np.arange(len(distinct))
    found = table[asked.view(np.int64)]
    missed = np.flatnonzero(distinct[found] != numbers)
    found[missed] = np.searchsorted(distinct, numbers[missed])
    return found
