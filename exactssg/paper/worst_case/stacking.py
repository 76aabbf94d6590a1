"""Put one binary game under another, so that the upper one's strategy decides which moves are good below.

Let θ be the mean value of the upper MAX vertices. For each *mode*, a value θ_k, the lower game gets a copy
of its other vertices, whose sinks pay mostly L_k(θ): the tangent at θ_k of a concave function. Each lower
move leads to a MIN vertex, which picks a copy. At θ = θ_k, that tangent is the lowest, so she picks copy
k, and the lower game plays as it would alone, but for the moves that this mode exchanges.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import pairwise

from exactssg.algorithms.call import Run, Settings
from exactssg.algorithms.oracle import ExactOracle
from exactssg.algorithms.registry import algorithm_named
from exactssg.api.solving import solve
from exactssg.api.switching import evaluate
from exactssg.core.arena import MAX, MIN, RANDOM, SINK
from exactssg.core.game import Game, from_rows, to_rows
from exactssg.core.validation import Row
from exactssg.solving.exact.best_response import by_policy_iteration

Modes = Mapping[Fraction, Collection[str]]  # by θ, the lower vertices whose two moves are exchanged


def levels(upper: Game, strategies: Iterable[Mapping[str, str]]) -> list[Fraction]:
    """θ under each strategy."""
    vectors = (evaluate(upper, sigma, best_response="policy") for sigma in strategies)
    return [
        sum(map(values.__getitem__, upper.max_vertices), Fraction()) / len(upper.max_vertices)
        for values in vectors
    ]


def restarting(upper: Game, lower: Game) -> Game:
    """At each total switch above, the lower game's optimum becomes its first strategy again.

    If ``upper`` is one batch, a recursive algorithm's run is then the product of the two games' runs.
    """
    run = Run(upper, ExactOracle(upper, by_policy_iteration), Settings())
    run.execute(algorithm_named("hoffman-karp").procedure)
    moved = [x for x, y in solve(lower).max_strategy.items() if y != lower.successors(x)[0]]
    return stacked(
        upper, lower, {theta: moved * (k % 2) for k, theta in enumerate(levels(upper, run.visited))}
    )


def stacked(upper: Game, lower: Game, modes: Modes) -> Game:
    """Each move of the lower game must have a chance to end it before MAX moves again."""
    gap = min((b - a for a, b in pairwise(sorted(modes))), default=Fraction(1))
    grid = 1 << int(8 / gap).bit_length()  # so that each other tangent is higher by gap²/4
    share = Fraction(1, 1 << int(16 / gap**2 / _least_chance_to_end(lower)).bit_length())

    def rows() -> Iterator[Row]:
        yield from _renamed(to_rows(upper), "u.", ())
        yield from (("mean", RANDOM, [f"u.{x}" for x in upper.max_vertices]), ("0", SINK, 0), ("1", SINK, 1))
        for x in lower.max_vertices:
            yield f"l.{x}", MAX, [f"l.{x}/{move}" for move in (0, 1)]
            for move in (0, 1):
                targets = (lower.successors(x)[move ^ (x in exchanged)] for exchanged in modes.values())
                yield f"l.{x}/{move}", MIN, [f"{k}.{y}" for k, y in enumerate(targets)]
        for k, theta in enumerate(modes):
            near = Fraction(round(theta * grid), grid)
            for name, kind, to in _renamed(to_rows(lower), f"{k}.", lower.max_vertices):
                if kind == SINK:
                    win = (1 - share) * near**2 / 2 + share * Fraction(int(to.p), int(to.q))
                    slope = (1 - share) * (1 - near)
                    yield name, RANDOM, {"mean": slope, "1": win, "0": 1 - slope - win}
                elif kind != MAX:
                    yield name, kind, to

    return from_rows(list(rows()))


def _renamed(rows: Iterable[Row], prefix: str, shared: Collection[str]) -> Iterator[Row]:
    def new(name: str) -> str:
        return ("l." if name in shared else prefix) + name

    for name, kind, to in rows:
        if kind == RANDOM:
            yield new(name), kind, {new(y): p for y, p in to.items()}
        else:
            yield new(name), kind, to if kind == SINK else [*map(new, to)]


def _least_chance_to_end(game: Game) -> Fraction:
    ends = {MAX: 0, SINK: 1}
    rows = [(x, SINK, ends[kind]) if kind in ends else (x, kind, to) for x, kind, to in to_rows(game)]
    chances = solve(from_rows(rows)).values
    return min(chances[y] for x in game.max_vertices for y in game.successors(x))
