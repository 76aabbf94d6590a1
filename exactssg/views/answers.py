"""Answers to a model's properties, as blocks and as JSON.

An *outcome* is a property, the constants that it was asked with, and either its answer or an input error.
"""

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from exactssg.answers.answer import Answer
from exactssg.answers.outcomes import Outcome
from exactssg.building.policies import ModelUnderPolicy
from exactssg.core.errors import InputError
from exactssg.views.blocks import Block
from exactssg.views.wording import abbreviated, decimal_text, enclosed, full_text, plural, rescaling_note
from proofs_check.errors import Unsupported, printable
from proofs_check.kernel.numbers import Extended, is_infinite
from proofs_check.properties.premises import constant_texts

_LINE = 78  # characters, after the indentation
_Value = Extended | bool | tuple[Extended, Extended]  # a number, a truth value, or two bounds


def outcome_blocks(outcome: Outcome) -> list[Block]:
    """Return what ``solve`` prints for one property: its name, text and constants, then its answer."""
    asked, result = outcome.property, outcome.result
    title = f'"{asked.name}": {asked.text}' if asked.name else asked.text
    if outcome.constants:
        assignments = (f"{name}={value}" for name, value in constant_texts(outcome.constants).items())
        title += f"  with {', '.join(assignments)}"
    if isinstance(result, InputError):
        return [[title, f"  not answered: {result.cause}"]]
    return answer_blocks(result, title)


def answer_blocks(answer: Answer, title: str | None = None) -> list[Block]:
    """Return an answer's value and what was checked, under a title that defaults to its property."""
    value = value_text(answer)
    lines = re.split(" (?=[≈=] |to )", value) if len(value) > _LINE else [value]
    for state, printed in (answer.printed or {}).items():
        lines.append(f"{state}: {_text_of(printed, answer.internal.precision)}")
    lines += [answer.verdict, *_changed_probabilities(answer)]
    return [[title or answer.property, *(f"  {line}" for line in lines)]]


def caveats(answer: Answer) -> Iterator[str]:
    """Yield a sentence for each way in which the model that was solved differs from the one given."""
    if isinstance(answer.internal.graph.system, ModelUnderPolicy):
        yield "This is the answer with the policy's moves fixed."
    yield from _changed_probabilities(answer)


def _changed_probabilities(answer: Answer) -> Iterator[str]:
    """Yield a sentence for each way in which the model's probabilities were changed before it was solved."""
    if answer.rationalized:
        count = plural(answer.rationalized, "rounded decimal")
        yield f"Rationalized: {count} read as simpler fractions; this is the answer for those."
    if answer.normalized:
        yield rescaling_note(answer.normalized)


def value_text(answer: Answer) -> str:
    """Return the answer's value: a number, true or false, bounds, or a range over several states."""
    report = answer.internal.query.report
    is_range_filter = report is not None and report.kind == "range"
    where = ", over the filter's states" if is_range_filter else ", over the initial states"
    if answer.range:
        least, greatest = answer.range
        return f"from {_number_text(least)} to {_number_text(greatest)}{where}"
    if answer.value is not None:
        return _text_of(answer.value, None)
    assert answer.lower is not None and answer.upper is not None
    bounds = _text_of((answer.lower, answer.upper), answer.internal.precision)
    return bounds + where if is_range_filter or len(answer.internal.graph.initial) > 1 else bounds


def _text_of(value: _Value, precision: Fraction | None) -> str:
    """Return a number, a truth value or two bounds as text. The precision sets the digits of bounds."""
    if isinstance(value, tuple):
        return "in [{}, {}]".format(*enclosed(value[0], value[1], precision))
    return str(value).lower() if isinstance(value, bool) else _number_text(value)


def _number_text(value: Extended) -> str:
    """Return a number exactly. A fraction is followed by its decimal: after = if that is exact, else ≈."""
    if is_infinite(value):
        return str(value)
    fraction = abbreviated(full_text(value), _LINE)
    if value.denominator == 1:
        return fraction
    rounded = decimal_text(value)
    is_exact = " " not in rounded and Fraction(rounded) == value  # a space is in "1 - 1e-20"
    return f"{fraction} {'=' if is_exact else '≈'} {rounded}"


def outcome_json(outcome: Outcome) -> dict[str, Any]:
    """Return one entry of the ``results`` that ``solve --json`` prints for a model."""
    result = outcome.result
    document: dict[str, Any] = {
        "property": outcome.property.text,
        "name": outcome.property.name,
        "constants": constant_texts(outcome.constants),
    }
    if isinstance(result, InputError):
        return document | {
            "value": None,
            "certified": False,
            "unsupported": isinstance(result, Unsupported),
            "error": result.cause,
        }
    return document | {key: item for key, item in answer_json(result).items() if key not in document}


def answer_json(answer: Answer) -> dict[str, Any]:
    """Return an answer as JSON data, in which exact numbers are strings."""
    document: dict[str, Any] = {
        "property": answer.property,
        "constants": constant_texts(answer.constants),
        "value": answer.value,
        "certified": answer.certified,
        "states": answer.states,
        "states_checked": answer.states_checked,
        "normalized": answer.normalized,
        "rationalized": answer.rationalized,
    }
    if answer.internal.precision is not None:
        document["lower"] = None if answer.lower is None else _as_json(answer.lower)
        document["upper"] = None if answer.upper is None else _as_json(answer.upper)
    if isinstance(answer.value, Fraction | float):
        document["value"] = _as_json(answer.value)
        document["decimal"] = decimal_text(answer.value)
    if answer.warnings:
        document["warnings"] = list(answer.warnings)
    if answer.printed is not None:
        document["printed"] = {state: _as_json(value) for state, value in answer.printed.items()}
    if answer.range:
        document["range"] = _as_json(answer.range)
    return document


def _as_json(value: _Value) -> str | bool | list[str]:
    """Return a number as its exact text, two bounds as a list of those, and a truth value as it is."""
    if isinstance(value, tuple):
        return [full_text(end) for end in value]
    return value if isinstance(value, bool) else full_text(value)


def strategy_text(strategies: Mapping[str, Mapping[str, str]]) -> str:
    """Return the content of a strategy file, which has one line ``player: state -> action`` for each move."""
    lines = (
        f"{player}: {state} -> {action}"
        for player, moves in strategies.items()
        for state, action in moves.items()
    )
    return "".join(f"{printable(line)}\n" for line in lines)
