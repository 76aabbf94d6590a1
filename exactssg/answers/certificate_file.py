"""Write the certificate of an answer.

``python -m proofs_check`` verifies it against the model's own file.
"""

import json
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from flint import fmpq

from exactssg.answers.certificate_tables import table_of
from exactssg.answers.solved_property import SolvedProperty
from exactssg.building.policies import ModelUnderPolicy
from exactssg.building.python_models import PythonModel
from exactssg.core.errors import InputError, refusals
from exactssg.core.output import writing, writing_bytes
from proofs_check.certificates import COMPACT_FORMAT, COMPACT_MAGIC, JSON_FORMAT, compact_form, json_form
from proofs_check.certificates.json_form import StoredCertificate
from proofs_check.certificates.tables import COLUMNS, Table
from proofs_check.frontends.prism.tokens import Text
from proofs_check.kernel.game import plain
from proofs_check.kernel.numbers import Extended, finite, is_infinite
from proofs_check.kernel.vectorized.arrays import Array
from proofs_check.properties.premises import constant_texts
from proofs_check.reading.rationals import exact_text
from proofs_check.reading.text import Source, extension
from proofs_check.state_space.plain import StateList
from proofs_check.verdicts.certificates import question_fields


def save_certificate(solved: SolvedProperty, path: Source) -> None:
    """Write an answer's certificate to a file.

    A ``.json`` file and standard output get JSON, and any other file gets the compact form.
    """
    if path == "-" or extension(path) == ".json":
        with writing(path) as file:
            file.writelines(as_json(solved))
    else:
        with writing_bytes(path, level=1) as raw:
            raw.writelines(_compact(solved))


def as_json(solved: SolvedProperty) -> Iterator[str]:
    """Return the lines of a certificate in JSON, of the earliest version that can hold it."""
    tables = _tables(solved)
    head, version = _head(solved, tables), json_form.VERSION
    is_newer = any(x.objective.rule.is_finite and not x.counts_steps for x in solved.query.operators)
    is_newer |= any(operator.objective.discount != 1 for operator in solved.query.operators)
    if not (is_newer or head["rationalize"] or "readings" in head):
        version = 2
        del head["rationalize"]
    return _json_lines({"version": version, **head}, solved.graph.states, tables)


def again_as_json(stored: StoredCertificate, states: StateList) -> Iterator[str]:
    """Return the lines of a certificate that was read, in whatever form, as JSON."""
    result = stored.head.result
    head = stored.head._asdict() | {
        "constants": constant_texts(stored.head.constants),
        "result": result if isinstance(result, bool) else list(map(exact_text, finite(result))),
    }
    return _json_lines(
        {"version": json_form.VERSION, **head, **_readings(stored.tables)}, states, stored.tables
    )


@refusals()
def _tables(solved: SolvedProperty) -> list[Table]:
    """Return each operator's verified values as a table."""
    values, initial = solved.values(), np.array(solved.graph.initial)
    return [table_of(operator, values, initial) for operator in values.operators]


@refusals()
def _head(solved: SolvedProperty, tables: Sequence[Table]) -> dict[str, Any]:
    """Return the fields that say what a certificate is about, and what it proves."""
    graph = solved.graph
    head = question_fields(solved.premises, solved.values().result()) | {
        "normalize": graph.rescaled > 0
        and not isinstance(graph.system, PythonModel),  # it is saved as rescaled
        "rationalize": graph.system.rationalized > 0,
        "variables": [variable.name for variable in graph.system.variables],
    }
    if isinstance(graph.system, ModelUnderPolicy):
        head["constants"] = _constants_of_the_property(solved)
    return head | _readings(tables)


def _readings(tables: Sequence[Table]) -> dict[str, Any]:
    """Return the field that says how the tables are meant, unless all are meant in the usual way."""
    readings = [
        {name: x if x is True else exact_text(x) for name, x in table.reading._asdict().items() if x}
        for table in tables
    ]
    return {"readings": readings} if any(readings) else {}


def _constants_of_the_property(solved: SolvedProperty) -> dict[str, str]:
    """Return the constants that the property declares. A model under a policy is saved without its own."""
    query, premises = solved.query, solved.premises
    variables = {variable.name for variable in solved.graph.system.variables}
    words = Text("\n".join([premises.property, *premises.definitions]), None).tokens
    lost = sorted(set(words) & query.system.scope.meanings.keys() - variables)
    if lost:
        raise InputError(
            f"a saved model will not know {lost[0]}; for a certificate, use variables and labels only"
        )
    return constant_texts({name: x for name, x in premises.constants.items() if name in query.definitions})


def _json_lines(head: dict[str, Any], states: StateList, tables: Sequence[Table]) -> Iterator[str]:
    """Yield a line for the head, and then one for each state with its entries."""
    yield json.dumps({"format": JSON_FORMAT, **head})[:-1] + ',\n "states": ['
    encode, writers = json.JSONEncoder(separators=(",", ":")).encode, list(map(_EntryWriter, tables))
    for state in range(len(states)):
        line = encode([states.row(state), *(writer.entries(state) for writer in writers)])
        yield f",\n{line}" if state else f"\n{line}"
    yield "]}\n"


class _EntryWriter:
    """Turns the rows of one table into JSON."""

    def __init__(self, table: Table) -> None:
        table = table.with_columns(plain)
        self._positions, self._columns = table.positions(), table.certificate(fmpq)

    def entries(self, state: int) -> list[list[object]]:
        """Return the entries of a state."""
        return list(map(self._entry, self._positions.of_state(state)))

    def _entry(self, row: int) -> list[object]:
        """Return a row as a JSON list: its memory, bounds and move, and then the evidence for them."""
        columns, memory = self._columns, self._positions.memory(row)
        entry: list[object] = [str(memory) if memory % 1 else int(memory)]
        entry += str(columns.lower[row]), str(columns.upper[row]), columns.moves[row]
        entry += (column[row] for column in (columns.ranks, columns.levels) if column is not None)
        if columns.biases is not None:
            entry.append(str(columns.biases[0][row]))
        elif self._positions.is_tail(row) and columns.slopes and columns.distances:
            entry += str(columns.slopes[row]), columns.distances[row]
        return entry


def _compact(solved: SolvedProperty) -> Iterator[bytes]:
    """Yield the parts of a certificate in its compact form."""
    graph, tables = solved.graph, _tables(solved)
    layouts = [
        {
            "rows": len(table.moves),
            "scale": str(table.scale),
            "numbers": len(table.numbers),
            "memories": len(table.memories),
            "columns": [name for name in COLUMNS if getattr(table, name) is not None],
        }
        for table in tables
    ]
    kind = {"format": COMPACT_FORMAT, "version": compact_form.VERSION}
    layout = {"types": [x.type for x in graph.system.variables], "states": len(graph), "tables": layouts}
    yield COMPACT_MAGIC + json.dumps(kind | _head(solved, tables) | layout).encode() + b"\n"
    for slot in range(graph.system.width):
        yield _packed_integers(graph.states.layout.column(graph.states.words, slot))
    for table in tables:
        yield _packed_numbers(table.numbers)
        yield _packed_numbers(table.memories)
        with_gaps = table._replace(upper=np.asarray(table.upper) - np.asarray(table.lower))
        for name in COLUMNS:
            column = getattr(with_gaps, name)
            if column is not None:
                yield _packed_integers(column)


def _packed_integers(integers: Array) -> bytes:
    """Return a column of integers as bytes.

    The first byte is their width. Then comes the lowest byte of each integer, the next of each, and so on.
    """
    largest = max(int(integers.max(initial=0)), ~int(integers.min(initial=0)))
    width = next(width for width in (1, 2, 4, 8) if largest < 1 << 8 * width - 1)
    return bytes([width]) + bytes(integers.astype(f"<i{width}").view(np.uint8).reshape(-1, width).T.tobytes())


def _packed_numbers(numbers: Sequence[Extended]) -> bytes:
    """Return the size of each numerator and denominator, and then their bytes. Infinity is 1/0."""
    pairs = ((1, 0) if is_infinite(x) else (int(x.numerator), int(x.denominator)) for x in numbers)
    parts = [x.to_bytes(x.bit_length() // 8 + 1, "little", signed=True) for pair in pairs for x in pair]
    return _packed_integers(np.array(list(map(len, parts)), int)) + b"".join(parts)
