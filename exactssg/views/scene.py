"""What a picture shows, whatever its format."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from exactssg.api.certifying import AnySolution, judge_reported, reported_by
from exactssg.api.switching import evaluate, switch_set
from exactssg.core.arena import MAX, MIN, RANDOM, SINK
from exactssg.core.game import Game, Number
from exactssg.core.solution import Solution
from exactssg.evaluation.graph import Predecessors
from exactssg.views.wording import label
from proofs_check.errors import printable

MOST_VERTICES = 40
_LONGEST_NAME = 24


@dataclass
class Scene:
    game: Game
    shown: list[int]
    values: Mapping[int, str] = field(default_factory=dict)
    moves: Mapping[int, int] = field(default_factory=dict)
    switchable: frozenset[int] = frozenset()
    fault: int | None = None
    caption: str = ""
    upright: bool = False  # top to bottom, for a narrow column
    all_odds: bool = False  # on uniform distributions too

    def lines(self, vertex: int) -> list[str]:
        """The name, and under it the value. A sink that is named after its value says it once."""
        name, arena = printable(self.game.internal.names[vertex]), self.game.internal.arena
        value = self.values.get(vertex) or (
            label(arena.weights[vertex][0]) if arena.kinds[vertex] == SINK else None
        )
        name = name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
        return [name] if value is None or (value == name and arena.kinds[vertex] == SINK) else [name, value]

    def arcs(self) -> list[tuple[int, int, str]]:
        """Source, target and probability. By default uniform distributions go unlabelled, as in the paper."""
        arena, shown, arcs = self.game.internal.arena, set(self.shown), []
        for vertex in self.shown:
            shares = arena.weights[vertex]
            uneven = any(share != shares[0] for share in shares)
            labelled = arena.kinds[vertex] == RANDOM and (uneven or self.all_odds)
            for position, target in enumerate(arena.successors[vertex]):
                if target in shown:
                    arcs.append((vertex, target, label(shares[position]) if labelled else ""))
        return arcs

    def is_cut(self, vertex: int) -> bool:
        return not set(self.shown).issuperset(self.game.internal.arena.successors[vertex])

    def legend(self) -> str:
        parts = ["round: MAX", "square: MIN", "diamond: random", "grey: sink"]
        parts += ["bold: strategy"] * bool(self.moves) + ["orange: switch set"] * bool(self.switchable)
        parts += ["red: at fault"] * (self.fault is not None)
        if len(self.shown) < len(self.game):
            parts.append(f"{len(self.shown)} of {len(self.game):,} vertices; dashed outline: more successors")
        return ", ".join(parts)


def neighbourhood(game: Game, centre: int | None, limit: int = MOST_VERTICES) -> list[int]:
    """The whole game if it fits; else the vertices nearest to ``centre``, successors first."""
    if len(game) <= limit:
        return list(range(len(game)))
    successors = game.internal.arena.successors
    predecessors = Predecessors(successors)
    found = [centre or 0]
    for vertex in found:  # the list grows while we walk it
        for neighbour in (*successors[vertex], *predecessors[vertex][:2]):
            if neighbour not in found and len(found) < limit:
                found.append(neighbour)
    return found


def scene_of(
    game: Game,
    solution: AnySolution | None,
    around: str | None = None,
    limit: int = MOST_VERTICES,
    tolerance: Number | None = None,
) -> Scene:
    centre = None if around is None else game.internal.position(around)
    if solution is None:
        return Scene(game, neighbourhood(game, centre, limit))
    if isinstance(solution, Solution) and solution.game is game:
        shown, kinds = neighbourhood(game, centre, limit), game.internal.arena.kinds
        moves = {x: solution.internal.choices[x] for x in shown if kinds[x] in (MAX, MIN)}
        return Scene(game, shown, {x: label(solution.internal.vector[x]) for x in shown}, moves)
    reported = reported_by(game, solution, partial=True)
    verdict = judge_reported(game, reported, tolerance)
    fault = None if verdict or verdict.vertex is None else game.internal.position(verdict.vertex)
    shown, names = neighbourhood(game, fault if centre is None else centre, limit), game.internal.names
    values, switchable = reported.values or {}, frozenset[int]()
    if reported.sigma is not None and verdict.condition != "illegal-move":
        sigma = {names[x]: names[y] for x, y in reported.sigma.items()}
        switchable = frozenset(map(game.internal.position, switch_set(game, sigma)))
        values = values or dict(enumerate(evaluate(game, sigma, best_response="policy").values()))
    labels = {x: label(values[x]) for x in shown if x in values}
    moves = (reported.sigma or {}) | (reported.tau or {})
    return Scene(
        game, shown, labels, moves, switchable, fault, "" if verdict else f"Flawed: {verdict.reason}"
    )
