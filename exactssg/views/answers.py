"""Answers to a model's properties, as text and as JSON."""

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from exactssg.answers.answer import Answer
from exactssg.answers.outcomes import Outcome
from exactssg.core.errors import InputError
from exactssg.views.wording import abbreviated, decimal_text, enclosed, plural, rescaling_note
from proofs_check.errors import Unsupported, printable
from proofs_check.reading.rationals import exact_text
from proofs_check.verdicts.premises import constant_texts
from proofs_check.verdicts.results import Number


def outcome_json(outcome: Outcome) -> dict[str, Any]:
    asked, constants, result = outcome
    document: dict[str, Any] = {"property": asked.text, "name": asked.name}
    document["constants"] = constant_texts(constants)
    if isinstance(result, InputError):
        return document | {
            "value": None,
            "certified": False,
            "unsupported": isinstance(result, Unsupported),
            "error": result.cause,
        }
    return document | {name: own for name, own in answer_json(result).items() if name not in document}


def answer_json(result: Answer) -> dict[str, Any]:
    document: dict[str, Any] = {
        "property": result.property,
        "constants": constant_texts(result.constants),
        "value": result.value,
        "certified": result.certified,
        "states": result.states,
        "states_checked": result.states_checked,
        "normalized": result.normalized,
        "rationalized": result.rationalized,
    }
    if result.internal.precision is not None:
        ends = {"lower": result.lower, "upper": result.upper}
        document |= {side: None if end is None else exact_text(end) for side, end in ends.items()}
    if isinstance(result.value, Fraction | float):
        document |= {"value": exact_text(result.value), "decimal": decimal_text(result.value)}
    if result.warnings:
        document["warnings"] = list(result.warnings)
    if result.printed is not None:
        document["printed"] = {state: _as_json(value) for state, value in result.printed.items()}
    return document | ({"range": list(map(exact_text, result.range))} if result.range else {})


def _as_json(value: Any) -> Any:
    if isinstance(value, tuple):
        return list(map(exact_text, value))
    return value if isinstance(value, bool) else exact_text(value)


def outcome_lines(outcome: Outcome) -> list[str]:
    asked, constants, result = outcome
    given = ", ".join(f"{name}={value}" for name, value in constant_texts(constants).items())
    title = (f'"{asked.name}": ' if asked.name else "") + asked.text + (f"  with {given}" if given else "")
    lines = [f"  not answered: {result.cause}"] if isinstance(result, InputError) else answer_lines(result)
    return list(map(printable, [title, *lines]))


def answer_lines(answer: Answer) -> Iterator[str]:
    value = value_text(answer)
    yield from (f"  {line}" for line in (re.split(" (?=[≈=] |to )", value) if len(value) > 78 else [value]))
    for state, own in (answer.printed or {}).items():
        yield f"  {state}: {_shown(own, answer.internal.precision)}"
    yield f"  {answer.verdict}"
    if answer.rationalized:
        count = plural(answer.rationalized, "rounded decimal")
        yield f"  Rationalized: {count} read as simpler fractions; this is the answer for those."
    if answer.normalized:
        yield f"  {rescaling_note(answer.normalized)}"


def value_text(answer: Answer) -> str:
    workings = answer.internal
    is_range = workings.query.report is not None and workings.query.report.kind == "range"
    where = ", over the filter's states" if is_range else ", over the initial states"
    if answer.range:
        return "from {} to {}".format(*map(_number, answer.range)) + where
    if answer.value is None:
        return _shown((answer.lower, answer.upper), workings.precision) + where * (
            is_range or len(workings.graph.initial) > 1
        )
    return _shown(answer.value, None)


def _shown(value: Any, precision: Fraction | None) -> str:
    if isinstance(value, tuple):
        return "in [{}, {}]".format(*enclosed(value[0], value[1], precision))
    return str(value).lower() if isinstance(value, bool) else _number(value)


def _number(value: Number) -> str:
    if isinstance(value, float):
        return str(value)
    rounded = decimal_text(value)
    exact = " " not in rounded and Fraction(rounded) == value
    return abbreviated(value, 78) + ("" if value.denominator == 1 else f" {'=' if exact else '≈'} {rounded}")


def strategy_text(strategies: Mapping[str, Mapping[str, str]]) -> str:
    lines = (
        f"{player}: {state} -> {action}"
        for player, moves in strategies.items()
        for state, action in moves.items()
    )
    return "".join(f"{printable(line)}\n" for line in lines)
