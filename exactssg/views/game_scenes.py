"""A game as a scene: bare, solved, or with what somebody says of it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from exactssg.api.certifying import AnySolution, judge_reported, reported_by
from exactssg.api.switching import evaluate, switch_set
from exactssg.core.arena import MAX, MIN, RANDOM, SINK
from exactssg.core.enclosure import Enclosure
from exactssg.core.errors import InputError
from exactssg.core.game import Game, Number
from exactssg.core.infinite import InfiniteGame
from exactssg.core.solution import Solution
from exactssg.solving.exact.graph import Predecessors
from exactssg.views.report_wording import is_strategy
from exactssg.views.scene import MOST_VERTICES, Arc, Node, Scene, coverage, nearest
from exactssg.views.wording import label, label_between
from proofs_check.errors import printable, quote
from proofs_check.frontends.games.graph import PARITY
from proofs_check.frontends.games.solutions import Reported
from proofs_check.verdict import Verdict

_LONGEST_NAME = 24


@dataclass
class Marks:
    """What is drawn on the vertices."""

    values: Mapping[int, str] = field(default_factory=dict)
    moves: Mapping[int, int] = field(default_factory=dict)
    switchable: Collection[int] = ()
    fault: int | None = None
    caption: str = ""


def neighbourhood(
    successors: Sequence[Sequence[int]], centre: int | None, limit: int = MOST_VERTICES
) -> list[int]:
    """The whole game if it fits; else the vertices nearest to ``centre``, successors first."""
    earlier = Predecessors(successors)
    return nearest(len(successors), centre or 0, limit, lambda x: (*successors[x], *earlier[x][:2]))


def marked(game: Game | InfiniteGame, shown: list[int], marks: Marks, all_odds: bool = False) -> Scene:
    """Unless ``all_odds``, uniform distributions go unlabelled, as in the paper."""
    endless = game.internal if isinstance(game, InfiniteGame) else None
    names, kinds, successors, weights = (
        game.internal.for_judge if isinstance(game, Game) else game.internal.graph
    )
    scene = Scene({}, [], "", marks.caption)
    for x in shown:
        name = printable(names[x])
        value = marks.values.get(x) or (label(weights[x][0]) if kinds[x] == SINK else None)
        lines = [name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"]
        lines += [f"priority {endless.priorities[x]}"] if endless and endless.objective == PARITY else []
        lines += [value] if value and not (value == name and kinds[x] == SINK) else []
        is_cut = not set(shown).issuperset(successors[x])
        scene.nodes[x] = Node(kinds[x], lines, is_cut, x in marks.switchable, x == marks.fault)
        has_odds = kinds[x] == RANDOM and (all_odds or any(share != weights[x][0] for share in weights[x]))
        for position, y in enumerate(successors[x]):
            earned = endless.rewards[x].get(y) if endless and endless.rewards else None
            words = [label(weights[x][position])] if has_odds else []
            words += [f"pays {label(earned)}"] if earned else []
            style = "arc" if x not in marks.moves else "chosen" if marks.moves[x] == y else "unchosen"
            scene.arcs += [Arc(x, y, ", ".join(words), style)] * (y in shown)
    parts = ["round: MAX", "square: MIN", "diamond: random", *["grey: sink"] * (not endless)]
    parts += ["bold: strategy"] * bool(marks.moves) + ["orange: switch set"] * bool(marks.switchable)
    parts += ["red: at fault"] * (marks.fault is not None) + coverage(len(shown), len(game), "vertices")
    scene.legend = ", ".join(parts)
    return scene


def scene_of(
    game: Game,
    solution: AnySolution | None,
    around: str | None = None,
    limit: int = MOST_VERTICES,
    tolerance: Number | None = None,
) -> Scene:
    if solution is not None and not (isinstance(solution, Solution | Enclosure) and solution.game is game):
        reported = reported_by(game, solution, partial=True)
        return reported_scene(game, reported, judge_reported(game, reported, tolerance), around, limit)
    centre = None if around is None else game.internal.position(around)
    kinds, successors, _ = game.internal.arena
    shown = neighbourhood(successors, centre, limit)
    if solution is None:
        return marked(game, shown, Marks())
    *sides, choices = solution.internal
    values = {x: label_between(sides[0][x], sides[-1][x]) for x in shown}
    return marked(game, shown, Marks(values, {x: choices[x] for x in shown if kinds[x] in (MAX, MIN)}))


def reported_scene(
    game: Game,
    reported: Reported,
    verdict: Verdict | None,
    around: str | None = None,
    limit: int = MOST_VERTICES,
) -> Scene:
    """What was said, and not the optimum. A strategy without values gets those that it secures."""
    flaw = None if verdict is None or verdict else verdict
    fault = None if flaw is None or flaw.vertex is None else game.internal.position(flaw.vertex)
    centre, names = fault if around is None else game.internal.position(around), game.internal.names
    shown = neighbourhood(game.internal.arena.successors, centre, limit)
    values, switchable = reported.values or {}, frozenset[int]()
    if reported.sigma is not None and (flaw is None or flaw.condition != "illegal-move"):
        sigma = {names[x]: names[y] for x, y in reported.sigma.items()}
        switchable = frozenset(map(game.internal.position, switch_set(game, sigma)))
        values = values or dict(enumerate(evaluate(game, sigma, best_response="policy").values()))
    labels = {x: label(values[x]) for x in shown if x in values}
    moves, caption = (
        (reported.sigma or {}) | (reported.tau or {}),
        "" if flaw is None else f"Flawed: {flaw.reason}",
    )
    return marked(game, shown, Marks(labels, moves, switchable, fault, caption))


def witness_scenes(
    game: Game, witness: Mapping[str, Any], around: str | None, limit: int
) -> dict[str, Scene]:
    """The game under each strategy that the witness names, or bare if it names none."""
    scenes = {
        title: reported_scene(
            game, reported_by(game, {"max_strategy": item["strategy"]}), None, around, limit
        )
        for title, item in witness.items()
        if is_strategy(item)
    }
    return scenes or {"": scene_of(game, None, around, limit)}


def infinite_scene(
    game: InfiniteGame, said: Any, around: str | None, limit: int, flaw: Verdict | None = None
) -> Scene:
    """``said`` has values and moves by position, or is None."""
    names = game.vertices
    if around is not None and around not in names:
        raise InputError(f"there is no vertex {quote(around)}")
    fault = names.index(flaw.vertex) if flaw is not None and flaw.vertex in names else None
    shown = neighbourhood(
        game.internal.graph.successors, fault if around is None else names.index(around), limit
    )
    values = {x: label(said.values[x]) for x in shown if x in said.values} if said else {}
    moves = {x: y for own in said.moves.values() for x, y in own.items()} if said else {}
    return marked(
        game, shown, Marks(values, moves, (), fault, "" if flaw is None else f"Flawed: {flaw.reason}")
    )
