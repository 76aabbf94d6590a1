"""A model as a scene: its states, their actions, and a fork where an action has several outcomes."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from exactssg.answers.answer import Answer
from exactssg.answers.outlook import Outlook
from exactssg.api.looking import focus_of
from exactssg.building.names import Names, names_of, read_value
from exactssg.building.python_models import NO_ACTION
from exactssg.interop.peers.reported import ReportedAnswer
from exactssg.views.scene import Arc, Node, Scene, coverage, nearest
from exactssg.views.wording import label, label_between, shortened
from proofs_check.errors import printable
from proofs_check.verdict import Verdict

_CROWDED = 60  # branches; with more, only a strategy's own moves are drawn
_LINE = 26  # characters


@dataclass
class _Marks:
    """By state."""

    values: dict[int, str] = field(default_factory=dict)
    moves: dict[int, int] = field(default_factory=dict)
    kinds: dict[int, str] = field(default_factory=dict)
    fault: int | None = None
    caption: str = ""
    earned: Any = None  # by choice a place, and the amounts


def bare_scene(names: Names, around: object, limit: int) -> Scene:
    centre = names.graph.initial[0] if around is None else names.find(around)
    return _scene(names, _surroundings(names, centre, limit), around, _Marks())


def answer_scene(answer: Answer, around: object, limit: int) -> Scene:
    """A threshold that is false is marked where it fails. The strategies are its witness."""
    names = names_of(answer.internal.graph)
    shown = _surroundings(names, focus_of(answer) if around is None else names.find(around), limit)
    marks = _Marks(fault=focus_of(answer) if answer.holds is False else None, caption=answer.property)
    marks.caption += "" if answer.holds is None else f" is {str(answer.holds).lower()}"
    if answer.internal.games:
        outlook = Outlook(answer.internal, np.array(shown))
        marks.caption += ". Each state's value and move are for play that starts there" * outlook.has_memory
        if outlook.operator.reward and outlook.operator.form != "I":
            marks.earned = outlook.checker.earnings(outlook.operator._replace(is_mirrored=False))
        for state in shown:
            marks.values[state] = label_between(*outlook.bounds(row := outlook.start(state)))
            marks.kinds[state] = (
                "sink" if outlook.is_settled(row) else "max" if outlook.is_maximizing(state) else "min"
            )
            marks.moves |= (
                {} if outlook.refusal or marks.kinds[state] == "sink" else {state: int(outlook.moves[row])}
            )
    return _scene(names, shown, around, marks)


def reported_scene(said: ReportedAnswer, verdict: Verdict, around: object, limit: int) -> Scene:
    """What was said, and not the optimum."""
    names = said.states
    fault = None if verdict or verdict.vertex is None else names.find(verdict.vertex)
    centre = names.find(around) if around is not None else names.graph.initial[0] if fault is None else fault
    shown, marks = _surroundings(names, centre, limit), _Marks(fault=fault)
    values = {**dict.fromkeys(names.graph.initial, said.initial), **said.values}
    for state in shown:
        if (value := values.get(state)) is not None:
            marks.values[state] = label(read_value(value))
        if (move := said.moves.get((state, None)) or said.moves.get((state, 0))) and move.choices:
            marks.moves[state] = move.choices[0]
    marks.caption = "" if verdict else f"Flawed: {verdict.reason}"
    return _scene(names, shown, around, marks)


def _surroundings(names: Names, centre: int, limit: int) -> list[int]:
    graph = names.graph
    first = graph.first_branch[graph.first_choice]

    def neighbours(state: int) -> list[int]:
        into = np.flatnonzero(state == centre and graph.targets == state)[:3]
        return [
            *graph.targets[first[state] : first[state + 1]].tolist(),
            *(np.searchsorted(first, into, "right") - 1).tolist(),
        ]

    return nearest(len(graph), centre, limit, neighbours)


def _scene(names: Names, shown: list[int], around: object, marks: _Marks) -> Scene:
    graph, scene = names.graph, Scene({}, [], "", marks.caption, is_wordy=True)
    choices = {state: graph.choices(state) for state in shown}
    is_crowded = bool(marks.moves) and sum(len(to) for own in choices.values() for _, to in own) > _CROWDED
    centre, is_game = None if around is None else names.find(around), len(graph.system.players) > 1
    labels = {x[1:-1]: own for x, own in graph.system.scope.meanings.items() if x[0] == '"'}
    for state in shown:
        own, kind = choices[state], marks.kinds.get(state) or ("min" if graph.owners[state] else "max")
        stays = all(to.keys() == {state} for _, to in own) and not _pays(names, state)
        kind = "sink" if stays else kind
        lines = list(_folded(shortened(printable(graph.describe(state)), 4 * _LINE)))
        about = (
            [graph.system.players[graph.owners[state]]] if is_game and len(own) > 1 and kind != "sink" else []
        )
        about += (f'"{name}"' for name, holds in labels.items() if holds.function(graph.states.row(state)))
        lines += [shortened(printable(" ".join(about)), 2 * _LINE)] * bool(about)
        lines += [marks.values[state]] if state in marks.values else []
        moves = range(len(own) * (kind != "sink"))
        if moves and is_crowded and state in marks.moves and state != centre:
            moves = range(marks.moves[state], marks.moves[state] + 1)
        is_cut = any(not own[move][1].keys() <= choices.keys() for move in moves)
        scene.nodes[state] = Node(kind, lines, is_cut, False, state == marks.fault, state in graph.initial)
        for move in moves:
            _add_choice(scene, names, state, move, marks, choices)
    scene.legend = ", ".join(
        [*_legend(names, marks, is_crowded), *coverage(len(shown), len(graph), "states")]
    )
    return scene


def _pays(names: Names, state: int) -> bool:
    row, actions = names.graph.states.row(state), [action for action, _ in names.graph.choices(state)]
    return any(any(own.for_choices(row, actions)) for own in names.system.rewards)


def _folded(text: str) -> Iterator[str]:
    """Into lines, after commas."""
    line = ""
    for part in re.split("(?<=,)", text):
        if line and len(line + part) > _LINE:
            yield line
            line = ""
        line += part
    yield line


def _add_choice(
    scene: Scene, names: Names, state: int, move: int, marks: _Marks, shown: Mapping[int, object]
) -> None:
    action, (_, outcomes) = names.actions(state)[move], names.graph.choices(state)[move]
    text = "" if action is NO_ACTION or str(action).startswith("[]") else str(action).partition(" -> ")[0]
    first, stop = names.graph.first_choice[state : state + 2].tolist()
    if marks.earned and (amount := marks.earned[1][marks.earned[0][first + move]]):
        text += f"{': ' * bool(text)}earns {label(amount)}"
    is_free = state not in marks.moves or stop - first == 1
    style = "arc" if is_free else "chosen" if marks.moves[state] == move else "unchosen"
    if not (drawn := {target: share for target, share in outcomes.items() if target in shown}):
        return
    target = next(iter(drawn))
    if len(outcomes) > 1:
        target = len(names.graph) + first + move
        scene.nodes[target] = Node("fork", [])
        scene.arcs += (Arc(target, later, label(share)) for later, share in drawn.items())
    scene.arcs.append(Arc(state, target, shortened(printable(text), 2 * _LINE), style))


def _legend(names: Names, marks: _Marks, is_crowded: bool) -> Iterator[str]:
    players = names.system.players
    if marks.kinds:
        yield from ("round: maximizes", "square: minimizes", "grey: settled")
    else:
        yield from [f"round: {printable(players[0])}", "square: other players"] if len(players) > 1 else []
        yield "grey: absorbing"
    yield from ("double outline: initial", "dot: chance")
    if marks.moves:
        yield "bold: strategy" + "; other moves are left out" * is_crowded
    if marks.fault is not None:
        yield "red: at fault"
