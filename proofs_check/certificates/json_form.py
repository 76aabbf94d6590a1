"""A model's certificate, and its form in JSON. ``compact_form`` has the other form."""

from array import array
from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import inf
from typing import Any, NamedTuple

from proofs_check.certificates import JSON_FORMAT
from proofs_check.certificates.tables import Reading, Table
from proofs_check.errors import InputError, located
from proofs_check.kernel.numbers import Constructor, Extended, Integers
from proofs_check.properties.positions import Memory
from proofs_check.properties.premises import Head
from proofs_check.reading.fields import integer, require_fields
from proofs_check.reading.json_text import check_header
from proofs_check.reading.rationals import parse_rational

VERSION = 3
HEAD = {
    "property": str,
    "definitions": list,
    "constants": dict,
    "normalize": bool,
    "rationalize": bool,
    "result": bool | list,
    "variables": list,
}
_SHAPES = "[memory, lower, upper, move, rank]; a reward adds level, and perhaps bias, or slope and reach"


class StoredCertificate(NamedTuple):
    """A certificate as its file holds it: its subject, the model's states, and the operators' entries."""

    head: Head
    types: list[str]  # of the variables
    valuations: Sequence[Integers]  # a column for each variable. The states are in increasing order
    tables: list[Table]  # for each operator


def read_head(document: Mapping[str, Any], others: Mapping[str, Any]) -> Head:
    """Read the fields that both forms of a certificate share.

    ``others`` has the kinds of any further fields.
    """
    require_fields(document, {**HEAD, **others}, ("format", "version", "readings"))
    for name in ("definitions", "variables"):
        if not all(isinstance(line, str) for line in document[name]):
            raise InputError("each of them is text", f'"{name}"')
    with located(place='"constants"'):
        constants = {name: _scalar(value) for name, value in document["constants"].items()}
    with located(place='"result"'):
        if not isinstance(result := document["result"], bool):
            if len(result) != 2:
                raise InputError("expected true, false, or a lower and an upper bound")
            result = tuple(float(end) if end in ("inf", "-inf") else parse_rational(end) for end in result)
    return Head._make(document[name] for name in HEAD)._replace(constants=constants, result=result)


def with_readings(tables: Sequence[Table], document: Mapping[str, Any]) -> list[Table]:
    """Return the tables, each with the reading that the document gives for it."""
    readings = document.get("readings", [{}] * len(tables))
    with located(place='"readings"'):
        if not isinstance(readings, list) or len(readings) != len(tables):
            raise InputError("expected a list with an object for each operator")
        return [table._replace(reading=_reading(own)) for table, own in zip(tables, readings)]


def _reading(written: Any) -> Reading:
    """Read how one table is meant."""
    require_fields(written, {}, Reading._fields)
    if any(written.get(flag, True) is not True for flag in ("mirrored", "signed")):
        raise InputError('"mirrored" and "signed" are true, or left out')
    if "rounding" not in written:
        return Reading(**written)
    if (scale := parse_rational(written["rounding"])) < 1 or scale % 1:
        raise InputError('"rounding" is a positive whole number')
    return Reading(**written | {"rounding": int(scale)})


def read_json(document: dict[str, Any], number: Constructor = Fraction) -> StoredCertificate:
    """Read a certificate of any version from its parsed JSON. ``number`` makes its rationals."""
    check_header(document, JSON_FORMAT, VERSION)
    version = int(str(document.get("version", 1)).strip()[0])
    head = read_head(({"rationalize": False} if version < 3 else {}) | document, {"states": list})
    listed: dict[tuple[int, ...], tuple[int, list[Any]]] = {}
    types: list[str] = []
    for position, row in enumerate(document["states"], 1):
        with located(place=f'"states", row {position}'):
            is_shaped = isinstance(row, list) and row and all(isinstance(part, list) for part in row)
            if not is_shaped or (len(row[0]), len(row)) != (len(head.variables), len(document["states"][0])):
                raise InputError("expected [valuation, entries of each operator …]")
            own = ["bool" if isinstance(value, bool) else "int" for value in row[0]]
            if own != (types := types or own):
                raise InputError("a variable is true or false in one state, and a number in another")
            state = tuple(value if isinstance(value, bool) else integer(value) for value in row[0])
            if listed.setdefault(state, (position, row[1:]))[0] != position:
                raise InputError("this state is listed twice")
    if not listed:
        raise InputError("there are none", '"states"')
    states = sorted(listed)
    tables = [_TableReader(number, version) for _ in listed[states[0]][1]]
    for place, (position, row) in enumerate(map(listed.__getitem__, states)):
        with located(place=f'"states", row {position}'):
            for table, entries in zip(tables, row):
                table.add(place, entries)
    valuations = [array("q", column) for column in zip(*states)]
    return StoredCertificate(
        head, types, valuations, with_readings([table.finished() for table in tables], document)
    )


class _TableReader:
    """Collects the entries of one operator, state by state."""

    def __init__(self, number: Constructor, version: int) -> None:
        self._number, self._version = number, version
        self._numbers: list[Extended] = []
        self._indices: dict[str, int] = {}
        self._rows: list[tuple[Any, ...]] = []
        self._widths: set[int] = set()

    def add(self, state: int, entries: list[Any]) -> None:
        """Add the entries of the state with this number."""
        rows = dict(map(self._entry, entries))
        if len(rows) < len(entries):
            raise InputError("two entries are for the same position")
        self._rows += ((state, memory, *rows[memory]) for memory in sorted(rows))

    def _entry(self, written: Any) -> tuple[Memory, tuple[int, ...]]:
        """Return an entry's memory and its columns, with each number replaced by its index."""
        if self._version == 1 and isinstance(written, list) and len(written) == 4:
            written = [written[0], written[1], *written[1:]]  # one value for both bounds
        self._widths.add(width := len(written) if isinstance(written, list) else 0)
        if self._widths not in ({5}, {7}) and not self._widths <= {6, 8}:
            raise InputError(f"an entry is {_SHAPES}")
        memory = 0 if written[0] == "0" else parse_rational(written[0])
        tail = (self._index_of(written[6]), integer(written[7])) if width == 8 else (-1, 0)
        tail = (self._index_of(written[6]), 0) if width == 7 else tail
        bounds, level = map(self._index_of, written[1:3]), integer(written[5]) if width > 5 else 0
        return memory, (*bounds, integer(written[3]), integer(written[4]), level, *tail)

    def _index_of(self, written: object) -> int:
        """Return the index of a number in the table's list, adding it if it is new."""
        if not isinstance(written, str) or written not in self._indices:
            self._numbers.append(inf if written == "inf" else parse_rational(written, self._number))
            self._indices[str(written)] = len(self._numbers) - 1
        return self._indices[str(written)]

    def finished(self) -> Table:
        """Return the table of all entries that were added."""
        states, own, *columns = zip(*self._rows) if self._rows else [()] * 9
        memories = [memory if memory % 1 else int(memory) for memory in sorted(set(own))]
        layers = map({memory: layer for layer, memory in enumerate(memories)}.__getitem__, own)
        extras = {5: (), 6: ("levels",), 7: ("levels", "exact_biases"), 8: ("levels", "slopes", "reaches")}
        names = "exact", "lower", "upper", "moves", "ranks", *extras[max(self._widths, default=5)]
        parts = {"states": states, "layers": layers, **dict(zip(names, ([1] * len(states), *columns)))}
        packed: dict[str, Any] = {x: array("q", own) for x, own in parts.items()}
        return Table(Fraction(1), self._numbers, memories, **packed)


def _scalar(written: object) -> bool | Fraction:
    """Read the value of a constant."""
    if isinstance(written, bool | str) and str(written).lower() in ("true", "false"):
        return str(written).lower() == "true"
    return Fraction(parse_rational(written))
