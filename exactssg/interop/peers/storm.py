"""A choice in a Storm scheduler. Its index is in Storm's order, so its label or origin must say which."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import product
from math import prod
from typing import Any

from exactssg.core.errors import InputError
from exactssg.interop.peers.reported import ReportedAnswer, read_number
from proofs_check.errors import quote
from proofs_check.frontends.prism.expressions import State
from proofs_check.frontends.prism.interpreter import Interpreter
from proofs_check.frontends.prism.model_syntax import ModelParser
from proofs_check.frontends.prism.tokens import END, Text

UNLABELLED = "a choice with no label; rerun Storm with --buildchoicelab --buildchoiceorig"
_READ = "labels", "origin", "prob"


class _StormsParser(ModelParser):
    def irregular(self, cause: str) -> None:
        """Storm printed it, so it need not be PRISM's."""


def read_scheduler_entry(state: int, choices: Any, said: ReportedAnswer) -> None:
    if choices in (None, [], "undefined"):
        return
    graph, system = said.states.graph, said.states.system
    own = graph.choices(state)
    try:
        (choice,) = choices
        origin = choice.get("origin") or {}
        labels = [origin["action-label"]] if "action-label" in origin else choice.get("labels")
        if read_number(choice.get("prob", 1)) != 1:
            raise InputError("unsupported: a scheduler that randomises")
        if said.states.are_storms and "index" in choice:
            said.add_index(state, None, int(read_number(choice["index"])) - int(graph.first_choice[state]))
        elif labels is None:
            said.add_move(state, None, UNLABELLED, list(range(len(own))))
        else:
            said.add_action(state, None, "".join(labels))
        said.not_judged |= {
            f"Storm's {quote(key)} of a choice": None
            for key in choice
            if key not in (*_READ, *["index"] * said.states.are_storms)
        }
        fitting = said.moves[state, None].choices
        if len(fitting) > 1 and origin and isinstance(system, Interpreter):
            wanted = _outcomes(origin["transitions"], system, graph.states.row(state))
            rows = ({graph.states.row(y): p for y, p in own[index][1].items()} for index in fitting)
            fitting[:] = [index for index, to in zip(fitting, list(rows)) if _alike(to, wanted)] or fitting
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError):
        raise InputError("expected one choice, with its labels or its origin, as Storm writes it") from None


def _alike(exact: Mapping[State, Fraction], printed: Mapping[State, Fraction]) -> bool:
    """Storm may have printed a probability as a double."""
    return exact.keys() == printed.keys() and all(abs(exact[y] - printed[y]) * 10**12 < 1 for y in exact)


def _outcomes(transitions: Any, system: Interpreter, state: State) -> dict[State, Fraction]:
    """Where the commands lead, as Storm has printed them."""
    outcomes: dict[State, Fraction] = {}
    for drawn in product(*(list(_branches(command, system, state)) for command in transitions)):
        changes = {slot: value for _, update in drawn for slot, value in update.items()}
        target = tuple(changes.get(slot, value) for slot, value in enumerate(state))
        outcomes[target] = outcomes.get(target, 0) + prod((share for share, _ in drawn), start=Fraction(1))
    return outcomes


def _branches(command: Any, system: Interpreter, state: State) -> Iterator[tuple[Fraction, dict[int, int]]]:
    resolve = system.scope.resolve
    for branch in command["updates"]:
        parser = _StormsParser(Text(f"{branch['prob']} : {branch['result'] or 'true'}", None))
        share = Fraction(resolve(parser.expression()).function(state))
        parser.expect(":")
        update = parser.update()
        parser.expect(END)
        if share:
            yield share, {resolve(x).value: resolve(value).function(state) for x, value in update}
