"""Read answers in JSON or CSV, including Storm's results and schedulers.

A *record* is one row of a table, or one object of a JSON list. It names a state and gives its value, its
action or both.
"""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from exactssg.building.names import Names, NoSuchState, StatePosition
from exactssg.core.errors import InputError
from exactssg.core.tables import DELIMITERS, Table, rows_of
from exactssg.interop.peers.actions import RANDOMIZED, number_in, plain_python
from exactssg.interop.peers.lines import MEMORY
from exactssg.interop.peers.reported import ReportedAnswer, read_number
from exactssg.interop.peers.storm import read_scheduler_entry
from proofs_check.certificates import JSON_FORMAT
from proofs_check.errors import Unsupported, quote
from proofs_check.reading.unknown_keys import suggested_part, unread_part_error

_PROBABILITY_TITLES = ("probability", "prob")
_TITLES = {  # the titles that a column or a key may have, by its role in a record
    "state": ("state", "s", "valuation", "vertex"),
    "value": ("value", "v", "val", *_PROBABILITY_TITLES, "result"),
    "action": ("action", "move", "choice"),
    "step": ("step",),
    "scheduler": ("c",),
}
_ROLE_OF = {title: role for role, titles in _TITLES.items() for title in titles}
_STORM_EXTRAS = {"l": "Storm's labels", "lb": "Storm's lower bounds", "ub": "Storm's upper bounds"}
_ROUNDING = Fraction(1, 50)  # how far from 1 the printed probabilities of a state's actions may sum


def read_table(text: str, answer: ReportedAnswer) -> None:
    """Read a CSV table with a header, which titles may precede."""
    rows, start = _split_table(text)
    for line, cells in rows[:start]:
        if re.fullmatch(r"[-+0-9.]\S*", cells[-1]) and len(cells) > 1:
            raise InputError("this row looks like data, but stands above the header", f"line {line}")
        answer.not_judged[f"line {line} (taken for a title)"] = None
    header_line, titles = rows[start]
    header = [_as_declared(title, answer.states.names) for title in titles]
    if repeated := [title for title in header if title and header.count(title) > 1]:
        raise InputError(f"two columns are called {quote(repeated[0])}", f"line {header_line}")
    body = rows[start + 1 :]
    if _action_and_probability(header, answer):
        with answer.at(f"line {header_line}"):
            _refuse_action_probabilities([dict(zip(header, cells)) for _, cells in body], answer)
    for line, cells in body:
        with answer.at(f"line {line}"):
            if any(cells[len(header) :]):
                cause = f"expected {len(header)} columns, found {len(cells)}"
                raise InputError(f"{cause}; quote a cell with commas")
            _read_record({title: cell for title, cell in zip(header, cells) if cell}, answer, "column")


def _split_table(text: str) -> tuple[Table, int]:
    """Return the rows under the first delimiter that shows a header, and the index of that header."""
    for delimiter in DELIMITERS:
        rows = list(rows_of(text, delimiter))
        for index, (_, cells) in enumerate(rows[:10]):
            if len(cells) > 1 and any(_ROLE_OF.get(cell.lower()) in ("value", "action") for cell in cells):
                return rows, index
    cause = "expected a vector, a strategy, JSON, or a table with a column for each variable and a 'value'"
    raise InputError(cause, "line 1")


def _as_declared(title: str, variables: list[str]) -> str:
    """Return a column's title in the letter case of the variable that it names, if it names one."""
    alike = [name for name in variables if name.lower() == title.lower()]
    return alike[0] if len(alike) == 1 else title


def _action_and_probability(titles: Sequence[object], answer: ReportedAnswer) -> tuple[str, str] | None:
    """Return the titles of the action and of the probability, if records have both."""
    free = [title for title in titles if isinstance(title, str) and title not in answer.states.names]
    actions = [title for title in free if title.lower() in _TITLES["action"]]
    probabilities = [title for title in free if title.lower() in _PROBABILITY_TITLES]
    return (actions[0], probabilities[0]) if actions and probabilities else None


def _refuse_action_probabilities(records: Sequence[Mapping[str, Any]], answer: ReportedAnswer) -> None:
    """Raise an error if the records' probabilities sum to 1 in each state.

    They may then be those with which the actions are taken, and not the states' values.
    """
    titles = _action_and_probability(list(records[0]), answer) if records else None
    if titles is None:
        return
    totals: dict[str, Fraction] = defaultdict(Fraction)
    for record in records:
        state = str([entry for title, entry in record.items() if title not in titles])
        if record.get(titles[0]) not in (None, ""):
            totals[state] += number_in(str(record.get(titles[1]))) or 0
    if totals and all(abs(total - 1) <= _ROUNDING for total in totals.values()):
        cause = f"{quote(titles[1])} could be the state's value, or the probability of the action"
        advice = "call it 'value', or leave it out if every action is certain"
        raise Unsupported(f"{cause}; {advice}. Otherwise it is {RANDOMIZED}")


def require_memoryless(strategy: object) -> None:
    """Raise an error for an ``Answer``'s strategy with memory, which as a mapping has only first moves."""
    if getattr(strategy, "has_memory", False):
        cause = "unsupported: this strategy has memory, and as a mapping it gives only its first moves"
        raise Unsupported(f"{cause}; certify answer.strategies() in its place")


def read_document(document: object, answer: ReportedAnswer) -> None:
    """Read decoded JSON: a list of values or of records, a single value, or an object with named parts."""
    if isinstance(document, list):
        _read_list(document, answer, "", "action" if answer.expects_strategy else "value")
        return
    if not isinstance(document, Mapping):
        answer.set_initial(document)
        return
    if document.get("format") == JSON_FORMAT:
        raise InputError("this is a certificate, which names its own property; leave the property out")
    if "state_strategies" in document:
        raise InputError("this is the solution of a reduced game; certify it on the game that convert writes")
    for key, content in document.items():
        with answer.at(quote(key)):
            _read_member(key, content, answer)


def _read_member(key: object, content: object, answer: ReportedAnswer) -> None:
    """Read one member of the outermost object. Its key is a player, a state or a keyword."""
    keyword = str(key).strip().lower()
    if key in answer.states.system.players and isinstance(content, Mapping):  # our own --strategy
        _read_part("action", content, answer, str(key))
    elif not isinstance(key, str) or re.match(r"[(0-9]|\w+\s*=", keyword):
        answer.add_untitled(answer.states.find(key), content)
    elif keyword in ("values", "strategy"):
        _read_part("value" if keyword == "values" else "action", content, answer, key)
    elif keyword in ("value", "lower", "upper", "range") and content is None:
        pass  # as our own --json has it
    elif keyword in ("lower", "upper"):
        if keyword in answer.bounds:
            raise InputError("this bound is given twice")
        answer.bounds[keyword] = read_number(content)
    elif keyword == "range":
        answer.set_range(content)
    elif keyword in ("value", "result") and not isinstance(content, Mapping | list):
        answer.set_initial(content)
    elif keyword == "results" and isinstance(content, list) and len(content) == 1:  # our own --json
        read_document(content[0], answer)
    elif (part := suggested_part(key)) and not isinstance(content, bool | None):
        raise unread_part_error(key, part, [part])
    elif isinstance(content, Mapping) and content and all(str(name).startswith("(") for name in content):
        raise unread_part_error(key, "values", ["values", "strategy"])
    else:
        answer.not_judged[key] = None


def _read_part(role: str, content: object, answer: ReportedAnswer, key: str) -> None:
    """Read the values or the actions under ``key``, as ``role`` says: a list, or an object keyed by state."""
    require_memoryless(content)
    content = plain_python(content)
    if isinstance(content, list | tuple):
        _read_list(content, answer, f"{key}, ", role)
        return
    if not isinstance(content, Mapping):
        raise InputError(f"expected an object keyed by state, or a list; found {quote(content)}")
    for written, entry in content.items():
        with answer.at(f"{key}, state {quote(written)}"):
            state, memory = written, None
            if isinstance(written, str) and (found := re.search(MEMORY, written)):
                state, memory = written[: found.start()], written[found.end() :]
                answer.note_memory(found["notation"])
            if role == "action" and key in answer.states.system.players:
                answer.require_owner(answer.states.find(state), key)
            _read_record({"state": state, role: entry, "step": memory}, answer, None)


def _read_list(items: Sequence[Any], answer: ReportedAnswer, prefix: str, role: str) -> None:
    """Read a list of records, or a vector with the value or the action of each state, as ``role`` says."""
    objects = [item for item in items if isinstance(item, Mapping)]
    is_vector = not objects or (role == "action" and not any(_is_record(item, answer) for item in objects))
    if is_vector and len(items) not in (len(answer.states.numbering), answer.states.vector_length):
        raise InputError(f"it has {len(items):,} entries for {len(answer.states.numbering):,} states")
    if not is_vector:
        _refuse_action_probabilities(objects, answer)
    for position, item in enumerate(items):
        with answer.at(f"{prefix}entry {position + 1}"):
            if is_vector:
                _read_record({"state": StatePosition(position), role: item}, answer, None)
            elif not isinstance(item, Mapping):
                raise InputError(f"expected an object, found {quote(item)}")
            else:
                _read_record(item, answer, "key")


def _is_record(item: Mapping[object, object], answer: ReportedAnswer) -> bool:
    """Return whether an object has a key that records have, as opposed to being ``{action: probability}``."""
    return any(str(key).lower() in _ROLE_OF or key in answer.states.names for key in item)


def _read_record(record: Mapping[str, Any], answer: ReportedAnswer, noun: str | None) -> None:
    """Find the state that a record names, and add its value and its action to the answer.

    If the record's keys are the user's, and so may be the model's variables, ``noun`` is what messages call
    them: ``column`` or ``key``. It is None for a record that this module has made.
    """
    states = answer.states
    has_storms_valuation = isinstance(record.get("s"), Mapping)
    has_variables = noun and record.keys() >= set(states.names) and not has_storms_valuation
    valuation = {name: record[name] for name in states.names} if has_variables else {}
    fields: dict[str, Any] = {}
    for name, content in record.items():
        if name in valuation:
            continue
        role = _ROLE_OF.get(str(name).lower())
        if role and role not in fields:
            fields[role] = content
        elif role or (name not in _STORM_EXTRAS and suggested_part(str(name))):
            raise unread_part_error(
                name, suggested_part(str(name)) or "values", ["value", "action"], noun or "key"
            )
        elif name == "m":
            raise InputError("unsupported: a scheduler with memory")
        else:
            answer.not_judged[_STORM_EXTRAS.get(name, f"{noun} {quote(name)}")] = None
    if not valuation and "state" not in fields:
        raise InputError(f"expected a 'state', or a value for each of {', '.join(states.names)}")
    has_storms_number = not valuation and "s" in record and not has_storms_valuation
    if has_storms_number and not (states.is_numbered or states.are_storms):
        raise InputError(
            "Storm numbers states in its own order; rerun it with --buildstateval, or give --states"
        )
    state = states.named(valuation) if valuation else _find_state(fields["state"], states)
    if valuation and "state" in fields:
        answer.not_judged[f"{noun} 'state', since the variables are given"] = None
    _read_fields(state, fields, answer)


def _find_state(written: object, states: Names) -> int:
    """Return the number of the state that a record names. A table of floats writes state 3 as ``3.0``."""
    try:
        return states.find(written)
    except NoSuchState:
        number = number_in(str(written))
        if number is None or number.denominator != 1 or abs(number) >= 10**18:
            raise
        return states.find(str(number))


def _read_fields(state: int, fields: dict[str, Any], answer: ReportedAnswer) -> None:
    """Add a state's value and its move to the answer, from the fields of a record, keyed by role."""
    step = None if fields.get("step") is None else read_number(fields["step"])
    if step is not None and (isinstance(step, float) or step < 0 or (step and "value" in fields)):
        raise InputError("a step is not negative, and only a move may have one")
    if not fields.keys() & {"value", "action", "scheduler"}:
        raise InputError("this state has neither a value nor an action")
    if "value" in fields:
        answer.add_value(state, fields["value"])
    if fields.get("action") is not None:
        answer.add_action(state, None if step is None else Fraction(step), fields["action"])
    if "scheduler" in fields:
        if step is not None:
            raise InputError("unsupported: a scheduler with memory")
        read_scheduler_entry(state, fields["scheduler"], answer)
