"""Write the certificate of an answer, which ``python -m proofs_check`` holds to the model's own file."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from flint import fmpq

from exactssg.answers.workings import Workings
from exactssg.building.policies import Held
from exactssg.building.python_models import Given
from exactssg.core.errors import InputError
from exactssg.core.output import writing, writing_bytes
from proofs_check.certificates import compact_form as compact_certificates
from proofs_check.certificates import json_form as certificates
from proofs_check.certificates.json_form import Certificate
from proofs_check.certificates.tables import COLUMNS, Rows, Table
from proofs_check.frontends.prism.tokens import Text
from proofs_check.kernel.numbers import Rational, is_infinite
from proofs_check.kernel.vectorized.arrays import Array
from proofs_check.reading.rationals import exact_text
from proofs_check.reading.text import Source, extension
from proofs_check.verdicts.certificates import stating
from proofs_check.verdicts.premises import constant_texts
from proofs_check.verdicts.results import Listed


def save_certificate(workings: Workings, path: Source) -> None:
    if path == "-" or extension(path) == ".json":
        with writing(path) as file:
            file.writelines(as_json(workings))
    else:
        with writing_bytes(path, level=1) as raw:
            raw.writelines(_compact(_head(workings), workings))


def _head(workings: Workings) -> dict[str, Any]:
    graph = workings.graph
    head = stating(workings.premises, workings.verify()) | {
        "normalize": graph.rescaled > 0 and not isinstance(graph.system, Given),  # it is saved as rescaled
        "rationalize": graph.system.rationalized > 0,
        "variables": [variable.name for variable in graph.system.variables],
    }
    if isinstance(graph.system, Held):
        head["constants"] = _own_constants(workings)
    return head | _readings([game.table for game in workings.games])


def _readings(tables: Sequence[Table]) -> dict[str, Any]:
    readings = [
        {name: x if x is True else exact_text(x) for name, x in table.reading._asdict().items() if x}
        for table in tables
    ]
    return {"readings": readings} if any(readings) else {}


def _own_constants(workings: Workings) -> dict[str, str]:
    """A model under a policy is saved as a table, which has no constants and no formulas."""
    query, variables = workings.query, {variable.name for variable in workings.graph.system.variables}
    words = Text("\n".join([workings.premises.property, *workings.premises.definitions]), None).tokens
    if lost := sorted(set(words) & query.system.scope.meanings.keys() - variables):
        raise InputError(
            f"a saved model will not know {lost[0]}; for a certificate, use variables and labels only"
        )
    return constant_texts(
        {x: own for x, own in workings.premises.constants.items() if x in query.definitions}
    )


def as_json(workings: Workings) -> Iterator[str]:
    head, version, states = _head(workings), certificates.VERSION, workings.graph.states
    has_news = any(game.operator.form == "S" or game.operator.discount for game in workings.games)
    if not (has_news or head["rationalize"] or "readings" in head):  # earlier releases can read the others
        version, head = 2, {name: field for name, field in head.items() if name != "rationalize"}
    return _lines({"version": version, **head}, states, [game.table for game in workings.games])


def again_as_json(certificate: Certificate, states: Listed) -> Iterator[str]:
    """One that was read, in whatever form."""
    own = certificate.head
    result = own.result if isinstance(own.result, bool) else list(map(exact_text, own.result))
    head = own._asdict() | {"constants": constant_texts(own.constants), "result": result}
    return _lines(
        {"version": certificates.VERSION, **head, **_readings(certificate.tables)}, states, certificate.tables
    )


def _lines(head: dict[str, Any], states: Listed, tables: Sequence[Table]) -> Iterator[str]:
    yield json.dumps({"format": certificates.FORMAT, **head})[:-1] + ',\n "states": ['
    encode, readers = json.JSONEncoder(separators=(",", ":")).encode, [Rows(table, fmpq) for table in tables]
    for state in range(len(states)):
        entries = ([_entry(rows, row) for row in rows.of_state(state)] for rows in readers)
        yield f"{',' * (state > 0)}\n{encode([states.row(state), *entries])}"
    yield "]}\n"


def _entry(rows: Rows, row: int) -> list[object]:
    memory, entry = rows.memory(row), rows.entry(row)
    lower, upper, *integers = entry[:5]
    tail = [str(entry.slope), entry.reach] if getattr(entry, "slope", None) is not None else []
    if rows.table.biases is not None or rows.table.exact_biases is not None:
        tail = [str(entry.bias)]
    return [str(memory) if memory % 1 else int(memory), str(lower), str(upper), *integers, *tail]


def _compact(head: dict[str, Any], workings: Workings) -> Iterator[bytes]:
    graph, tables = workings.graph, [_with_used_numbers(game.table) for game in workings.games]
    about = [
        {
            "rows": len(table.moves),
            "scale": str(table.scale),
            "numbers": len(table.numbers),
            "memories": len(table.memories),
            "columns": [name for name in COLUMNS if getattr(table, name) is not None],
        }
        for table in tables
    ]
    kind = {"format": compact_certificates.FORMAT, "version": compact_certificates.VERSION}
    more = {"types": [x.type for x in graph.system.variables], "states": len(graph), "tables": about}
    yield compact_certificates.MAGIC + json.dumps(kind | head | more).encode() + b"\n"
    for slot in range(graph.system.width):
        yield _column(graph.states.layout.column(graph.states.words, slot))
    for table in tables:
        yield from (_numbers(table.numbers), _numbers(table.memories))
        gaps = table._replace(upper=table.upper - table.lower)
        yield from (_column(column) for name in COLUMNS if (column := getattr(gaps, name)) is not None)


def _with_used_numbers(table: Table) -> Table:
    exact, lower, upper = table.exact != 0, table.lower.copy(), table.upper.copy()
    others = {name: own for name in ("slopes", "exact_biases") if (own := getattr(table, name)) is not None}
    used = np.unique(
        np.concatenate([lower[exact], upper[exact], *(own[own >= 0] for own in others.values())])
    )
    for side in (lower, upper):
        side[exact] = np.searchsorted(used, side[exact])
    others = {name: np.where(own < 0, -1, np.searchsorted(used, own)) for name, own in others.items()}
    return table._replace(
        numbers=[table.numbers[x] for x in used.tolist()], lower=lower, upper=upper, **others
    )


def _column(integers: Array) -> bytes:
    largest = max(int(integers.max(initial=0)), ~int(integers.min(initial=0)))
    width = next(width for width in (1, 2, 4, 8) if largest < 1 << 8 * width - 1)
    return bytes([width]) + integers.astype(f"<i{width}").view(np.uint8).reshape(-1, width).T.tobytes()  # type: ignore[no-any-return]


def _numbers(numbers: Sequence[Rational]) -> bytes:
    pairs = ((1, 0) if is_infinite(x) else (int(x.numerator), int(x.denominator)) for x in numbers)
    parts = [x.to_bytes(x.bit_length() // 8 + 1, "little", signed=True) for pair in pairs for x in pair]
    return _column(np.array(list(map(len, parts)), int)) + b"".join(parts)
