"""Scenes of a game: alone, with its solution, or with a solution that somebody else reported.

Vertices are given by their indices. In a function that takes them, ``limit`` is the most vertices to draw,
and ``around`` names the vertex to centre on if the game has more.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from exactssg.api.certifying import AnySolution, judge_reported, reported_by
from exactssg.api.solving import solve
from exactssg.core.arena import MAX, MIN, RANDOM, SINK
from exactssg.core.enclosure import Enclosure
from exactssg.core.errors import InputError
from exactssg.core.game import Game, Number
from exactssg.core.infinite import InfiniteGame
from exactssg.core.solution import Solution
from exactssg.solving.exact.graph import Predecessors
from exactssg.views.report_wording import is_strategy
from exactssg.views.scene import MOST_VERTICES, Arc, Node, Scene, legend_text, nearest
from exactssg.views.wording import label, label_between
from proofs_check.errors import printable, quote
from proofs_check.frontends.games import infinite_solutions
from proofs_check.frontends.games.graph import PARITY
from proofs_check.frontends.games.solutions import Reported
from proofs_check.kernel.numbers import Rational
from proofs_check.verdict import Verdict

_LONGEST_NAME = 24


@dataclass
class Annotations:
    """What a picture shows besides the game itself."""

    values: Mapping[int, str] = field(default_factory=dict)
    moves: Mapping[int, int] = field(default_factory=dict)  # the successor that a strategy picks
    switchable: Collection[int] = ()
    fault: int | None = None  # the vertex at which the checker refuted a solution
    caption: str = ""


def game_scene(
    game: Game,
    solution: AnySolution | None,
    around: str | None = None,
    limit: int = MOST_VERTICES,
    tolerance: Number | None = None,
) -> Scene:
    """Return the scene of a game, with the values and moves of a solution if one is given.

    A solution that was not made for this very game is first put to the checker, with the ``tolerance``.
    """
    if solution is not None and not (isinstance(solution, Solution | Enclosure) and solution.game is game):
        reported = reported_by(game, solution, partial=True)
        return reported_scene(game, reported, judge_reported(game, reported, tolerance), around, limit)
    centre = None if around is None else game.internal.position(around)
    arena = game.internal.arena
    shown = neighbourhood(arena.successors, centre, limit)
    if solution is None:
        return annotated_scene(game, shown, Annotations())
    if isinstance(solution, Solution):
        values = {x: label(solution.internal.vector[x]) for x in shown}
    else:
        values = {x: label_between(solution.internal.lower[x], solution.internal.upper[x]) for x in shown}
    moves = {x: solution.internal.choices[x] for x in shown if arena.kinds[x] in (MAX, MIN)}
    return annotated_scene(game, shown, Annotations(values, moves))


def reported_scene(
    game: Game,
    reported: Reported,
    verdict: Verdict | None,
    around: str | None = None,
    limit: int = MOST_VERTICES,
) -> Scene:
    """Return the scene of a solution as it was reported, even if it is wrong.

    If the verdict refutes it, the vertex at fault is marked and the caption gives the reason. A MAX strategy
    has its switch set marked. If it comes without values, it is shown with those that it guarantees.
    """
    refutation = None if verdict else verdict
    fault = None
    if refutation is not None and refutation.vertex is not None:
        fault = game.internal.position(refutation.vertex)
    centre = fault if around is None else game.internal.position(around)
    successors = game.internal.arena.successors
    shown = neighbourhood(successors, centre, limit)
    values, switchable = reported.values or {}, set[int]()
    if reported.sigma is not None and (refutation is None or refutation.condition != "illegal-move"):
        guaranteed = _guaranteed_values(game, reported.sigma)
        switchable = {x for x in reported.sigma if any(guaranteed[y] > guaranteed[x] for y in successors[x])}
        values = values or dict(enumerate(guaranteed))
    labels = {x: label(values[x]) for x in shown if x in values}
    moves = (reported.sigma or {}) | (reported.tau or {})
    return annotated_scene(game, shown, Annotations(labels, moves, switchable, fault, _caption(verdict)))


def _guaranteed_values(game: Game, max_moves: Mapping[int, int]) -> Sequence[Rational]:
    """Return what MAX's moves guarantee at each vertex, whatever MIN does.

    These are the values of the game with those moves fixed. Solving that game has the checker accept them.
    """
    names = game.internal.names
    strategy = {names[x]: names[y] for x, y in max_moves.items()}
    return solve(game.subgame(game.max_vertices, strategy)).internal.vector


def _caption(verdict: Verdict | None) -> str:
    """Return the reason for a refutation. There is no caption for any other verdict, or for none."""
    return "" if verdict is None or verdict else f"Flawed: {verdict.reason}"


def witness_scenes(
    game: Game, witness: Mapping[str, Any], around: str | None, limit: int
) -> dict[str, Scene]:
    """Return a scene for each strategy in a counterexample's witness, by its name there.

    If the witness has no strategy, the only scene is that of the game alone.
    """
    scenes = {}
    for title, item in witness.items():
        if is_strategy(item):
            reported = reported_by(game, {"max_strategy": item["strategy"]})
            scenes[title] = reported_scene(game, reported, None, around, limit)
    return scenes or {"": game_scene(game, None, around, limit)}


def infinite_scene(
    game: InfiniteGame,
    reported: infinite_solutions.Reported | None,
    around: str | None,
    limit: int,
    verdict: Verdict | None = None,
) -> Scene:
    """Return the scene of a parity, mean-payoff or discounted game, with the values and moves reported.

    If the verdict refutes them, the vertex at fault is marked and the caption gives the reason.
    """
    names = game.vertices
    if around is not None and around not in names:
        raise InputError(f"there is no vertex {quote(around)}")
    annotations = Annotations(caption=_caption(verdict))
    if verdict is not None and not verdict and verdict.vertex in names:
        annotations.fault = names.index(verdict.vertex)
    centre = annotations.fault if around is None else names.index(around)
    shown = neighbourhood(game.internal.graph.successors, centre, limit)
    if reported is not None:
        annotations.values = {x: label(reported.values[x]) for x in shown if x in reported.values}
        annotations.moves = {x: y for strategy in reported.moves.values() for x, y in strategy.items()}
    return annotated_scene(game, shown, annotations)


def neighbourhood(
    successors: Sequence[Sequence[int]], centre: int | None, limit: int = MOST_VERTICES
) -> list[int]:
    """Return the vertices to draw: all if they fit, or else those nearest to ``centre``, successors first."""
    predecessors = Predecessors(successors)
    return nearest(len(successors), centre or 0, limit, lambda x: (*successors[x], *predecessors[x][:2]))


def annotated_scene(
    game: Game | InfiniteGame, shown: list[int], annotations: Annotations, labels_uniform: bool = False
) -> Scene:
    """Return the scene of the ``shown`` vertices and the arcs between them, with the annotations.

    As in the paper, a uniform distribution has no probabilities on its arcs, unless ``labels_uniform``.
    """
    infinite = game.internal if isinstance(game, InfiniteGame) else None
    graph = game.internal.graph
    scene, is_shown = Scene({}, [], _legend(game, len(shown), annotations), annotations.caption), set(shown)
    for x in shown:
        name, kind, weights = printable(graph.names[x]), graph.kinds[x], graph.weights[x]
        lines = [name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"]
        if infinite and infinite.objective == PARITY:
            lines.append(f"priority {infinite.priorities[x]}")
        value = annotations.values.get(x) or (label(weights[0]) if kind == SINK else None)
        if value and not (value == name and kind == SINK):
            lines.append(value)
        is_cut = not is_shown.issuperset(graph.successors[x])
        scene.nodes[x] = Node(kind, lines, is_cut, x in annotations.switchable, x == annotations.fault)
        has_probabilities = kind == RANDOM and (labels_uniform or any(p != weights[0] for p in weights))
        for index, y in enumerate(graph.successors[x]):
            if y not in is_shown:
                continue
            words = [label(weights[index])] if has_probabilities else []
            reward = infinite.rewards[x].get(y) if infinite and infinite.rewards else None
            if reward:
                words.append(f"pays {label(reward)}")
            style = "arc"
            if x in annotations.moves:
                style = "chosen" if annotations.moves[x] == y else "unchosen"
            scene.arcs.append(Arc(x, y, ", ".join(words), style))
    return scene


def _legend(game: Game | InfiniteGame, shown: int, annotations: Annotations) -> str:
    """Return the legend, which explains only the marks that this picture can have."""
    entries = ["round: MAX", "square: MIN", "diamond: random"]
    if isinstance(game, Game):
        entries.append("grey: sink")
    if annotations.moves:
        entries.append("bold: strategy")
    if annotations.switchable:
        entries.append("orange: switch set")
    if annotations.fault is not None:
        entries.append("red: at fault")
    return legend_text(entries, shown, len(game), "vertices")
