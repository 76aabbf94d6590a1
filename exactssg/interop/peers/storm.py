"""Read one choice of a scheduler that Storm has written in JSON.

Storm orders a state's choices in its own way, so a choice is identified by its label and, if several have
that label, by its *origin*: the commands that it comes from.
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import product
from math import prod
from typing import Any

from exactssg.core.errors import InputError
from exactssg.interop.peers.actions import RANDOMIZED
from exactssg.interop.peers.reported import ReportedAnswer, read_number
from proofs_check.errors import Unsupported, quote
from proofs_check.frontends.prism.expressions import State
from proofs_check.frontends.prism.interpreter import Interpreter
from proofs_check.frontends.prism.model_syntax import ModelParser
from proofs_check.frontends.prism.tokens import END, Text

UNLABELLED = "a choice with no label; rerun Storm with --buildchoicelab --buildchoiceorig"


class _LenientParser(ModelParser):
    """Parses the updates that Storm prints."""

    def irregular(self, cause: str) -> None:
        """Accept, without a warning, syntax that Storm allows and PRISM does not."""


def read_scheduler_entry(state: int, choices: Any, answer: ReportedAnswer) -> None:
    """Add a state's move to the answer, from the list of choices that Storm's scheduler has for it."""
    if choices in (None, [], "undefined"):
        return
    try:
        if any(read_number(choice.get("prob", 1)) != 1 for choice in choices):
            raise Unsupported(RANDOMIZED)
        (choice,) = choices
        _read_choice(state, choice, answer)
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError):
        raise InputError("expected one choice, with its labels or its origin, as Storm writes it") from None


def _read_choice(state: int, choice: Mapping[str, Any], answer: ReportedAnswer) -> None:
    """Add a move by its index if the model is Storm's own export, and otherwise by its label and origin."""
    graph, system = answer.states.graph, answer.states.system
    origin = choice.get("origin") or {}
    labels = [origin["action-label"]] if "action-label" in origin else choice.get("labels")
    keys_read = ["labels", "origin", "prob"]
    if answer.states.are_storms and "index" in choice:
        keys_read.append("index")
        index = read_number(choice["index"])
        if index != int(index) or index < 0:
            raise InputError(f"expected a choice's number, found {quote(choice['index'])}")
        answer.add_index(state, int(index) - int(graph.first_choice[state]))
    elif labels is None:
        answer.add_any_choice(state, UNLABELLED)
    else:
        answer.add_label(state, "".join(labels))
    for key in choice:
        if key not in keys_read:
            answer.not_judged[f"Storm's {quote(key)} of a choice"] = None
    move = answer.moves.get((state, None))
    if move and len(move.choices) > 1 and origin and isinstance(system, Interpreter):
        printed = _distribution_of(origin["transitions"], system, graph.states.row(state))
        exact = [{graph.states.row(y): p for y, p in to.items()} for _, to in graph.choices(state)]
        if fitting := [index for index in move.choices if _are_close(exact[index], printed)]:
            answer.moves[state, None] = move._replace(choices=fitting)


def _are_close(exact: Mapping[State, Fraction], printed: Mapping[State, Fraction]) -> bool:
    """Return whether two distributions agree to 12 places, since Storm may have printed doubles."""
    return exact.keys() == printed.keys() and all(abs(exact[y] - printed[y]) * 10**12 < 1 for y in exact)


def _distribution_of(commands: Any, system: Interpreter, state: State) -> dict[State, Fraction]:
    """Return the distribution over successors when the commands that Storm has printed run together."""
    distribution: dict[State, Fraction] = {}
    for branches in product(*(list(_branches(command, system, state)) for command in commands)):
        changes = {slot: value for _, update in branches for slot, value in update.items()}
        target = tuple(changes.get(slot, value) for slot, value in enumerate(state))
        probability = prod((p for p, _ in branches), start=Fraction(1))
        distribution[target] = distribution.get(target, 0) + probability
    return distribution


def _branches(command: Any, system: Interpreter, state: State) -> Iterator[tuple[Fraction, dict[int, int]]]:
    """Yield each possible branch of a printed command: its probability, and the variables' new values."""
    resolve = system.scope.resolve
    for branch in command["updates"]:
        parser = _LenientParser(Text(f"{branch['prob']} : {branch['result'] or 'true'}", None))
        probability = Fraction(resolve(parser.expression()).function(state))
        parser.expect(":")
        update = parser.update()
        parser.expect(END)
        if probability:
            yield probability, {resolve(x).value: resolve(value).function(state) for x, value in update}
