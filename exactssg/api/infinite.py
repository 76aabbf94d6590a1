"""Solve and judge parity, mean-payoff and discounted games."""

import time
from collections.abc import Callable, Mapping
from os import PathLike
from typing import Any

from exactssg.api.certifying import read_tolerance
from exactssg.api.solving import solve
from exactssg.core.errors import InputError, Undecided
from exactssg.core.game import Game, Number
from exactssg.core.infinite import InfiniteGame, InfiniteSolution, wrap
from exactssg.core.monitor import checkpoint, deadline_after
from exactssg.core.solution import Solution
from exactssg.formats.infinite import solution_document
from exactssg.reductions.biases import bias_of
from exactssg.reductions.infinite import reduction_of
from exactssg.solvers.registry import AUTO
from proofs_check.errors import FalseEvidence, located
from proofs_check.reading.infinite_games import infinite_game_in
from proofs_check.reading.infinite_solutions import PLAYERS, Reported, read_solution
from proofs_check.reading.rationals import as_fraction
from proofs_check.reading.text import Source, read_text, source_name
from proofs_check.rules.endless_play import MEAN_PAYOFF, Infinite
from proofs_check.rules.exact_values import Verdict
from proofs_check.verdicts.infinite import complete, directly, judge, parse_solution


def load_infinite(path: Source) -> InfiniteGame:
    """Read a game in PGSolver's format, or in JSON with an ``objective``."""
    if (found := infinite_game_in(read_text(path), path)) is None:
        raise InputError("this is no parity, mean-payoff or discounted game", source=source_name(path))
    return wrap(found)


def reduce_infinite(game: InfiniteGame) -> Game:
    """The simple stochastic game on which ``solve_infinite`` runs its algorithm."""
    return reduction_of(game.internal).game


def solve_infinite(
    game: InfiniteGame, algorithm: str = AUTO, *, time_limit: float | None = None, **options: Any
) -> InfiniteSolution:
    """Values and optimal strategies, certified in the game itself. ``options`` are those of ``solve``."""
    with deadline_after(time_limit):
        return solve_reduced(game, lambda reduced: solve(reduced, algorithm, **options))


def solve_reduced(game: InfiniteGame, solver: Callable[[Game], Solution]) -> InfiniteSolution:
    began = time.perf_counter()
    reported, solution = _evidence(game.internal, solver)
    checkpoint(f"checking the {game.objective} game")
    if not (verdict := directly(game.internal, reported)):
        raise Undecided(f"the judge refused the answer: {verdict.reason}", refused=True)
    seconds = time.perf_counter() - began
    return InfiniteSolution(game, solution.algorithm, solution.evaluations, seconds, reported)


def _evidence(game: Infinite, solver: Callable[[Game], Solution]) -> tuple[Reported, Solution]:
    reduced, recover = reduction_of(game)
    solution, graph, gates = solver(reduced), game.graph, reduced.internal.arena.successors
    vector, choices = solution.internal
    values = [recover(vector[x]) for x in range(len(graph.kinds))]
    moves = {
        player: {
            x: graph.successors[x][gates[x].index(choices[x])]
            for x in reduced.internal.arena.owned_by(player)
        }
        for player in PLAYERS
    }
    biases = {
        player: dict(enumerate(map(as_fraction, bias_of(game, player, values, moves[player]))))
        for player in (PLAYERS if game.objective == MEAN_PAYOFF else ())
    }
    return Reported(dict(enumerate(map(as_fraction, values))), moves, biases), solution


def certify_infinite(
    game: InfiniteGame,
    solution: InfiniteSolution | Mapping[str, Any] | Source,
    *,
    tolerance: Number | None = None,
    partial: bool = False,
) -> Verdict:
    """As ``certify``. A parity game's solution may have ``winners``, or be a file of PGSolver's or Oink's."""
    if isinstance(solution, str | PathLike):
        with located(source=source_name(solution)):
            reported = parse_solution(game.internal, read_text(solution), partial)
    elif isinstance(solution, InfiniteSolution | Mapping):
        document = solution if isinstance(solution, Mapping) else solution_document(solution)
        reported = read_solution(game.internal, document)
        reported = reported if partial else complete(game.internal, reported)
    else:
        raise InputError(
            f"a solution is an InfiniteSolution, a mapping or a path, not {type(solution).__name__}"
        )
    allowed = 0 if tolerance is None else as_fraction(read_tolerance(tolerance))
    try:
        return judge(game.internal, reported, lambda part: _evidence(part, solve)[0], allowed)
    except FalseEvidence as fault:
        raise Undecided(str(fault)) from None
