"""A model's certificate as a file, and its check from the model's text alone."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, partial
from math import inf
from typing import Any

from proofs_check.digits import between
from proofs_check.errors import InputError, located, quote, unknown
from proofs_check.language.expressions import State
from proofs_check.language.interpreter import Interpreter
from proofs_check.language.model import Model
from proofs_check.language.model_syntax import Program, parse_program
from proofs_check.language.property_syntax import parse_properties
from proofs_check.language.query import Operator, Query
from proofs_check.language.scope import Scalar
from proofs_check.reading.json_text import check_header
from proofs_check.reading.rationals import parse_rational
from proofs_check.reading.text import Source, read_text, source_name
from proofs_check.rules import rewards
from proofs_check.rules.exact_values import Verdict
from proofs_check.rules.reachability import Entry
from proofs_check.verdicts.entries import Checker
from proofs_check.verdicts.results import Memory, Refuted, Result, Span

FORMAT, VERSION = "exactssg-model-certificate", 2
_FIELDS = {
    "property": str,
    "definitions": list,
    "constants": dict,
    "normalize": bool,
    "result": bool | list,
    "variables": list,
    "states": list,
}

Table = dict[State, list[dict[Memory, Any]]]  # for each state and operator, the entries by memory


@dataclass(frozen=True)
class ModelVerdict(Verdict):
    """``vertex`` is a state's valuation."""

    property: str = ""
    constants: dict[str, str] = field(default_factory=dict)
    states_checked: int = 0


def judge_certificate(
    model: Source, document: dict[str, Any], recheck: Callable[[Query, Table], None] | None = None
) -> ModelVerdict:
    """Check every state that the model can reach, and then the result that the certificate claims.

    ``recheck`` gets the entries that passed, and may raise.
    """
    _check_fields(document)
    constants = {name: _scalar(value) for name, value in document["constants"].items()}
    reported = _read_result(document["result"])
    query = _query(parse_program(read_text(model), source_name(model)), document, constants)
    shown = {name: str(value).lower() for name, value in document["constants"].items()}
    about = {"property": document["property"], "constants": shown, "judged": ("result", "states")}
    try:
        result, count = _check_whole(query, table := _read_table(document, query))
        if _ends(result) != _ends(reported):
            raise Refuted(
                f"its result is {_shown(reported)}, but its values give {_shown(result)}", None, "result"
            )
    except Refuted as refusal:
        return ModelVerdict(False, refusal.reason, refusal.state, refusal.condition, **about)
    if recheck:
        recheck(query, table)
    premises = [f"{name}={value}" for name, value in shown.items()] + document["definitions"]
    premises += ["distributions rescaled to sum to 1"] * document["normalize"]
    reason = (
        f"{document['property']} is {_shown(result)}{', with ' * bool(premises)}{'; '.join(premises)}. "
        f"Every state was derived from the text and checked ({count:,})"
    )
    return ModelVerdict(True, reason, states_checked=count, **about)


def _check_whole(query: Query, table: Table) -> tuple[Result, int]:
    system, nothing = query.system, [dict[Memory, Any]()] * len(query.operators)
    checker = Checker(
        query, lambda operator, state: table.get(state, nothing)[operator], lambda: sorted(table)
    )
    reached = list(system.initial_states)
    seen = set(reached)
    for state in reached:  # the list grows while we walk it
        if state not in table:
            raise Refuted("the model reaches it, but it is not listed", system.describe(state), "missing")
        checker.check(state, step := system.step(state))
        for successor in (y for choice in step.choices for y in choice.outcomes if y not in seen):
            seen.add(successor)
            reached.append(successor)
    if stray := next((state for state in table if state not in seen), None):
        raise Refuted("it is listed, but the model does not reach it", system.describe(stray), "unreachable")
    return checker.result(), len(reached)


def _check_fields(document: dict[str, Any]) -> None:
    check_header(document, FORMAT, VERSION)
    if stray := sorted(document.keys() - {"format", "version", *_FIELDS}):
        raise InputError(unknown("field", quote(stray[0]), _FIELDS))
    for name, kind in _FIELDS.items():
        if not isinstance(document.get(name), kind):
            raise InputError("this field is missing, or of the wrong kind", f'"{name}"')
    if not all(isinstance(line, str) for line in document["definitions"]):
        raise InputError("each is a statement, as text", '"definitions"')


def _query(program: Program, document: dict[str, Any], constants: dict[str, Scalar]) -> Query:
    asked = parse_properties(document["property"], None)
    if len(asked.properties) != 1 or asked.definitions:
        raise InputError("it must be one property, without a name", '"property"')
    definitions = parse_properties("\n;".join(document["definitions"]), None).definitions
    open_constants = {found.name for found in (*program.definitions, *definitions.values()) if not found.body}
    if stray := sorted(constants.keys() - open_constants):
        raise InputError(unknown("constant", stray[0], open_constants), '"constants"')
    system = Interpreter(Model(program, constants), document["normalize"])
    if document["variables"] != (names := [variable.name for variable in system.model.variables]):
        raise InputError(f"they are not those of this model: {', '.join(names)}", '"variables"')
    return Query(system, asked.properties[0].body, definitions, constants)


def _read_table(document: dict[str, Any], query: Query) -> Table:
    table: Table = {}
    shape = "expected [valuation, entries of each operator …]"
    read = partial(_read_entry, cache(_number), _is_first_version(document))
    for position, row in enumerate(document["states"], 1):
        with located(place=f'"states", row {position}'):
            if not _is_list(row, 1 + len(query.operators)) or not _is_list(row[0], query.system.width):
                raise InputError(shape)
            state = tuple(value if isinstance(value, bool) else _integer(value) for value in row[0])
            if state in table:
                raise InputError("this state is listed twice")
            table[state] = []
            for operator, written in zip(query.operators, row[1:]):
                if not isinstance(written, list):
                    raise InputError(shape)
                table[state].append(entries := dict(read(operator, entry) for entry in written))
                if len(entries) < len(written):
                    raise InputError("two entries are for the same position")
    return table


def _read_entry(
    number: Callable[[str], Any], is_first_version: bool, operator: Operator, written: Any
) -> tuple[Memory, Any]:
    if is_first_version and _is_list(written, 4):  # it has one number for both bounds
        written = [written[0], written[1], *written[1:]]
    columns = ["memory", "lower", "upper", "move", "rank", *["level"] * bool(operator.reward)]
    if not _is_list(written, len(columns)) and not (operator.form == "F0" and _is_list(written, 8)):
        raise InputError(f"an entry is [{', '.join(columns)}]")
    memory = parse_rational(written[0]) if operator.form == "F0" else _integer(written[0])
    if memory < 0 or (operator.form != "F0" and memory > operator.path.last):
        raise InputError(f"the property has no position{operator.memory_text(memory)}")
    bounds, integers = [number(str(end)) for end in written[1:3]], map(_integer, written[3:6])
    if -inf in bounds or (inf in bounds and not operator.reward):
        raise InputError("only a reward can be inf, and nothing -inf")
    tail = [parse_rational(written[6]), _integer(written[7])] if written[6:] else []
    return memory, (rewards.Entry if operator.reward else Entry)(*bounds, *integers, *tail)


def _number(written: str) -> Any:
    return float(written) if written in ("inf", "-inf") else parse_rational(written)


def _is_first_version(document: dict[str, Any]) -> bool:
    return str(document.get("version", 1)).strip().startswith("1")


def _is_list(written: object, length: int) -> bool:
    return isinstance(written, list) and len(written) == length


def _integer(written: object) -> int:
    digits = written.removeprefix("-") if isinstance(written, str) else ""
    if not (digits.isascii() and digits.isdigit() and len(digits) < 20):
        raise InputError(f"expected an integer, found {quote(written)}")
    return int(str(written))


def _scalar(written: object) -> Scalar:
    if str(written).lower() in ("true", "false"):
        return str(written).lower() == "true"
    with located(place='"constants"'):
        return Fraction(parse_rational(written))


def _read_result(written: bool | list[Any]) -> Result:
    if isinstance(written, bool):
        return written
    with located(place='"result"'):
        if len(written) != 2:
            raise InputError("expected true, false, or a lower and an upper bound")
        return Span(_number(str(written[0])), _number(str(written[1])), True)


def _ends(result: Result) -> object:
    return result if isinstance(result, bool) else result[:2]


def _shown(result: Result) -> str:
    if isinstance(result, bool):
        return str(result).lower()
    if not result.is_exact or result.lower == result.upper:
        return between(result.lower, result.upper)
    return "from {} to {}".format(*(between(end, end) for end in result[:2]))
