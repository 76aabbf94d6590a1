"""The work at one point of a sweep, wherever it runs. Its result is plain JSON."""

import hashlib
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from exactssg.answers.outcomes import Options, graph_of, outcome_of
from exactssg.api.model import Built, Model
from exactssg.building.policies import table_of_graph
from exactssg.core.errors import InputError, InputWarning, Undecided
from exactssg.core.monitor import checkpoint, reporting_to
from exactssg.views.answers import outcome_json
from proofs_check.frontends.prism.property_syntax import PropertyFile
from proofs_check.frontends.systems import ModelFile
from proofs_check.state_space.graph import Graph

Record = dict[str, Any]  # constants, key, results, warnings


class Point(NamedTuple):
    number: int
    of_model: dict[str, Any]
    given: dict[str, Any]
    stored: Record | None


def texts_of(given: dict[str, Any]) -> dict[str, str]:
    return {
        name: str(value).lower() if isinstance(value, bool) else str(value) for name, value in given.items()
    }


@dataclass
class Work:
    """``text`` is a digest of the model's, if it has one. Any other model is known by its table."""

    source: ModelFile | Callable[..., Model]
    text: str | None
    asked: PropertyFile
    options: Options
    is_kept: bool
    _latest: tuple[dict[str, Any], Built] | None = None  # a property's constants need no new model

    def __call__(self, point: Point) -> tuple[int, Record]:
        record: Record = {"constants": texts_of(point.given), "key": None}
        with warnings.catch_warnings(record=True) as heard, reporting_to(None):
            warnings.simplefilter("always", InputWarning)
            try:
                record["key"] = self._key(point) if self.is_kept else None
                if point.stored and point.stored["key"] == record["key"]:
                    return point.number, point.stored | {"resumed": True}
                self._built(point)
                results = [self._result(point, place) for place in range(len(self.asked.properties))]
            except (InputError, Undecided) as error:
                results = [failed(self.asked, place, error) for place in range(len(self.asked.properties))]
        checkpoint()  # the time limit is the whole sweep's
        return point.number, record | {"results": results, "warnings": [str(own.message) for own in heard]}

    def _built(self, point: Point) -> Built:
        if self._latest is None or self._latest[0] != point.of_model:
            self._latest = None  # its memory is needed
            if isinstance(self.source, ModelFile):
                built = Built(graph_of(self.source, point.of_model), point.of_model)
            elif isinstance(model := self.source(**point.of_model), Model):
                built = model.internal
            else:
                raise InputError(f"the function returned {type(model).__name__}, and not a Model")
            self._latest = point.of_model, built
        return self._latest[1]

    def _result(self, point: Point, place: int) -> Record:
        graph, of_model = self._built(point)
        given = of_model | {name: x for name, x in point.given.items() if name not in point.of_model}
        try:
            outcome = outcome_of(
                of_model, graph, self.asked.properties[place], self.asked, given, self.options
            )
        except Undecided as stopped:
            return failed(self.asked, place, stopped)
        if isinstance(outcome.result, InputError):
            return failed(self.asked, place, outcome.result)
        return outcome_json(outcome)

    def _key(self, point: Point) -> str:
        """Of all that the results depend on."""
        question = [(own.name, own.text) for own in self.asked.properties], self.asked.statements
        settings = self.options.normalize, self.options.rationalize, self.options.precision
        model = self.text or _digest(self._built(point).graph)
        return hashlib.sha256(
            repr((model, question, settings, sorted(texts_of(point.given).items()))).encode()
        ).hexdigest()


def failed(asked: PropertyFile, place: int, error: Exception) -> Record:
    own, kind = asked.properties[place], "error" if isinstance(error, InputError) else "undecided"
    return {"property": own.text, "name": own.name, "value": None, "certified": False, kind: str(error)}


def _digest(graph: Graph) -> str:
    digest = hashlib.sha256()

    def add(part: Any) -> None:
        if isinstance(part, np.ndarray):
            digest.update(b"%d:%b" % (len(part), part.astype(np.int64).tobytes()))
        elif isinstance(part, dict | list | tuple):
            digest.update(b"%d[" % len(part))
            for item in part.items() if isinstance(part, dict) else part:
                add(item)
        else:
            digest.update(f"{part!r};".encode())

    add(table_of_graph(graph)._replace(names=None))
    return digest.hexdigest()
