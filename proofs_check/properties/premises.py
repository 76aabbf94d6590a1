"""What a certificate says that it is about, read against the model. Only what is used becomes a premise."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from proofs_check.errors import InputError, located, quote, unknown
from proofs_check.frontends.prism.model_syntax import uses_of
from proofs_check.frontends.prism.property_syntax import PropertyFile, parse_properties
from proofs_check.frontends.prism.scope import Scalar
from proofs_check.frontends.systems import ModelFile
from proofs_check.objectives.objective import Number
from proofs_check.properties.query import Query
from proofs_check.reading.rationals import exact_text


class Head(NamedTuple):
    """What a certificate is about, and the result that it is to prove."""

    property: str
    definitions: list[str]
    constants: dict[str, bool | Fraction]
    normalize: bool
    rationalize: bool
    result: bool | tuple[Number, Number]
    variables: list[str]


class Premises(NamedTuple):
    """A property with the constants and definitions that it uses, as they were read and without comments."""

    property: str
    constants: dict[str, Scalar]
    definitions: list[str]


def premises_of(query: Query, asked: PropertyFile, property: str, of_model: dict[str, Scalar]) -> Premises:
    """Return the property with the constants and definitions that its answer depends on."""
    used = query.definitions.keys() & query.meanings.keys()
    given = {name: value for name, value in query.given.items() if name in used and name not in of_model}
    return Premises(
        property, of_model | given, [text for name, text in asked.statements.items() if name in used]
    )


def constant_texts(constants: Mapping[str, Scalar]) -> dict[str, str]:
    """Return the constants with their values as text."""
    return {name: exact_text(value).lower() for name, value in constants.items()}


def asked_by(head: Head) -> PropertyFile:
    """Parse a certificate's one property and its definitions. Raise if any definition is not needed."""
    with located(place='"property"'):
        asked = parse_properties(head.property, None)
        if len(asked.properties) != 1 or asked.definitions:
            raise InputError("it must be one property, without a name")
    with located(place='"definitions"'):
        for line in head.definitions:
            own = parse_properties(line, None)
            if len(own.definitions) != 1 or any(found.name is None for found in own.properties):
                raise InputError(f"{quote(line)} is not one definition")
            if own.definitions.keys() & asked.definitions.keys():
                raise InputError(f"{next(iter(own.definitions))} is defined twice")
            asked.definitions.update(own.definitions)
            asked.statements.update(own.statements)
        needed = uses_of(asked.properties[0].body.names(), asked.definitions)
        if idle := [name for name in asked.definitions if name not in needed]:
            raise InputError(f"the property does not use {idle[0]}")
    return asked


def question_of(model: ModelFile, head: Head) -> tuple[Query, Premises, list[str]]:
    """Return a certificate's query on a model, its premises, and the names whose definitions give way."""
    asked, constants = asked_by(head), dict[str, Scalar](head.constants)
    open_ones = [name for name, found in (asked.definitions | model.definitions).items() if not found.body]
    if stray := sorted(constants.keys() - open_ones):
        is_defined = stray[0] in asked.definitions | model.definitions
        cause = f"{stray[0]} is defined already" if is_defined else unknown("constant", stray[0], open_ones)
        raise InputError(cause, '"constants"')
    of_model = {name: value for name, value in constants.items() if name in model.definitions}
    query = Query(model.system(of_model), asked.properties[0].body, asked.definitions, constants)
    premises = premises_of(query, asked, asked.properties[0].text, of_model)
    if stray := sorted(constants.keys() - premises.constants.keys()):
        raise InputError(f"the property does not use {stray[0]}", '"constants"')
    overridden = (name for name, text in asked.statements.items() if text not in premises.definitions)
    return (
        query,
        premises,
        [name for name in overridden if name not in of_model or asked.definitions[name].body],
    )
