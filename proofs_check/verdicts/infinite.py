"""Judge a solution of a parity, mean-payoff or discounted game, which may be incomplete or approximate.

What it leaves out comes from a solver, whose answers pass the same check before they are used.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

from proofs_check.digits import show
from proofs_check.errors import FalseEvidence, InputError, Unproved, quote
from proofs_check.frontends.games import pgsolver
from proofs_check.frontends.games.graph import MEAN_PAYOFF, PARITY, GameGraph, InfiniteGraph, restrict
from proofs_check.frontends.games.infinite_solutions import PLAYERS, Reported, read_solution
from proofs_check.kernel.numbers import Rational
from proofs_check.reading.json_text import parse_object
from proofs_check.rules.endless_play import UNPROVED, flaws
from proofs_check.verdict import Verdict

Solver = Callable[[InfiniteGraph], Reported]
Shortcut = Callable[[InfiniteGraph, Reported], bool]  # a faster check, which only ever accepts


def parse_solution(game: InfiniteGraph, text: str, partial: bool) -> Reported:
    is_json = re.match(r"\s*[{\[]", text)
    reported = read_solution(game, parse_object(text)) if is_json else pgsolver.parse_solution(game, text)
    return reported if partial else complete(game, reported)


def complete(game: InfiniteGraph, reported: Reported) -> Reported:
    for vertex, name in enumerate(game.graph.names) if reported.values else ():
        if vertex not in reported.values:
            raise InputError(f"it has nothing for vertex {quote(name)}; --partial judges just those given")
    return reported


def judge(
    game: InfiniteGraph,
    reported: Reported,
    solve: Solver | None,
    tolerance: Rational = 0,
    shortcut: Shortcut | None = None,
) -> Verdict:
    """With values for only some vertices, the strategies are judged from those."""
    size = len(game.graph.names)
    has_all = len(reported.moves) == 2 and (game.objective != MEAN_PAYOFF or len(reported.biases) == 2)
    is_direct = has_all and len(reported.values) == size and not tolerance
    verdict = directly(game, reported, shortcut) if is_direct else None
    if verdict is None or verdict.condition in UNPROVED:
        if solve is None and verdict is not None:
            raise Unproved(
                f"it is not proved, and not refuted either: {verdict.reason}; 'exactssg certify' decides it"
            )
        if solve is None:
            raise InputError(
                "without all values, both strategies and any biases, it takes 'exactssg certify'"
            )
        verdict, is_direct = _by_solving(game, reported, solve, tolerance, shortcut), False
    some = f" ({len(reported.values):,} of {size:,})" * (len(reported.values) < size)
    biases = tuple(f"{player}_bias" for player in reported.biases)
    parts = [part + some for part in reported.value_parts] + [f"{who}_strategy" for who in reported.moves]
    judged, not_judged = (*parts, *biases * is_direct), (*biases * (not is_direct), *reported.not_judged)
    return replace(verdict, judged=judged, not_judged=not_judged)


def directly(game: InfiniteGraph, reported: Reported, shortcut: Shortcut | None = None) -> Verdict:
    """Of a whole solution. A refusal whose condition is among ``UNPROVED`` is no refutation."""
    holds = Verdict(True, f"in the {game.objective} game itself, each strategy secures these values")
    if shortcut and shortcut(game, reported):
        return holds
    vertices = range(len(game.graph.names))
    values = [reported.values[x] for x in vertices]
    refusals = []
    for player in PLAYERS:
        bias = [reported.biases[player][x] for x in vertices] if reported.biases else ()
        for found in flaws(game, player, values, reported.moves[player], bias):
            cause = f"is said to be {_worth(game, values[found.vertex])}, but {found.cause}"
            refusals.append(_refusal(game, found.vertex, found.condition, cause))
            if found.condition not in UNPROVED:
                return refusals[-1]
    return refusals[0] if refusals else holds


def _by_solving(
    game: InfiniteGraph, reported: Reported, solve: Solver, tolerance: Rational, shortcut: Shortcut | None
) -> Verdict:
    def values_of(part: InfiniteGraph) -> Mapping[int, Rational]:
        if not (verdict := directly(part, found := solve(part), shortcut)):
            raise FalseEvidence(f"the solver's own answer was refused: {verdict.reason}")
        return found.values

    def shortfalls(held: GameGraph) -> dict[int, Rational]:
        secured = values_of(game._replace(graph=held))
        return {x: secured[x] for x in reported.values or true if abs(secured[x] - true[x]) > tolerance}

    graph, true = game.graph, values_of(game)
    for x, value in reported.values.items():
        if abs(value - true[x]) > tolerance:
            cause = f"is said to be {_worth(game, value)}, but it is {_worth(game, true[x])}"
            return _refusal(game, x, "wrong-value", cause)
    for player, moves in reported.moves.items():
        for x, move in moves.items():
            if move not in graph.successors[x]:
                return _refusal(game, x, "illegal-move", f"has no arc to {graph.names[move]!r}")
        # Where the strategy has no move, it holds if the opponent may pick one, and fails if its owner may.
        held, other = restrict(graph, moves), PLAYERS[player == "max"]
        gaps = [x for x, kind in enumerate(graph.kinds) if kind == player and len(held.successors[x]) > 1]
        given_up = held._replace(kinds=[other if kind == player else kind for kind in graph.kinds])
        if at_worst := shortfalls(given_up):
            if not (at_best := shortfalls(held) if gaps else at_worst):
                name = graph.names[next((x for x in gaps if x in at_worst), gaps[0])]
                raise InputError(f"no move for vertex {quote(name)}, though it matters", f"{player}_strategy")
            x, secured = next(iter(at_best.items()))
            cause = f"is {_worth(game, true[x])}, but under {player.upper()}'s strategy it is"
            return _refusal(game, x, "poor-move", f"{cause} {_worth(game, secured)}")
    how = f"is within {show(tolerance)} of" if tolerance else "agrees with"
    return Verdict(True, f"it {how} the values, which were certified in the {game.objective} game itself")


def _worth(game: InfiniteGraph, value: Rational) -> str:
    is_won = game.objective == PARITY and value in (0, 1)
    return f"won by player {1 - value} ({PLAYERS[value == 0].upper()})" if is_won else f"worth {show(value)}"


def _refusal(game: InfiniteGraph, vertex: int, condition: str, cause: str) -> Verdict:
    name = game.graph.names[vertex]
    return Verdict(False, f"vertex {name!r} {cause}", name, condition)
