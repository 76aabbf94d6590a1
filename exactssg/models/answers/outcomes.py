"""From a model file, properties and constants to answers."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

from exactssg.core.arena import bulk_allocation
from exactssg.core.errors import InputError
from exactssg.core.monitor import checkpoint, having_proved
from exactssg.formats.output import extension
from exactssg.models.answers.answer import Answer
from exactssg.models.answers.certificate_file import NEEDS_TEXT
from exactssg.models.answers.judging import Verifier
from exactssg.models.answers.narrowing import bound_games, narrow
from exactssg.models.answers.solved import Solver
from exactssg.models.answers.workings import Workings
from exactssg.models.building.constants import constant_combinations
from exactssg.models.building.explicit import read_explicit
from exactssg.models.building.explorer import build
from exactssg.models.building.exports import Exported
from exactssg.models.building.space import Space
from exactssg.models.building.umb import read_umb
from proofs_check.errors import located, quote
from proofs_check.language.interpreter import Interpreter
from proofs_check.language.model import Model
from proofs_check.language.model_syntax import Program, parse_program, uses_of
from proofs_check.language.property_syntax import Property, PropertyFile, parse_properties
from proofs_check.language.query import Query, System
from proofs_check.language.scope import Scalar
from proofs_check.reading.text import Source, read_text, source_name

_EXPORT_READERS = {".tra": read_explicit, ".umb": read_umb}


class Options(NamedTuple):
    normalize: bool = False
    rationalize: bool = False
    check_model: str = "sample"
    seed: int = 0
    certificate: bool = False  # one will be written
    solver: Solver | None = None  # for all values of the reduced games
    single: str | None = None  # what needs there to be just one result
    precision: Fraction | None = None
    reduces: bool = False  # the reduced games are solved at once, and not only when asked for


class Outcome(NamedTuple):
    property: Property
    constants: dict[str, Scalar]  # those that it depends on
    result: Answer | InputError


def read_properties(text: str, source: str) -> PropertyFile:
    found = parse_properties(text, source)
    if not found.properties:
        raise InputError("there is no property in it", source=source)
    return found


def outcomes(
    path: Source, asked: PropertyFile, constants: Mapping[str, object], options: Options
) -> Iterator[Outcome]:
    """Each property under each combination of constants. A fault in one property does not stop the others."""
    program = read_program(path, options)
    own = {found.name for found in program.definitions} if program else set()
    combinations = combinations_for(program, asked, constants, options.single)
    loaded: tuple[dict[str, Scalar], System, Space] | None = None
    answered: list[list[dict[str, Scalar]]] = [[] for _ in asked.properties]
    for given in combinations:
        of_model = {name: value for name, value in given.items() if name in own}
        if loaded is None or loaded[0] != of_model:
            loaded = of_model, *load_model(path, program, of_model, options)
        for earlier, property in zip(answered, asked.properties):
            if not any(used.items() <= given.items() for used in earlier):
                outcome = _outcome(*loaded, property, asked, given, options)
                earlier.append(outcome.constants)
                yield outcome


def combinations_for(
    program: Program | None, asked: PropertyFile, constants: Mapping[str, object], single: str | None
) -> list[dict[str, Scalar]]:
    """``single`` names what needs there to be just one result."""
    own = {found.name: found for found in program.definitions} if program else {}
    combinations = constant_combinations(constants, asked.definitions | own)
    if single and len(asked.properties) * len(combinations) > 1:
        raise InputError(f"{single} takes one property, and one value for each constant")
    return combinations


def read_program(path: Source, options: Options) -> Program | None:
    """None for an export, which is read when it is loaded."""
    if options.check_model not in ("sample", "all"):
        raise InputError(f"it is sample or all, not {quote(options.check_model)}", source="--check-model")
    if extension(path) in _EXPORT_READERS:
        if options.certificate:
            raise InputError(NEEDS_TEXT, source=source_name(path))
        return None
    if options.rationalize:
        raise InputError("it is for .tra and .umb; a model's own numbers are exact", source="--rationalize")
    with bulk_allocation():
        return parse_program(read_text(path), source_name(path))


def load_model(
    path: Source, program: Program | None, constants: Mapping[str, Scalar], options: Options
) -> tuple[System, Space]:
    checkpoint("reading the model")
    with located(source=source_name(path)), bulk_allocation():
        if program is None:
            export = _EXPORT_READERS[extension(path)](Path(path))
            exported = Exported(export, options.normalize, options.rationalize)
            return exported, exported.space
        interpreter = Interpreter(Model(program, constants), options.normalize)
        return interpreter, build(interpreter)


def _outcome(
    of_model: dict[str, Scalar],
    system: System,
    space: Space,
    property: Property,
    asked: PropertyFile,
    given: dict[str, Scalar],
    options: Options,
) -> Outcome:
    needed = uses_of(property.body.names(), asked.definitions)
    used = of_model | {name: value for name, value in given.items() if name in needed}
    try:
        query = Query(system, property.body, asked.definitions, given)
        definitions = [text for name, text in asked.statements.items() if name in needed]
        with bulk_allocation():
            workings = _workings(query, space, definitions, options)
            result, checked = workings.verify()
    except InputError as error:
        return Outcome(property, used, error)
    answer = Answer(
        property.text, None, None, len(space), space.rescaled, used, checked, space.rationalized, workings
    )
    if workings.listing is not None:
        answer.printed = {
            state: low if low == high else (low, high) for state, (low, high) in workings.listing.items()
        }
    if isinstance(result, bool):
        answer.value = result
    else:
        answer.lower, answer.upper = result[:2]
        answer.value = result.lower if result.lower == result.upper else None
        answer.range = result[:2] if result.is_exact and answer.value is None else None
    return Outcome(property, used, answer)


def _workings(query: Query, space: Space, definitions: list[str], options: Options) -> Workings:
    games = bound_games(query, space, initial := np.array(space.initial))
    check_all = options.check_model == "all"
    workings = Workings(
        query, space, games, definitions, check_all, options.seed, options.precision, options.solver
    )
    verifier = Verifier(query, space, games)
    with having_proved(verifier.proved()):
        if options.reduces:
            workings.solutions()
        narrow(query, games, initial, options.precision, verifier.is_narrow)
    return workings
