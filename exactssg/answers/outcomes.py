"""From a model file, properties and constants to answers."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exactssg.answers.answer import Answer, answer_from
from exactssg.answers.narrowing import bound_games, is_narrow, narrow
from exactssg.answers.solved import Solver
from exactssg.answers.workings import Workings
from exactssg.building.constants import constant_combinations
from exactssg.building.explorer import build
from exactssg.core.arena import bulk_allocation
from exactssg.core.errors import InputError, InputWarning
from exactssg.core.monitor import Proved, checkpoint, having_proved
from proofs_check.errors import located, quote
from proofs_check.frontends.prism.model_syntax import Definition, uses_of
from proofs_check.frontends.prism.property_syntax import Property, PropertyFile, parse_properties
from proofs_check.frontends.prism.scope import Scalar
from proofs_check.frontends.systems import ModelFile
from proofs_check.properties.query import Query
from proofs_check.reading.text import Source, source_name
from proofs_check.state_space.graph import Graph
from proofs_check.verdicts.premises import Premises, premises_of
from proofs_check.verdicts.results import Flawed, Reader, Span


class Options(NamedTuple):
    normalize: bool = False
    rationalize: bool = False
    solver: Solver | None = None  # for all values of the reduced games
    single: str | None = None  # what needs there to be just one result
    precision: Fraction | None = None
    reduces: bool = False  # the reduced games are solved at once, and not only when asked for
    holding: Callable[[Graph], Graph] | None = None  # fixes a policy's moves


class Outcome(NamedTuple):
    property: Property
    constants: dict[str, Scalar]  # those that it depends on
    result: Answer | InputError


def require_known(check_model: str | None) -> None:
    """The option changes nothing, since the judge derives every state."""
    if check_model not in (None, "sample", "all"):
        raise InputError(f"it is sample or all, not {quote(check_model)}", source="--check-model")


def read_properties(text: str, source: str) -> PropertyFile:
    found = parse_properties(text, source)
    if not found.properties:
        raise InputError("there is no property in it", source=source)
    return found


def outcomes(
    path: Source, asked: PropertyFile, constants: Mapping[str, object], options: Options
) -> Iterator[Outcome]:
    """Each property under each combination of constants. A fault in one property does not stop the others."""
    model = open_model(path, options)
    loaded: tuple[dict[str, Scalar], Graph] | None = None
    answered: list[list[dict[str, Scalar]]] = [[] for _ in asked.properties]
    for given in combinations_for(model.definitions, asked, constants, options.single):
        of_model = {name: value for name, value in given.items() if name in model.definitions}
        if loaded is None or loaded[0] != of_model:
            loaded = of_model, graph_of(model, of_model, options)
        for earlier, property in zip(answered, asked.properties):
            if not any(used.items() <= given.items() for used in earlier):
                outcome = outcome_of(*loaded, property, asked, given, options)
                earlier.append(outcome.constants)
                yield outcome


def combinations_for(
    of_model: Mapping[str, Definition],
    asked: PropertyFile,
    constants: Mapping[str, object],
    single: str | None,
) -> list[dict[str, Scalar]]:
    """``single`` names what needs there to be just one result."""
    combinations = constant_combinations(constants, {**asked.definitions, **of_model})
    if single and max(1, len(asked.properties)) * len(combinations) > 1:
        raise InputError(f"{single} takes one property, and one value for each constant")
    return combinations


def open_model(path: Source, options: Options) -> ModelFile:
    with bulk_allocation():
        return ModelFile(path, options.normalize, options.rationalize)


def graph_of(model: ModelFile, constants: Mapping[str, Scalar], options: Options | None = None) -> Graph:
    checkpoint("reading the model")
    with located(source=source_name(model.path)), bulk_allocation():
        graph = build(model.system(constants))
    return options.holding(graph) if options and options.holding else graph


def outcome_of(
    of_model: dict[str, Scalar],
    graph: Graph,
    property: Property,
    asked: PropertyFile,
    given: dict[str, Scalar],
    options: Options,
) -> Outcome:
    try:
        query = Query(graph.system, property.body, asked.definitions, given)
        with bulk_allocation():
            answer = answer_to(query, graph, premises_of(query, asked, property.text, of_model), options)
        for warning in answer.warnings:
            warnings.warn(warning, InputWarning, stacklevel=4)
        return Outcome(property, answer.constants, answer)
    except InputError as error:
        needed = uses_of(property.body.names(), asked.definitions)
        return Outcome(property, of_model | {name: x for name, x in given.items() if name in needed}, error)


def answer_to(query: Query, graph: Graph, premises: Premises, options: Options) -> Answer:
    """Bound the games, have the judge accept that, narrow the bounds, and have it read the answer."""
    games = bound_games(query, graph, initial := np.array(graph.initial), options.precision)
    workings = Workings(query, graph, games, premises, options.precision, options.solver)
    with having_proved(_proved(workings.judged())):
        if options.reduces:
            workings.solutions()
        may_stop = not query.bare and (options.precision is not None or not query.filters)
        if not (may_stop and is_narrow(workings.judged(), options.precision or Fraction(0))):
            narrow(query, games, initial, options.precision)
        return answer_from(workings)


def _proved(reader: Reader) -> Proved | None:
    with suppress(Flawed):
        if not reader.query.filters and isinstance(span := reader.result(), Span):
            return Proved("the answer", span.lower, span.upper)
    return None
