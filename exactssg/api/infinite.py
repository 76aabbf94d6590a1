"""Solve and judge parity, mean-payoff and discounted games."""

import time
from collections.abc import Callable, Mapping
from os import PathLike
from typing import Any, NamedTuple

from exactssg.algorithms.registry import AUTO
from exactssg.api.certifying import read_tolerance
from exactssg.api.solving import solve
from exactssg.core.arena import bulk_allocation
from exactssg.core.errors import InputError, Undecided
from exactssg.core.game import Game, Number
from exactssg.core.infinite import InfiniteGame, InfiniteSolution, wrap
from exactssg.core.monitor import checkpoint, deadline_after
from exactssg.core.solution import Solution
from exactssg.interop.formats.infinite import solution_document
from exactssg.solving.bounds.endless import solve_endless
from exactssg.solving.exact.parity import row_of, solve_parity
from exactssg.solving.reductions.infinite import reduction_of
from proofs_check.columns import parity
from proofs_check.errors import FalseEvidence, located
from proofs_check.frontends.games.graph import MEAN_PAYOFF, PARITY, InfiniteGraph, restrict
from proofs_check.frontends.games.infinite_games import infinite_game_in
from proofs_check.frontends.games.infinite_solutions import PLAYERS, Reported, read_solution
from proofs_check.reading.rationals import as_fraction
from proofs_check.reading.text import Source, read_text, source_name
from proofs_check.verdict import Verdict
from proofs_check.verdicts.infinite import Shortcut, complete, directly, judge, parse_solution


def load_infinite(path: Source) -> InfiniteGame:
    """Read a game in PGSolver's format, or in JSON with an ``objective``."""
    with bulk_allocation():
        found = infinite_game_in(read_text(path), path)
    if found is None:
        raise InputError("this is no parity, mean-payoff or discounted game", source=source_name(path))
    return wrap(found)


def reduce_infinite(game: InfiniteGame) -> Game:
    """The simple stochastic game on which ``solve_infinite`` runs an algorithm that is chosen."""
    return reduction_of(game.internal).game


def solve_infinite(
    game: InfiniteGame, algorithm: str = AUTO, *, time_limit: float | None = None, **options: Any
) -> InfiniteSolution:
    """Values and optimal strategies, certified in the game itself. ``options`` are those of ``solve``."""
    with deadline_after(time_limit):
        is_chosen = algorithm != AUTO or bool(options)
        return solve_by(game, (lambda reduced: solve(reduced, algorithm, **options)) if is_chosen else None)


def solve_by(game: InfiniteGame, solver: Callable[[Game], Solution] | None) -> InfiniteSolution:
    """``solver`` is for the reduced game. Without one, that is needed only for parity with chance."""
    began = time.perf_counter()
    with bulk_allocation():
        evidence, shortcut = _evidence(game.internal, solver)
        checkpoint(f"checking the {game.objective} game")
        verdict = directly(game.internal, evidence.reported, shortcut)
    if not verdict:
        raise Undecided(f"the judge refused the answer: {verdict.reason}", refused=True)
    reported, algorithm, evaluations, is_reduced = evidence
    return InfiniteSolution(game, algorithm, evaluations, time.perf_counter() - began, reported, is_reduced)


class _Evidence(NamedTuple):
    reported: Reported
    algorithm: str = AUTO
    evaluations: int = 1
    is_reduced: bool = False


def _evidence(
    game: InfiniteGraph, solver: Callable[[Game], Solution] | None = None
) -> tuple[_Evidence, Shortcut | None]:
    if solver is None and _is_plain_parity(game):
        reported, rounds = solve_parity(arrays := parity.arrays_of(game))
        return _Evidence(reported, AUTO, rounds), lambda _, own: _is_accepted(arrays, own)
    if solver is None and game.objective != PARITY and game.discount:
        return _Evidence(solve_endless(game)), None
    return _by_reduction(game, solver or solve), None


def _is_plain_parity(game: InfiniteGraph) -> bool:
    return game.objective == PARITY and "random" not in game.graph.kinds


def _is_accepted(game: parity.Arrays, reported: Reported) -> bool:
    solution = parity.decided(game, reported)
    return solution is not None and parity.accepts(game, solution, row_of(game, solution))


def _shortcut(game: InfiniteGraph, reported: Reported) -> bool:
    return _is_plain_parity(game) and _is_accepted(parity.arrays_of(game), reported)


def _by_reduction(game: InfiniteGraph, solver: Callable[[Game], Solution]) -> _Evidence:
    reduced, recover = reduction_of(game)
    solution, graph, gates = solver(reduced), game.graph, reduced.internal.arena.successors
    vector, choices = solution.internal
    values = {x: as_fraction(recover(vector[x])) for x in range(len(graph.kinds))}
    moves = {
        player: {
            x: graph.successors[x][gates[x].index(choices[x])]
            for x in reduced.internal.arena.owned_by(player)
        }
        for player in PLAYERS
    }
    biases = {
        player: solve_endless(game._replace(graph=restrict(graph, moves[player]))).biases[player]
        for player in (PLAYERS if game.objective == MEAN_PAYOFF else ())
    }
    return _Evidence(Reported(values, moves, biases), solution.algorithm, solution.evaluations, True)


def certify_infinite(
    game: InfiniteGame,
    solution: InfiniteSolution | Mapping[str, Any] | Source,
    *,
    tolerance: Number | None = None,
    partial: bool = False,
) -> Verdict:
    """As ``certify``. A parity game's solution may have ``winners``, or be a file of PGSolver's or Oink's."""
    return reported_infinite(game, solution, tolerance, partial)[1]


def reported_infinite(
    game: InfiniteGame, solution: Any, tolerance: Number | None, partial: bool = True
) -> tuple[Reported, Verdict]:
    if isinstance(solution, str | PathLike):
        with located(source=source_name(solution)), bulk_allocation():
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
        with bulk_allocation():
            return reported, judge(
                game.internal, reported, lambda part: _evidence(part)[0].reported, allowed, _shortcut
            )
    except FalseEvidence as fault:
        raise Undecided(str(fault)) from None
