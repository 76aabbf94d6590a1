"""Facts about a model, and about one of its states, in the terms of JSON."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from exactssg.answers.optimal_play import OptimalPlay
from exactssg.answers.pitfalls import pitfalls_of_model
from exactssg.building.names import names_of
from exactssg.building.policies import Held, truths
from exactssg.building.python_models import NO_ACTION, Given
from exactssg.core.monitor import checkpoint
from proofs_check.frontends.prism.expressions import Expression
from proofs_check.frontends.prism.interpreter import Interpreter
from proofs_check.frontends.prism.scope import Scalar
from proofs_check.frontends.prism.tokens import Place
from proofs_check.properties.intervals import Interval
from proofs_check.properties.premises import constant_texts
from proofs_check.reading.rationals import exact_text
from proofs_check.state_space.graph import Graph
from proofs_check.state_space.rewards import earnings

_EXAMPLES = 5


def _labels(graph: Graph) -> dict[str, Expression]:
    return {name[1:-1]: own for name, own in graph.system.scope.meanings.items() if name[0] == '"'}


def facts_of_model(graph: Graph, constants: Mapping[str, Scalar]) -> dict[str, Any]:
    system, states, has_choice = graph.system, graph.states, np.diff(graph.first_choice) > 1
    own = system.free.system if isinstance(system, Held) else system
    counts = {name: int(truths(graph, label).sum()) for name, label in _labels(graph).items()}
    variables, rewards = {}, []
    for slot, (name, type, *_) in enumerate(system.variables):
        if name[:1] not in '#"':
            column = states.layout.column(states.words, slot)
            variables[name] = [(bool if type == "bool" else int)(x) for x in (column.min(), column.max())]
    for structure in system.rewards:
        places, amounts = earnings(graph, structure, True, checkpoint)
        used = [amounts[place] for place in np.flatnonzero(np.bincount(places)).tolist()]
        rewards.append(
            {"name": structure.name, "least": exact_text(min(used)), "most": exact_text(max(used))}
        )
    choosing = np.bincount(graph.owners[has_choice], minlength=len(system.players)).tolist()
    change = own.change if isinstance(own, Given) else None
    deadlocks = np.flatnonzero(graph.deadlocks)
    return {
        "type": system.kind,
        "constants": constant_texts(constants),
        "states": len(graph),
        "choices": len(graph.actions),
        "transitions": len(graph.targets),
        "initial": {
            "count": len(graph.initial),
            "first": list(map(graph.describe, graph.initial[:_EXAMPLES])),
        },
        "deadlocks": {
            "count": len(deadlocks),
            "first": list(map(graph.describe, deadlocks[:_EXAMPLES].tolist())),
        },
        "variables": variables,
        "players": dict(zip(system.players, choosing)),
        "labels": counts,
        "rewards": rewards,
        "fixed": int(system.is_fixed.sum()) if isinstance(system, Held) else 0,
        "normalized": (system.free if isinstance(system, Held) else graph).rescaled,
        "largest_change": change
        and {"size": exact_text(change.size), "float": change.written, "fraction": exact_text(change.read)},
        "warnings": pitfalls_of_model(graph)
        + [f'no state has the label "{x}"' for x in counts if not counts[x]],
    }


def facts_of_state(graph: Graph, number: int, optimal: OptimalPlay | None) -> dict[str, Any]:
    system, state, listed = graph.system, graph.states.row(number), graph.choices(number)
    paid = [structure.for_choices(state, [action for action, _ in listed]) for structure in system.rewards]
    structures = [structure.name or str(place) for place, structure in enumerate(system.rewards, 1)]
    choices: list[dict[str, Any]] = [
        {
            "action": None if action is NO_ACTION else str(action).partition(" -> ")[0],
            "to": [{"state": graph.describe(y), "probability": exact_text(p)} for y, p in outcomes.items()],
            "rewards": {name: exact_text(own[move]) for name, own in zip(structures, paid) if own[move]},
            "source": list(_source(graph, number, move)),
        }
        for move, (action, (_, outcomes)) in enumerate(zip(names_of(graph).actions(number), listed))
    ]
    here = {name: structure.in_state(state) for name, structure in zip(structures, system.rewards)}
    facts = {
        "state": graph.describe(number),
        "player": system.players[graph.owners[number]] if len(listed) > 1 else None,
        "initial": number in graph.initial,
        "deadlock": bool(graph.deadlocks[number]),
        "labels": [name for name, label in _labels(graph).items() if label.function(state)],
        "rewards": {name: exact_text(amount) for name, amount in here.items() if amount},
        "choices": choices,
    }
    return facts | _valued(choices, number, optimal) if optimal else facts


def _valued(choices: list[dict[str, Any]], number: int, optimal: OptimalPlay) -> dict[str, Any]:
    worths, game = optimal.worths(row := optimal.start(number)), optimal.game
    for move, (choice, worth) in enumerate(zip(choices, worths)):
        choice |= _bounded(worth) | {"chosen": not optimal.refusal and move == int(optimal.moves[row])}
        own = game.first_choice[row] + move
        later = {
            optimal.positions.state(y): y
            for y in game.targets[slice(*game.first_branch[own : own + 2])].tolist()
        }
        for outcome, target in zip(choice["to"], optimal.graph.choices(number)[move][1]):
            outcome |= _bounded(optimal.bounds(later[target]))
    return _bounded(optimal.bounds(row)) | {
        "settled": not worths,
        "maximizing": optimal.is_maximizing(number),
    }


def _bounded(bounds: Interval) -> dict[str, str | None]:
    lower, upper = map(exact_text, bounds)
    return {"value": lower if lower == upper else None, "lower": lower, "upper": upper}


def _source(graph: Graph, number: int, move: int) -> Iterator[str]:
    """The lines of the commands that make a choice."""
    system = graph.system
    if isinstance(system, Held):
        if (origin := system.origins[graph.first_choice[number] + move]) >= 0:
            yield from _source(system.free, number, origin - system.free.first_choice[number])
    elif isinstance(system, Interpreter):
        state = graph.states.row(number)
        action, outcomes = system.step(state).choices[move]
        for commands in system.moves(state):
            is_alike = commands[0].action == action and system.outcomes(commands, state) == outcomes
            if is_alike or system.kind == "dtmc":
                yield from (_line(command.place) for command in commands)


def _line(place: Place) -> str:
    text, start = place.text, place.text.spans[place.token][0]
    written = text.content[start : text.spans[text.tokens.index(";", place.token)][1]]
    return f"line {text.content.count(chr(10), 0, start) + 1}: {' '.join(written.split())}"
