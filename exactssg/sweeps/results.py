"""Present a sweep's results as a table, CSV, JSON or a plot."""

import csv
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from exactssg.building.names import read_value
from exactssg.core.display import Printed
from exactssg.core.errors import InputError
from exactssg.core.output import write_text, writing
from exactssg.core.tables import spreadsheet_safe
from exactssg.sweeps.points import Constants, Record, constant_text
from exactssg.views.blocks import Block, Table
from exactssg.views.plots import PLOT_EXTENSIONS, Curve, plot_format, write_curves
from exactssg.views.reports import blocks_of
from exactssg.views.wording import decimal_text, label_between, plural
from proofs_check.digits import digits_text
from proofs_check.objectives.objective import Number
from proofs_check.reading.rationals import exact_text
from proofs_check.reading.text import Source, extension

_CSV_DIGITS = 17


class Row(NamedTuple):
    """The result of one property at one point.

    The fields from ``value`` to ``states`` are those of an ``Answer``, or None if there is an ``error``.
    """

    constants: Constants
    property: str
    name: str | None
    value: Number | bool | None
    lower: Number | None
    upper: Number | None
    holds: bool | None
    states: int | None
    error: str | None


def rows_of(record: Record, constants: Constants) -> list[Row]:
    """Return one row for each property in a point's record."""
    return [_row(result, constants) for result in record["results"]]


def _row(result: Record, constants: Constants) -> Row:
    """Return the row for one property's result in JSON."""
    bounds = result.get("range") or (result.get("lower"), result.get("upper"))
    value, lower, upper = (None if text is None else read_value(text) for text in (result["value"], *bounds))
    holds = None
    if isinstance(value, bool):
        holds = value
    elif value is not None:
        lower = upper = value
    error = None if result["certified"] else result.get("error") or result["undecided"]
    states = result.get("states")
    return Row(constants, result["property"], result["name"], value, lower, upper, holds, states, error)


def require_format(path: Source) -> None:
    """Raise ``InputError`` unless a sweep can be saved in the format that this file's name implies."""
    if extension(path) in PLOT_EXTENSIONS:
        plot_format(path)
    elif path != "-" and extension(path) not in (".csv", ".json"):
        raise InputError(
            "a sweep is written as .csv or .json, or plotted as .svg, .png or .pdf", source=str(path)
        )


@dataclass(frozen=True, repr=False)
class Sweep(Printed):
    """The results that ``sweep`` returns. Printing it shows them as a table."""

    rows: list[Row]
    """One row for each point and property. The property varies fastest, and then the last constant."""
    resumed: int
    """How many points were read from the file of an earlier run, and not checked again."""
    internal: list[Record]
    """For exactssg's own packages; not part of the public interface."""

    def to_json(self) -> dict[str, Any]:
        """Return the document that ``exactssg sweep --json`` prints."""
        results = [
            result | {"constants": record["constants"]}
            for record in self.internal
            for result in record["results"]
        ]
        return {"results": results, "resumed": self.resumed}

    def save(self, path: Source) -> None:
        """Write the results to a file.

        Args:
            path: A ``.csv`` or ``.json`` file, or for a plot an ``.svg``, ``.png`` or ``.pdf`` file.
                ``"-"`` prints CSV.
        """
        require_format(path)
        if extension(path) in PLOT_EXTENSIONS:
            _plot(self.rows, path)
        elif extension(path) == ".json":
            write_text(path, json.dumps(self.to_json(), indent=1) + "\n")
        else:
            with writing(path) as file:
                csv.writer(file, lineterminator="\n").writerows(_csv_rows(self.rows))


def _constant_label(value: Any) -> str:
    """Return a constant's value for display. A fraction that is a short decimal, such as 0.1, is shown so."""
    if isinstance(value, bool) or not hasattr(value, "denominator"):
        return constant_text(value)
    decimal = decimal_text(value)
    if " " not in decimal and read_value(decimal) == value:
        return decimal
    return exact_text(value)


def _csv_rows(rows: Sequence[Row]) -> Iterator[list[object]]:
    """Yield the heading and the rows of the CSV file.

    ``lower`` and ``upper`` are decimals, rounded outwards, since a spreadsheet reads no fraction.
    """
    yield [
        *map(spreadsheet_safe, rows[0].constants),
        "property",
        "name",
        "value",
        "lower",
        "upper",
        "states",
        "error",
    ]
    for row in rows:
        yield [
            *(
                spreadsheet_safe(x) if isinstance(x, str) else _constant_label(x)
                for x in row.constants.values()
            ),
            spreadsheet_safe(row.property),
            spreadsheet_safe(row.name or ""),
            _value_text(row.value),
            "" if row.lower is None else digits_text(row.lower, _CSV_DIGITS, False),
            "" if row.upper is None else digits_text(row.upper, _CSV_DIGITS, True),
            row.states,
            spreadsheet_safe(row.error or ""),
        ]


def _value_text(value: Number | bool | None) -> str:
    """Return an exact value for a CSV cell: a fraction, ``inf``, ``true``, ``false``, or nothing."""
    if value is None:
        return ""
    return str(value).lower() if isinstance(value, bool | float) else exact_text(value)


def _result_label(row: Row) -> str:
    """Return a row's result, for a cell of the printed table."""
    if row.error is not None:
        return "not answered"
    if row.holds is not None:
        return str(row.holds).lower()
    assert row.lower is not None and row.upper is not None
    return label_between(row.lower, row.upper)


@blocks_of.register
def _blocks(sweep: Sweep) -> Iterator[Block]:
    """Yield the printed form of a sweep: the properties, a table of the points, and a summary."""
    rows = sweep.rows
    property_count = len(rows) // len(sweep.internal)
    titles = [
        row.name or (f"({number})" if property_count > 1 else "Value")
        for number, row in enumerate(rows[:property_count], 1)
    ]
    yield [
        row.property if title == "Value" else f"{title}: {row.property}" for title, row in zip(titles, rows)
    ]
    lines = []
    for start in range(0, len(rows), property_count):
        point = rows[start : start + property_count]
        states = max(row.states or 0 for row in point)
        constants = map(_constant_label, point[0].constants.values())
        lines.append([*constants, *map(_result_label, point), f"{states:,}" if states else ""])
    headings = *rows[0].constants, *titles, "States"
    yield Table(headings, lines, {*range(len(rows[0].constants)), len(headings) - 1})
    yield [_summary(sweep)]


def _summary(sweep: Sweep) -> str:
    """Return the sentences that count the certified, unanswered and resumed results."""
    certified = sum(result["certified"] for record in sweep.internal for result in record["results"])
    summary = f"{plural(certified, 'result')} certified"
    if certified < len(sweep.rows):
        summary += f", {len(sweep.rows) - certified:,} not answered"
    summary += "."
    if sweep.resumed:
        summary += f" {plural(sweep.resumed, 'point')} read from an earlier run."
    return summary


def _plot(rows: Sequence[Row], path: Source) -> None:
    """Plot the results against the constant with the most values.

    There is one curve for each property and each combination of the other constants.
    """
    value_counts = {
        name: len({_constant_label(row.constants[name]) for row in rows}) for name in rows[0].constants
    }
    if not value_counts:
        raise InputError("a plot needs a constant to vary", source=str(path))
    x_axis = max(value_counts, key=value_counts.__getitem__)
    properties = list(dict.fromkeys(row.name or row.property for row in rows))
    curves: dict[str, Curve] = {}
    for row in rows:
        legend = [row.name or row.property] if len(properties) > 1 else []
        for name, value in row.constants.items():
            if name != x_axis and value_counts[name] > 1:
                legend.append(f"{name}={_constant_label(value)}")
        bounds = (row.lower, row.upper) if row.holds is None else (row.holds, row.holds)
        curves.setdefault(", ".join(legend), []).append((row.constants[x_axis], *bounds))
    write_curves(curves, x_axis, properties[0] if len(properties) == 1 else "value", path)
