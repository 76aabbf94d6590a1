"""What the commands do with a model."""

import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from exactssg.answers.answer import Answer, about
from exactssg.answers.certificate_file import save_certificate
from exactssg.answers.outcomes import Options, Outcome, graph_of, open_model, outcomes, read_properties
from exactssg.api.enclosing import read_precision
from exactssg.building.constants import constant_combinations, parse_assignments
from exactssg.cli import common, exits, supervision
from exactssg.core.errors import InputError
from exactssg.core.output import write_text
from exactssg.interop.formats.solution import save_solution
from exactssg.views import answers
from proofs_check.errors import for_terminal, printable
from proofs_check.frontends.prism.property_syntax import PropertyFile
from proofs_check.frontends.prism.scope import Scalar
from proofs_check.reading.text import extension, read_text, source_name
from proofs_check.state_space.graph import Graph


class Question(NamedTuple):
    """A model, and what the command line asks of it."""

    path: str
    properties: list[str] | None
    props: str | None
    constants: list[str] | None
    normalize: bool = False
    rationalize: bool = False
    precision: str | None = None
    under: str | None = None
    player: str | None = None

    @property
    def asked(self) -> PropertyFile:
        if extension(self.path) == ".ssg":
            raise InputError("this is a game; properties and constants are for models", source=self.path)
        if bool(self.properties) == bool(self.props):
            cause = "a model needs either --property '<<1>> Pmax=? [F \"goal\"]' or a file of properties"
            raise InputError(cause, source=self.path)
        if self.props:
            return read_properties(read_text(self.props), source_name(self.props))
        return read_properties(";\n".join(self.properties or ()), "--property")

    @property
    def given(self) -> dict[str, object]:
        return parse_assignments(self.constants or [])

    def options(self, **more: Any) -> Options:
        if self.player and not self.under:
            raise InputError("it goes with --under", source="--player")
        allowed = None if self.precision is None else read_precision(self.precision)
        return Options(
            self.normalize,
            self.rationalize,
            precision=allowed,
            holding=self._held if self.under else None,
            **more,
        )

    def _held(self, graph: Graph) -> Graph:
        from exactssg.interop.peers.policies import graph_under

        return graph_under(graph, self.under, self.player)

    def outcomes(self, **more: Any) -> Iterator[Outcome]:
        return outcomes(self.path, self.asked, self.given, self.options(**more))

    def answer(self, command: str, **more: Any) -> Answer:
        (outcome,) = self.outcomes(single=command, **more)
        if isinstance(outcome.result, InputError):
            raise outcome.result
        return outcome.result

    def built(self, command: str) -> tuple[Graph, dict[str, Scalar]]:
        """Without a property."""
        if not common.is_model_file(self.path):
            raise InputError(
                f"{command} takes a model: PRISM, an export, or one that was saved", source=self.path
            )
        options = self.options()
        model = open_model(self.path, options)
        given, *others = constant_combinations(self.given, model.definitions)
        if others:
            raise InputError(f"{command} takes one value for each constant")
        return graph_of(model, given, options), given

    def subject(self, command: str) -> Any:
        """The answer, or without a property the model."""
        from exactssg.api.model import Built, Model

        return self.answer(command) if self.properties or self.props else Model(Built(*self.built(command)))


class Files(NamedTuple):
    output: str | None
    strategy: str | None
    certificate: str | None


def collect(found: Iterable[Outcome], is_held: bool) -> list[Outcome]:
    """Each is kept as it comes, in case the work is stopped."""
    listed = []
    for outcome in found:
        listed.append(outcome)
        supervision.keep(answers.outcome_json(outcome), answers.outcome_lines(outcome))
        if is_held and isinstance(outcome.result, Answer) and outcome.result.internal.games:
            _add_losses(outcome.result)
    return listed


def _add_losses(answer: Answer) -> None:
    from exactssg.views import blocks, reports

    with suppress(InputError):  # a policy for both sides has none
        text = blocks.as_text(reports.loss_blocks(answer.losses, answer.internal.precision is None))
        document, lines = supervision.finished[-1]
        document["losses"] = list(map(reports.loss_json, answer.losses[: reports.LISTED_LOSSES]))
        lines += ["", *text.split("\n")]


def present_answers(
    answer: Answer | InputError,
    files: Files,
    chosen: dict[str, dict[str, str]] | None,
    json_fields: dict[str, Any] | None,
) -> None:
    if isinstance(answer, Answer) and files.output:
        save_solution(
            answer.solution, files.output, {"about": about(answer), "state_strategies": answer.strategies()}
        )
    if isinstance(answer, Answer) and files.certificate:
        save_certificate(answer.internal, files.certificate)
    documents, texts = zip(*supervision.finished)
    supervision.finished.clear()
    if json_fields:
        common.print_json({"results": documents, **json_fields})
    elif "-" not in files:
        print("\n".join(line for lines in texts for line in lines))
    if files.strategy and chosen is not None:
        is_json = extension(files.strategy) == ".json"
        write_text(
            files.strategy, json.dumps(chosen, indent=1) + "\n" if is_json else answers.strategy_text(chosen)
        )


def status_of(results: Iterable[dict[str, Any]], errors: Iterable[object], is_gate: bool) -> int:
    """With --assert, a false threshold counts for more than a fault in another property."""
    listed, messages = list(results), list(dict.fromkeys(map(for_terminal, errors)))
    for message in messages:
        print(f"error: {message}", file=sys.stderr)
    false = [own for own in listed if own["value"] is False and is_gate]
    for own in false:
        given = ", ".join(map("=".join, own["constants"].items()))
        print(
            printable(f"refuted: {own['property']} is false{' with ' * bool(given)}{given}"), file=sys.stderr
        )
    if stopped := next((own["undecided"] for own in listed if "undecided" in own), None):
        print(printable(f"undecided: {stopped}"), file=sys.stderr)
    if false or messages or stopped:
        return exits.REFUTED if false else exits.BAD_INPUT if messages else exits.UNDECIDED
    if is_gate and not any(own["value"] is True for own in listed):
        print(
            "error: --assert: no property is true or false; write a threshold, as in P>=0.9 [F …]",
            file=sys.stderr,
        )
        return exits.BAD_INPUT
    return exits.HOLDS
