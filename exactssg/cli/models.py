"""What ``solve``, ``convert`` and ``certify`` do with a model."""

import json
import sys
from collections.abc import Iterator
from typing import Any

from exactssg.cli import common, exits
from exactssg.core.errors import InputError
from exactssg.formats.output import write_text
from exactssg.formats.solution import save_solution
from exactssg.models.answers.answer import Answer, about
from exactssg.models.answers.certificate_file import save_certificate
from exactssg.models.answers.outcomes import Options, Outcome, outcomes, read_properties
from exactssg.models.building.constants import parse_assignments
from exactssg.views import answers
from proofs_check.errors import for_terminal
from proofs_check.language.property_syntax import PropertyFile
from proofs_check.reading.text import extension, read_text, source_name


def model_outcomes(
    path: str, properties: list[str] | None, props: str | None, constants: list[str] | None, options: Options
) -> Iterator[Outcome]:
    return outcomes(path, asked_of(path, properties, props), parse_assignments(constants or []), options)


def asked_of(path: str, properties: list[str] | None, props: str | None) -> PropertyFile:
    if extension(path) in (".json", ".ssg"):
        raise InputError("this is a game; properties and constants are for PRISM models", source=path)
    if bool(properties) == bool(props):
        raise InputError(
            "a model needs either --property '<<1>> Pmax=? [F \"goal\"]' or --props FILE", source=path
        )
    text, source = (
        (read_text(props), source_name(props)) if props else (";\n".join(properties or ()), "--property")
    )
    return read_properties(text, source)


def strategies_of(outcome: Outcome) -> dict[str, dict[str, str]] | None:
    return outcome.result.strategies() if isinstance(outcome.result, Answer) else None


def present_answers(
    found: list[Outcome],
    output: str | None,
    strategy: str | None,
    chosen: dict[str, dict[str, str]] | None,
    certificate: str | None,
    json_fields: dict[str, Any] | None,
) -> int:
    answer = found[0].result
    if isinstance(answer, Answer) and output:
        save_solution(
            answer.solution, output, {"about": about(answer), "state_strategies": answer.strategies()}
        )
    if isinstance(answer, Answer) and certificate:
        save_certificate(answer.internal, certificate)
    if json_fields:
        common.print_json({"results": list(map(answers.outcome_json, found)), **json_fields})
    elif "-" not in (output, strategy, certificate):
        print("\n".join(answers.outcome_lines(found)))
    if strategy and chosen is not None:
        write_text(
            strategy,
            json.dumps(chosen, indent=1) + "\n"
            if extension(strategy) == ".json"
            else answers.strategy_text(chosen),
        )
    errors = [outcome.result for outcome in found if isinstance(outcome.result, InputError)]
    for error in errors:
        print(f"error: {for_terminal(error)}", file=sys.stderr)
    return exits.BAD_INPUT if errors else exits.HOLDS
