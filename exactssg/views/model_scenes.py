"""Scenes of a model: its states, their actions, and a fork where an action has several outcomes.

States are given by their indices, and a *move* is the index of a choice among those of its state. In a
function that takes them, ``limit`` is the most states to draw, and ``around`` is the state to centre on, as
the user names it.
"""

import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from exactssg.answers.answer import Answer
from exactssg.answers.optimal_play import OptimalPlay
from exactssg.api.looking import focus_of
from exactssg.building.names import Names, names_of, read_value
from exactssg.building.python_models import NO_ACTION
from exactssg.interop.peers.reported import ReportedAnswer
from exactssg.views.answers import caveats
from exactssg.views.scene import Arc, Node, Scene, legend_text, nearest
from exactssg.views.wording import label, label_between, shortened
from proofs_check.errors import printable
from proofs_check.kernel.numbers import NumberArray
from proofs_check.kernel.vectorized.arrays import Array
from proofs_check.verdict import Verdict

_MOST_TRANSITIONS = 60  # with more, only the moves of a strategy are drawn
_LINE = 26  # characters in a line of a label


@dataclass
class _Annotations:
    """What a picture shows besides the model itself. The mappings are by state."""

    values: dict[int, str] = field(default_factory=dict)
    moves: dict[int, int] = field(default_factory=dict)
    kinds: dict[int, str] = field(default_factory=dict)  # max, min or sink, under the property
    fault: int | None = None  # the state to mark in red
    caption: str = ""
    rewards: NumberArray[Array] | None = None  # by choice


def bare_scene(names: Names, around: object, limit: int) -> Scene:
    """Return the scene of a model without any property. By default it is centred on an initial state."""
    centre = names.graph.initial[0] if around is None else names.find(around)
    return _scene(names, _neighbourhood(names, centre, limit), around, _Annotations())


def answer_scene(answer: Answer, around: object, limit: int) -> Scene:
    """Return the scene of a model with the values and strategies of its property's last operator.

    A threshold that is false is marked in an initial state where it fails. The strategies are its witness.
    """
    names = names_of(answer.internal.graph)
    shown = _neighbourhood(names, focus_of(answer) if around is None else names.find(around), limit)
    marks = _Annotations(fault=focus_of(answer) if answer.holds is False else None, caption=answer.property)
    if answer.holds is not None:
        marks.caption += f" is {str(answer.holds).lower()}"
    for sentence in caveats(answer):
        marks.caption += f". {sentence.removesuffix('.')}"
    if answer.internal.query.operators:
        if not answer.internal.query.bare:
            marks.caption += ". Values and moves are those of its last operator"
        optimal = OptimalPlay(answer.internal, np.array(shown))
        if optimal.has_memory:
            marks.caption += ". Each state's value and move are for play that starts there"
        marks.rewards = optimal.rewards
        for state in shown:
            row = optimal.start(state)
            marks.values[state] = label_between(*optimal.bounds(row))
            if optimal.is_settled(row):
                marks.kinds[state] = "sink"
                continue
            marks.kinds[state] = "max" if optimal.is_maximizing(state) else "min"
            if not optimal.refusal:
                marks.moves[state] = int(optimal.moves[row])
    return _scene(names, shown, around, marks)


def reported_scene(reported: ReportedAnswer, verdict: Verdict, around: object, limit: int) -> Scene:
    """Return the scene of another tool's answer as it was reported, even if it is wrong.

    If the verdict refutes it, the state at fault is marked and the caption gives the reason.
    """
    names = reported.states
    fault = None if verdict or verdict.vertex is None else names.find(verdict.vertex)
    centre = names.graph.initial[0] if fault is None else fault
    shown = _neighbourhood(names, centre if around is None else names.find(around), limit)
    marks = _Annotations(fault=fault, caption="" if verdict else f"Flawed: {verdict.reason}")
    values = {**dict.fromkeys(names.graph.initial, reported.initial), **reported.values}
    for state in shown:
        value = values.get(state)
        if value is not None:
            marks.values[state] = label(read_value(value))
        move = reported.moves.get((state, None)) or reported.moves.get((state, 0))
        if move and move.choices:
            marks.moves[state] = move.choices[0]
    return _scene(names, shown, around, marks)


def _neighbourhood(names: Names, centre: int, limit: int) -> list[int]:
    """Return the states to draw: all if they fit, or else those that ``centre`` reaches first.

    Up to three predecessors of the centre count as its neighbours too.
    """
    graph = names.graph
    first_transition = graph.first_branch[graph.first_choice]  # by state

    def neighbours(state: int) -> list[int]:
        found: list[int] = graph.targets[first_transition[state] : first_transition[state + 1]].tolist()
        if state == centre:
            incoming = np.flatnonzero(graph.targets == state)[:3]
            found += (np.searchsorted(first_transition, incoming, "right") - 1).tolist()
        return found

    return nearest(len(graph), centre, limit, neighbours)


def _scene(names: Names, shown: list[int], around: object, marks: _Annotations) -> Scene:
    """Return the scene of the ``shown`` states and the choices between them, with the annotations.

    In a crowded picture, a state with a move shows only that move, unless the user asked to centre on it.
    """
    graph, scene = names.graph, Scene({}, [], "", marks.caption, has_long_labels=True)
    distributions = {state: [outcomes for _, outcomes in graph.choices(state)] for state in shown}
    transitions = sum(len(outcomes) for choices in distributions.values() for outcomes in choices)
    is_crowded = bool(marks.moves) and transitions > _MOST_TRANSITIONS
    centre = None if around is None else names.find(around)
    for state, choices in distributions.items():
        kind = marks.kinds.get(state) or ("min" if graph.owners[state] else "max")
        if all(outcomes.keys() == {state} for outcomes in choices) and not _has_reward(names, state):
            kind = "sink"
        moves: Sequence[int] = range(len(choices))
        if kind == "sink":
            moves = []
        elif is_crowded and state in marks.moves and state != centre:
            moves = [marks.moves[state]]
        lines = _state_label(names, state, has_choice=len(choices) > 1 and kind != "sink")
        if state in marks.values:
            lines.append(marks.values[state])
        is_cut = any(not choices[move].keys() <= distributions.keys() for move in moves)
        scene.nodes[state] = Node(
            kind, lines, is_cut, is_at_fault=state == marks.fault, is_initial=state in graph.initial
        )
        for move in moves:
            _add_choice(scene, names, state, move, marks, distributions)
    scene.legend = legend_text(list(_legend(names, marks, is_crowded)), len(shown), len(graph), "states")
    return scene


def _state_label(names: Names, state: int, has_choice: bool) -> list[str]:
    """Return the lines that name a state, its labels and, if it has a choice in a game, its owner."""
    graph, system = names.graph, names.graph.system
    lines = list(_folded(shortened(printable(graph.describe(state)), 4 * _LINE)))
    tags = []
    if has_choice and len(system.players) > 1:
        tags.append(system.players[graph.owners[state]])
    for name, meaning in system.scope.meanings.items():
        if name.startswith('"') and meaning.function(graph.states.row(state)):  # only labels are quoted
            tags.append(name)
    if tags:
        lines.append(shortened(printable(" ".join(tags)), 2 * _LINE))
    return lines


def _has_reward(names: Names, state: int) -> bool:
    """Return whether any choice of the state earns something, in any reward structure."""
    valuation, actions = names.graph.states.row(state), [action for action, _ in names.graph.choices(state)]
    return any(any(structure.for_choices(valuation, actions)) for structure in names.system.rewards)


def _folded(text: str) -> Iterator[str]:
    """Yield the text in short lines, broken only after commas."""
    line = ""
    for part in re.split("(?<=,)", text):
        if line and len(line + part) > _LINE:
            yield line
            line = ""
        line += part
    yield line


def _add_choice(
    scene: Scene, names: Names, state: int, move: int, marks: _Annotations, shown: Container[int]
) -> None:
    """Add the arc of one choice to the scene, by way of a fork if the choice has several outcomes.

    Outcomes that are not ``shown`` are left out, and so is a choice that has no others.
    """
    _, outcomes = names.graph.choices(state)[move]
    drawn = {target: probability for target, probability in outcomes.items() if target in shown}
    if not drawn:
        return
    first_choice, end = names.graph.first_choice[state : state + 2].tolist()
    action = names.actions(state)[move]
    text = "" if action is NO_ACTION or str(action).startswith("[]") else str(action).partition(" -> ")[0]
    if marks.rewards:
        indices, amounts = marks.rewards.codes, marks.rewards.table
        if amount := amounts[indices[first_choice + move]]:
            text = f"{text}: earns {label(amount)}" if text else f"earns {label(amount)}"
    style = "arc"
    if state in marks.moves and end - first_choice > 1:
        style = "chosen" if marks.moves[state] == move else "unchosen"
    if len(outcomes) > 1:
        head = len(names.graph) + first_choice + move  # a key that no state has
        scene.nodes[head] = Node("fork", [])
        scene.arcs += (Arc(head, target, label(probability)) for target, probability in drawn.items())
    else:
        (head,) = drawn
    scene.arcs.append(Arc(state, head, shortened(printable(text), 2 * _LINE), style))


def _legend(names: Names, marks: _Annotations, is_crowded: bool) -> Iterator[str]:
    """Yield the entries of the legend, which explains only the marks that this picture can have."""
    players = names.system.players
    if marks.kinds:
        yield from ("round: maximizes", "square: minimizes", "grey: settled")
    else:
        if len(players) > 1:
            yield from (f"round: {printable(players[0])}", "square: other players")
        yield "grey: absorbing"
    yield from ("double outline: initial", "dot: chance")
    if marks.moves:
        yield "bold: strategy; other moves are left out" if is_crowded else "bold: strategy"
    if marks.fault is not None:
        yield "red: at fault"
