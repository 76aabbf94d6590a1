"""Constants as given on the command line, or to ``solve_model``."""

from collections.abc import Mapping
from itertools import product
from math import prod
from typing import Any

import numpy as np

from exactssg.building.floats import Numbers
from exactssg.core.errors import InputError
from proofs_check.errors import located, quote, unknown
from proofs_check.frontends.prism.model_syntax import Definition
from proofs_check.frontends.prism.property_syntax import PropertyParser
from proofs_check.frontends.prism.scope import CONSTANT_KINDS, Scalar, Scope, as_declared
from proofs_check.frontends.prism.tokens import END, Text

_MOST_COMBINATIONS = 100_000


def constant_combinations(
    given: Mapping[str, object], definitions: Mapping[str, Definition]
) -> list[dict[str, Scalar]]:
    """Every combination of the values given. ``0:5`` and ``0:0.1:1`` are ranges, as in PRISM."""
    ranges = []
    for name, written in given.items():
        with located(source="--const", place=name):
            if name not in definitions or definitions[name].kind not in CONSTANT_KINDS:
                raise InputError(unknown("constant", name, (n for n, d in definitions.items() if not d.body)))
            if definitions[name].body:
                raise InputError("this constant is already defined in the file")
            ranges.append([as_declared(value, definitions[name]) for value in values_in(written)])
    if prod(map(len, ranges)) > _MOST_COMBINATIONS:
        raise InputError(f"there are over {_MOST_COMBINATIONS:,} combinations", source="--const")
    return [dict(zip(given, values)) for values in product(*ranges)]


def values_in(written: Any) -> list[Scalar]:
    """One value, a range, or a list. In a list, a float is read as in a model from Python."""
    if isinstance(written, str) or not np.iterable(written):
        return _range(str(written))
    numbers = Numbers()
    values = [
        numbers[numbers.read(x)] if isinstance(x, float | np.floating) else _value(str(x)) for x in written
    ]
    if not values:
        raise InputError("it has no values")
    return values


def _range(written: str) -> list[Scalar]:
    parts = list(map(_value, written.split(":")))
    if len(parts) == 1:
        return parts
    low, step, high = parts[0], parts[1] if len(parts) == 3 else 1, parts[-1]
    if len(parts) > 3 or step <= 0 or high < low or (high - low) // step >= _MOST_COMBINATIONS:
        raise InputError(f"a range is low:high or low:step:high, with up to {_MOST_COMBINATIONS:,} values")
    return [low + step * i for i in range((high - low) // step + 1)]


def _value(written: str) -> Scalar:
    parser, scope = PropertyParser(Text(written, None)), Scope({}, {}, {})
    try:
        node = parser.conditional()
        parser.expect(END)
        if {"P", "Pmax", "Pmin"} & set(parser.text.tokens):
            raise InputError("a P operator is not a constant")
        return scope.constant(node, scope.resolve(node).type, "it")
    except InputError as error:
        raise InputError(error.cause) from None  # its line and column would say little


def parse_assignments(options: list[str]) -> dict[str, object]:
    """``N=3,p=0.7``, from one ``--const`` or several."""
    given: dict[str, object] = {}
    for assignment in filter(str.strip, ",".join(options).split(",")):
        name, equals, value = (part.strip() for part in assignment.partition("="))
        if not equals or name in given:
            raise InputError(
                f"expected NAME=VALUE, once for each constant; found {quote(assignment)}", source="--const"
            )
        given[name] = value
    return given
