"""Answer the properties at one point of a sweep.

This may run in another process or on another machine, so its result is plain JSON.
"""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from exactssg.answers.outcomes import Options, graph_of, outcome_of
from exactssg.api.model import BuiltModel, Model
from exactssg.core.errors import InputError, InputWarning, Undecided
from exactssg.core.monitor import checkpoint, reporting_to
from exactssg.sweeps.keys import built_model_digest, point_key, text_digest
from exactssg.views.answers import outcome_json
from proofs_check.frontends.prism.interpreter import Interpreter
from proofs_check.frontends.prism.property_syntax import Property, PropertyFile
from proofs_check.frontends.systems import ModelFile

Record = dict[str, Any]  # JSON. A point's record has constants, key, results and warnings
Constants = dict[str, Any]  # a function that builds a model may take values of any type


class Point(NamedTuple):
    """One combination of values of the constants."""

    number: int  # its position in the results
    constants: Constants  # those of the model and those of the properties
    model_constants: Constants
    model_number: int  # points with the same number have the same model
    stored: Record | None  # what the journal has for these constants. It may be out of date


def constant_text(value: object) -> str:
    """Return a constant's value as text, with Booleans spelt as in PRISM."""
    return str(value).lower() if isinstance(value, bool) else str(value)


def constant_texts(constants: Mapping[str, object]) -> dict[str, str]:
    """Return each constant's value as text."""
    return {name: constant_text(value) for name, value in constants.items()}


@dataclass
class _LoadedModel:
    """The model of one or more points, with its digest."""

    number: int
    built: BuiltModel

    @cached_property
    def digest(self) -> str:
        return built_model_digest(self.built)


@dataclass
class PointSolver:
    """A function from a point to its number and record. It keeps the latest model for the next point."""

    source: ModelFile | Callable[..., Model]
    asked: PropertyFile
    options: Options
    has_journal: bool  # without one, no keys are needed
    _latest: _LoadedModel | None = None

    def __call__(self, point: Point) -> tuple[int, Record]:
        """Return the stored record if its key still matches. Otherwise answer every property."""
        record: Record = {"constants": constant_texts(point.constants), "key": None}
        with warnings.catch_warnings(record=True) as caught, reporting_to(None):
            warnings.simplefilter("always", InputWarning)
            try:
                if self.has_journal:
                    digest = self._model_digest(point)
                    record["key"] = point_key(digest, self.asked, self.options, record["constants"])
                    if point.stored and point.stored["key"] == record["key"]:
                        return point.number, point.stored | {"resumed": True}
                model = self._model(point).built
                results = [self._answer(model, point, property) for property in self.asked.properties]
            except (InputError, Undecided) as error:
                results = [failure_result(property, error) for property in self.asked.properties]
        checkpoint()  # the time limit is the whole sweep's, so it stops more than this point
        messages = [str(warning.message) for warning in caught]
        return point.number, record | {"results": results, "warnings": messages}

    def _model_digest(self, point: Point) -> str:
        """Return the digest of the point's model. A PRISM file's needs no state space."""
        if isinstance(self.source, ModelFile) and not self.source.is_export:
            system = self.source.system(point.model_constants)
            if isinstance(system, Interpreter):
                return text_digest(system)
        return self._model(point).digest

    def _model(self, point: Point) -> _LoadedModel:
        """Return the point's model, building it unless the previous point had the same one."""
        if self._latest is None or self._latest.number != point.model_number:
            self._latest = None  # free its memory first
            self._latest = _LoadedModel(point.model_number, self._build(point.model_constants))
        return self._latest

    def _build(self, constants: Constants) -> BuiltModel:
        if isinstance(self.source, ModelFile):
            return BuiltModel(graph_of(self.source, constants), constants)
        model = self.source(**constants)
        if not isinstance(model, Model):
            raise InputError(f"the function returned {type(model).__name__}, and not a Model")
        return model.internal

    def _answer(self, model: BuiltModel, point: Point, property: Property) -> Record:
        """Return the result of one property as JSON: its checked answer, or why there is none."""
        property_constants = {
            name: value for name, value in point.constants.items() if name not in point.model_constants
        }
        constants = model.constants | property_constants
        try:
            outcome = outcome_of(model.constants, model.graph, property, self.asked, constants, self.options)
        except Undecided as stopped:
            return failure_result(property, stopped)
        if isinstance(outcome.result, InputError):
            return failure_result(property, outcome.result)
        return outcome_json(outcome)


def failure_result(property: Property, error: InputError | Undecided) -> Record:
    """Return the result of a property that was not answered, as JSON."""
    kind = "error" if isinstance(error, InputError) else "undecided"
    return {
        "property": property.text,
        "name": property.name,
        "value": None,
        "certified": False,
        kind: str(error),
    }
