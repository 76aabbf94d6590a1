"""Answers in JSON or CSV: by valuation, and as Storm writes its results and schedulers."""

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from exactssg.building.names import Numeral
from exactssg.core.errors import InputError
from exactssg.core.tables import DELIMITERS, rows_of
from exactssg.interop.peers.lines import MEMORY
from exactssg.interop.peers.reported import ReportedAnswer, read_number
from exactssg.interop.peers.storm import read_scheduler_entry
from proofs_check.certificates.json_form import FORMAT
from proofs_check.errors import quote
from proofs_check.reading.leftovers import looks_like, misplaced

_ROLES = {
    "state": ("state", "s", "valuation", "vertex"),
    "value": ("value", "v", "val", "probability", "prob", "result"),
    "action": ("action", "move", "choice"),
    "step": ("step",),
    "scheduler": ("c",),
}
_ROLE_OF = {name: role for role, names in _ROLES.items() for name in names}
_STORM_EXTRAS = {"l": "Storm's labels", "lb": "Storm's lower bounds", "ub": "Storm's upper bounds"}


def read_table(text: str, said: ReportedAnswer) -> None:
    def header_in(rows: list[tuple[int, list[str]]]) -> int | None:
        roles = ({_ROLE_OF.get(cell.lower()) for cell in cells} for _, cells in rows[:10])
        return next(
            (i for i, own in enumerate(roles) if own & {"value", "action"} and len(rows[i][1]) > 1), None
        )

    tables = (list(rows_of(text, delimiter)) for delimiter in DELIMITERS)
    rows, start = next(((rows, at) for rows in tables if (at := header_in(rows)) is not None), ([], 0))
    if not rows:
        cause = (
            "expected a vector, a strategy, JSON, or a table with a column for each variable and a 'value'"
        )
        raise InputError(cause, "line 1")
    for line, cells in rows[:start]:
        if re.fullmatch(r"[-+0-9.]\S*", cells[-1]) and len(cells) > 1:
            raise InputError("this row looks like data, but stands above the header", f"line {line}")
        said.not_judged[f"line {line} (taken for a title)"] = None
    header = [_as_declared(title, said.states.names) for title in rows[start][1]]
    if twice := [title for title in header if title and header.count(title) > 1]:
        raise InputError(f"two columns are called {quote(twice[0])}", f"line {rows[start][0]}")
    for line, cells in rows[start + 1 :]:
        with said.at(f"line {line}"):
            if any(cells[len(header) :]):
                raise InputError(
                    f"expected {len(header)} columns, found {len(cells)}; quote a cell with commas"
                )
            _read_record({title: cell for title, cell in zip(header, cells) if cell}, said, "column")


def _as_declared(title: str, variables: list[str]) -> str:
    """A spreadsheet may have changed the case of a variable's name."""
    alike = [name for name in variables if name.lower() == title.lower()]
    return alike[0] if len(alike) == 1 else title


def read_document(document: Any, said: ReportedAnswer) -> None:
    if isinstance(document, list):
        _read_records(document, said, "")
        return
    if not isinstance(document, Mapping):
        said.set_initial(document)
        return
    if document.get("format") == FORMAT:
        raise InputError("this is a certificate, which names its own property; leave the property out")
    if "state_strategies" in document:
        raise InputError("this is the solution of a reduced game; certify it on the game that convert writes")
    for key, content in document.items():
        with said.at(quote(key)):
            _read_member(key, content, said)


def _read_member(key: Any, content: Any, said: ReportedAnswer) -> None:
    keyword = str(key).strip().lower()
    if key in said.states.system.players and isinstance(content, Mapping):  # our own --strategy
        _read_part("action", content, said, key)
    elif not isinstance(key, str) or re.match(r"[(0-9]|\w+\s*=", keyword):
        said.add_value(said.states.find(key), content)
    elif keyword in ("values", "strategy"):
        _read_part("value" if keyword == "values" else "action", content, said, key)
    elif keyword in ("value", "lower", "upper", "range") and content is None:
        pass  # as our own --json has it
    elif keyword in ("lower", "upper"):
        if keyword in said.bounds:
            raise InputError("this bound is given twice")
        said.bounds[keyword] = read_number(content)
    elif keyword == "range":
        said.set_range(content)
    elif keyword in ("value", "result") and not isinstance(content, Mapping | list):
        said.set_initial(content)
    elif keyword == "results" and isinstance(content, list) and len(content) == 1:  # our own --json
        read_document(content[0], said)
    elif (part := looks_like(key)) and not isinstance(content, bool | None):
        raise misplaced(key, part, [part])
    elif isinstance(content, Mapping) and content and all(str(name).startswith("(") for name in content):
        raise misplaced(key, "values", ["values", "strategy"])
    else:
        said.not_judged[key] = None


def _read_part(role: str, content: Any, said: ReportedAnswer, key: str) -> None:
    if isinstance(content := content.tolist() if hasattr(content, "tolist") else content, list):
        _read_records(content, said, f"{key}, ", role)
    elif not isinstance(content, Mapping):
        raise InputError(f"expected an object keyed by state, or a list; found {quote(content)}")
    else:
        for written, entry in content.items():
            parts = re.split(MEMORY, written, maxsplit=1) if isinstance(written, str) else [written]
            with said.at(f"{key}, state {quote(written)}"):
                if parts[1:]:
                    said.note_memory(parts[1])
                if role == "action" and key in said.states.system.players:
                    said.require_owner(said.states.find(parts[0]), key)
                _read_record({"state": parts[0], role: entry, "step": (parts[2:] or [None])[0]}, said, None)


def _read_records(records: list[Any], said: ReportedAnswer, prefix: str, role: str = "value") -> None:
    is_vector = not any(isinstance(record, Mapping) for record in records)
    if is_vector and len(records) not in (len(said.states.numbering), said.states.vector_length):
        raise InputError(f"it has {len(records):,} entries for {len(said.states.numbering):,} states")
    for position, record in enumerate(records):
        with said.at(f"{prefix}entry {position + 1}"):
            if is_vector:
                _read_record({"state": Numeral(position), role: record}, said, None)
            elif not isinstance(record, Mapping):
                raise InputError(f"expected an object, found {quote(record)}")
            else:
                _read_record(record, said, "key")


def _read_record(record: Mapping[str, Any], said: ReportedAnswer, what: str | None) -> None:
    """``what`` is a column or a key, if the names are the user's and may be the model's variables."""
    states = said.states
    is_flat = what and record.keys() >= set(states.names) and not isinstance(record.get("s"), Mapping)
    valuation = {name: record[name] for name in states.names} if is_flat else {}
    fields: dict[str, Any] = {}
    for name, content in record.items():
        if name in valuation:
            continue
        if (role := _ROLE_OF.get(str(name).lower())) and role not in fields:
            fields[role] = content
        elif role or (name not in _STORM_EXTRAS and looks_like(str(name))):
            raise misplaced(name, looks_like(str(name)) or "values", ["value", "action"], what or "key")
        elif name == "m":
            raise InputError("unsupported: a scheduler with memory")
        else:
            said.not_judged[_STORM_EXTRAS.get(name, f"{what} {quote(name)}")] = None
    if not valuation and "state" not in fields:
        raise InputError(f"expected a 'state', or a value for each of {', '.join(states.names)}")
    is_storms = not valuation and "s" in record and not isinstance(record["s"], Mapping)
    if is_storms and not (states.is_numbered or states.are_storms):
        raise InputError(
            "Storm numbers states in its own order; rerun it with --buildstateval, or give --states"
        )
    state = states.named(valuation) if valuation else states.find(fields["state"])
    if valuation and "state" in fields:
        said.not_judged[f"{what} 'state', since the variables are given"] = None
    _read_fields(state, fields, said)


def _read_fields(state: int, fields: dict[str, Any], said: ReportedAnswer) -> None:
    step = None if fields.get("step") is None else read_number(fields["step"])
    if step is not None and (isinstance(step, float) or step < 0 or (step and "value" in fields)):
        raise InputError("a step is not negative, and only a move may have one")
    if not fields.keys() & {"value", "action", "scheduler"}:
        raise InputError("this state has neither a value nor an action")
    if "value" in fields:
        said.add_value(state, fields["value"])
    if isinstance(action := fields.get("action"), bool):
        raise InputError(f"expected an action, or a choice's number, found {str(action).lower()}")
    if action is not None:
        at = None if step is None else Fraction(step)
        if re.fullmatch("[0-9]{1,18}", str(action)):
            said.add_index(state, at, int(action))
        else:
            said.add_action(state, at, str(action))
    if "scheduler" in fields:
        if step is not None:
            raise InputError("unsupported: a scheduler with memory")
        read_scheduler_entry(state, fields["scheduler"], said)
