"""A model's certificate in its compact form, which ``docs/formats.md`` describes.

It is one gzip stream, so what it may unpack to has the limit of every file.
"""

import sys
from array import array
from math import inf
from operator import add
from typing import Any

from proofs_check.certificates import COMPACT_FORMAT, COMPACT_MAGIC
from proofs_check.certificates.json_form import StoredCertificate, read_head, with_readings
from proofs_check.certificates.tables import COLUMNS, Table, require_well_formed
from proofs_check.errors import InputError, located, quote
from proofs_check.kernel.numbers import Constructor, Extended, Integers, finite, is_infinite
from proofs_check.reading.fields import integer, require_fields
from proofs_check.reading.json_text import check_header, parse_object
from proofs_check.reading.rationals import MAX_DIGITS, as_fraction, parse_rational

VERSION = 1
_CODES = {1: "b", 2: "h", 4: "i", 8: "q"}
_MOST_BYTES = MAX_DIGITS * 5 // 12  # of an integer
_TABLE = {"rows": str, "scale": str, "numbers": str, "memories": str, "columns": list}


def read_compact(data: bytes, number: Constructor) -> StoredCertificate:
    """Read the line of JSON, and then the columns that it announces."""
    if (end := data.find(b"\n", len(COMPACT_MAGIC))) < 0 or not data[len(COMPACT_MAGIC) : end].isascii():
        raise InputError("expected one line of JSON in ASCII; the file seems cut off or damaged", "line 2")
    document = parse_object(data[len(COMPACT_MAGIC) : end].decode(), 2)
    check_header(document, COMPACT_FORMAT, VERSION)
    head = read_head(document, {"types": list, "states": str, "tables": list})
    body, tables = _Body(data, end + 1), []
    with located(place='"states"'):
        if (count := integer(document["states"])) < 1 or len(document["types"]) != len(head.variables):
            raise InputError("there must be a state, and a type for each variable")
        valuations = [body.column(count) for _ in head.variables]
    for position, about in enumerate(document["tables"], 1):
        with located(place=f"table {position}"):
            tables.append(_read_table(about, body, number))
            require_well_formed(tables[-1], count)
    if body.position < len(data):
        raise InputError("there is more after the last table", f"byte {body.position + 1}")
    return StoredCertificate(head, document["types"], valuations, with_readings(tables, document))


def _read_table(about: Any, body: "_Body", number: Constructor) -> Table:
    """Read the next table of the body, whose sizes and columns ``about`` gives."""
    require_fields(about, _TABLE)
    names = about["columns"]
    if names != [name for name in COLUMNS if name in names or name not in Table._field_defaults]:
        raise InputError(f"its columns are the first five of {', '.join(COLUMNS)}, and others in that order")
    numbers, memories = (body.numbers(integer(about[part]), number) for part in ("numbers", "memories"))
    if any(map(is_infinite, memories)):
        raise InputError("a memory is finite")
    columns: dict[str, Any] = {name: body.column(integer(about["rows"])) for name in names}
    try:
        columns["upper"] = array("q", map(add, columns["lower"], columns["upper"]))
    except OverflowError:
        raise InputError("an upper bound does not fit in 64 bits") from None
    plain = [memory if memory % 1 else int(memory) for memory in map(as_fraction, finite(memories))]
    return Table(parse_rational(about["scale"]), numbers, plain, **columns)


class _Body:
    """The binary part of a certificate, read from front to back."""

    def __init__(self, data: bytes, position: int) -> None:
        self._data, self.position = memoryview(data), position

    def take(self, size: int) -> memoryview:
        """Return the next so many bytes."""
        if not 0 <= size <= len(self._data) - self.position:
            raise InputError(f"it needs {size:,} bytes at byte {self.position + 1}; the file seems cut off")
        self.position += size
        return self._data[self.position - size : self.position]

    def column(self, count: int) -> Integers:
        """Read so many integers: a width, and then the lowest byte of each integer, the next, and so on."""
        if (width := self.take(1)[0]) not in _CODES:
            raise InputError(f"a column's width is 1, 2, 4 or 8, not {quote(width)}, at byte {self.position}")
        planes = self.take(count * width)
        items = bytearray(len(planes))
        for plane in range(width):
            offset = plane if sys.byteorder == "little" else width - 1 - plane
            items[offset::width] = planes[plane * count : (plane + 1) * count]
        return array(_CODES[width], items)

    def numbers(self, count: int, number: Constructor) -> list[Extended]:
        """Read so many numbers.

        First come the sizes of each numerator and denominator, and then their bytes. 1/0 is infinity.
        """
        if max(sizes := self.column(2 * count), default=0) > _MOST_BYTES:
            raise InputError(f"a number is over the limit of {MAX_DIGITS:,} digits")
        integers = [int.from_bytes(self.take(size), "little", signed=True) for size in sizes]
        pairs = list(zip(integers[::2], integers[1::2]))
        if any(below <= 0 and (above, below) != (1, 0) for above, below in pairs):
            raise InputError("a denominator is not positive")
        return [number(above, below) if below else inf for above, below in pairs]
