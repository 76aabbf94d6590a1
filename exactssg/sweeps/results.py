"""A sweep's results, as a table, CSV, JSON and a plot."""

import csv
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from exactssg.building.names import read_value
from exactssg.core.display import Printed
from exactssg.core.errors import InputError
from exactssg.core.output import write_text, writing
from exactssg.core.tables import inert
from exactssg.sweeps.points import Record, texts_of
from exactssg.views.blocks import Block, Table
from exactssg.views.plots import PLOT_EXTENSIONS, Curve, plot_format, write_curves
from exactssg.views.reports import blocks_of
from exactssg.views.wording import decimal_text, label_between, plural
from proofs_check.digits import digits_text
from proofs_check.reading.rationals import exact_text
from proofs_check.reading.text import Source, extension
from proofs_check.verdicts.results import Number


class Row(NamedTuple):
    """One property at one point. The fields are those of an ``Answer``, or None if there is an ``error``."""

    constants: dict[str, Any]
    property: str
    name: str | None
    value: Number | bool | None
    lower: Number | None
    upper: Number | None
    holds: bool | None
    states: int | None
    error: str | None


def rows_of(record: Record, constants: dict[str, Any]) -> list[Row]:
    def row(result: Record) -> Row:
        written = result["value"], *(result.get("range") or (result.get("lower"), result.get("upper")))
        value, *ends = (None if x is None else read_value(x) for x in written)
        holds = value if isinstance(value, bool) else None
        lower, upper = (value, value) if value is not None and holds is None else ends
        error = None if result["certified"] else result.get("error") or result["undecided"]
        return Row(
            constants,
            result["property"],
            result["name"],
            value,
            lower,
            upper,
            holds,
            result.get("states"),
            error,
        )

    return list(map(row, record["results"]))


def require_format(path: Source) -> None:
    if extension(path) in PLOT_EXTENSIONS:
        plot_format(path)
    elif path != "-" and extension(path) not in (".csv", ".json"):
        raise InputError(
            "a sweep is written as .csv or .json, or plotted as .svg, .png or .pdf", source=str(path)
        )


@dataclass(frozen=True, repr=False)
class Sweep(Printed):
    rows: list[Row]
    """By point, where the last constant varies fastest, and then by property."""
    resumed: int
    """How many points were read from the file of an earlier run."""
    internal: list[Record]
    """For exactssg's own packages; not part of the public interface."""

    def to_json(self) -> dict[str, Any]:
        results = [
            own | {"constants": point["constants"]} for point in self.internal for own in point["results"]
        ]
        return {"results": results, "resumed": self.resumed}

    def save(self, path: Source) -> None:
        """As ``.csv`` or ``.json``, or a plot as ``.svg``, ``.png`` or ``.pdf``."""
        require_format(path)
        if extension(path) in PLOT_EXTENSIONS:
            _plot(self.rows, path)
        elif extension(path) == ".json":
            write_text(path, json.dumps(self.to_json(), indent=1) + "\n")
        else:
            with writing(path) as file:
                csv.writer(file, lineterminator="\n").writerows(_cells(self.rows))


def _short(value: Any) -> str:
    """A step of 0.1 shows as it was written."""
    if isinstance(value, bool) or not hasattr(value, "denominator"):
        return texts_of({"": value})[""]
    return (
        text if " " not in (text := decimal_text(value)) and read_value(text) == value else exact_text(value)
    )


def _cells(rows: Sequence[Row]) -> Iterator[list[object]]:
    """``lower`` and ``upper`` are decimals, rounded outwards, since a spreadsheet reads no fraction."""
    yield [*map(inert, rows[0].constants), "property", "name", "value", "lower", "upper", "states", "error"]
    for row in rows:
        point = [inert(x) if isinstance(x, str) else _short(x) for x in row.constants.values()]
        ends = [
            "" if x is None else digits_text(x, 17, side)
            for x, side in ((row.lower, False), (row.upper, True))
        ]
        value = "" if row.value is None else exact_text(row.value).lower()
        yield [
            *point,
            inert(row.property),
            inert(row.name or ""),
            value,
            *ends,
            row.states,
            inert(row.error or ""),
        ]


def _shown(row: Row) -> str:
    if row.error:
        return "not answered"
    return label_between(row.lower, row.upper) if row.holds is None else str(row.holds).lower()


@blocks_of.register
def _table(sweep: Sweep) -> Iterator[Block]:
    count, rows = len(sweep.rows) // len(sweep.internal), sweep.rows
    titles = [
        row.name or (f"({place})" if count > 1 else "Value") for place, row in enumerate(rows[:count], 1)
    ]
    yield [
        row.property if title == "Value" else f"{title}: {row.property}" for title, row in zip(titles, rows)
    ]
    points = [rows[start : start + count] for start in range(0, len(rows), count)]
    states = [max((row.states or 0 for row in own), default=0) for own in points]
    lines = [
        [*map(_short, own[0].constants.values()), *map(_shown, own), f"{size:,}" * bool(size)]
        for own, size in zip(points, states)
    ]
    headings = *rows[0].constants, *titles, "States"
    yield Table(headings, lines, {*range(len(rows[0].constants)), len(headings) - 1})
    done = sum(not row.error for row in rows)
    summary = f"{plural(done, 'result')} certified" + f", {len(rows) - done:,} not answered" * (
        done < len(rows)
    )
    yield [
        f"{summary}." + f" {plural(sweep.resumed, 'point')} read from an earlier run." * bool(sweep.resumed)
    ]


def _plot(rows: Sequence[Row], path: Source) -> None:
    """Against the constant with the most values, and a curve for each property and the other constants."""
    counts = {name: len({_short(row.constants[name]) for row in rows}) for name in rows[0].constants}
    if not counts:
        raise InputError("a plot needs a constant to vary", source=str(path))
    across = max(counts, key=counts.__getitem__)
    properties, curves = dict.fromkeys(row.name or row.property for row in rows), dict[str, Curve]()
    for row in rows:
        parts = [f"{x}={_short(own)}" for x, own in row.constants.items() if x != across and counts[x] > 1]
        title = ", ".join([row.name or row.property] * (len(properties) > 1) + parts)
        ends = (row.lower, row.upper) if row.holds is None else (row.holds, row.holds)
        curves.setdefault(title, []).append((row.constants[across], *ends))
    write_curves(curves, across, next(iter(properties)) if len(properties) == 1 else "value", path)
