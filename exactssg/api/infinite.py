"""Solve and certify parity, mean-payoff and discounted games."""

import time
from collections.abc import Callable, Mapping
from os import PathLike
from typing import Any

from flint import fmpq

from exactssg.algorithms.registry import AUTO
from exactssg.api.certifying import read_tolerance
from exactssg.api.solving import solve
from exactssg.core.arena import bulk_allocation
from exactssg.core.errors import InputError, Undecided, refusals
from exactssg.core.game import Game, Number
from exactssg.core.infinite import InfiniteGame, InfiniteSolution
from exactssg.core.monitor import checkpoint, deadline_after
from exactssg.core.solution import Solution
from exactssg.core.verified import VerifiedGame
from exactssg.interop.formats.infinite import solution_document
from exactssg.interop.formats.loader import load_infinite_game
from exactssg.solving.infinite_games import solve_listed
from exactssg.solving.objectives import solver_for
from exactssg.solving.reductions.infinite import reduction_of
from proofs_check.errors import FalseEvidence, located
from proofs_check.frontends.games.infinite_solutions import Reported, read_solution
from proofs_check.frontends.games.listed import listed_infinite
from proofs_check.kernel.verify import verify
from proofs_check.reading.rationals import as_fraction
from proofs_check.reading.text import Source, read_text, source_name
from proofs_check.verdict import Verdict
from proofs_check.verdicts.infinite import Solver, judge, parse_solution, require_all_values

_HELP = Solver(
    fmpq,
    solve=lambda listed: solve_listed(listed, solve).certificate,
    find_ranks=lambda listed, certificate: solver_for(listed.objective).find_ranks(listed, certificate),
)


def load_infinite(path: Source) -> InfiniteGame:
    """Read a parity, mean-payoff or discounted game.

    Args:
        path: A file in PGSolver's format, or in JSON with an ``objective``.
    """
    return load_infinite_game(path)


def reduce_infinite(game: InfiniteGame) -> Game:
    """Return the simple stochastic game on which ``solve_infinite`` runs an algorithm that is chosen.

    Args:
        game: A parity, mean-payoff or discounted game.
    """
    return reduction_of(game.internal).game


def solve_infinite(
    game: InfiniteGame, algorithm: str = AUTO, *, time_limit: float | None = None, **options: Any
) -> InfiniteSolution:
    """Return the exact values of an infinite game and optimal strategies, certified in the game itself.

    Args:
        game: A parity, mean-payoff or discounted game.
        algorithm: Unless it is ``auto``, it runs on the reduced simple stochastic game.
        time_limit: Seconds, after which it raises ``Undecided``.
        options: Further arguments of ``solve``, for the reduced game.

    >>> import exactssg as ssg
    >>> rewards = {"a": {"b": 3}}
    >>> game = ssg.InfiniteGame("mean-payoff", max={"a": ["a", "b"]}, min={"b": ["a"]}, rewards=rewards)
    >>> ssg.solve_infinite(game).values["a"]
    Fraction(3, 2)
    """
    with deadline_after(time_limit):
        is_chosen = algorithm != AUTO or bool(options)
        return solve_by(game, (lambda reduced: solve(reduced, algorithm, **options)) if is_chosen else None)


def solve_by(game: InfiniteGame, solver: Callable[[Game], Solution] | None) -> InfiniteSolution:
    """Solve an infinite game, and have the answer verified.

    If a ``solver`` is given, it is run on the reduced simple stochastic game.
    """
    began = time.perf_counter()
    with bulk_allocation(), refusals():
        listed = listed_infinite(game.internal, fmpq)
        found = solve_listed(listed, solver or solve, must_reduce=solver is not None)
        checkpoint(f"checking the {game.objective} game")
        result = VerifiedGame(verify(listed.game, listed.objective, found.certificate, checkpoint))
        result.require(listed.game)
    seconds, is_reduced = time.perf_counter() - began, found.algorithm is not None
    return InfiniteSolution(game, found.algorithm or AUTO, found.evaluations, seconds, result, is_reduced)


def certify_infinite(
    game: InfiniteGame,
    solution: InfiniteSolution | Mapping[str, Any] | Source,
    *,
    tolerance: Number | None = None,
    partial: bool = False,
) -> Verdict:
    """Check a solution of an infinite game, and return a verdict.

    The verdict is truthy, or it says where and why the solution fails.

    Args:
        game: A parity, mean-payoff or discounted game.
        solution: An ``InfiniteSolution``, a mapping or a file, as for ``certify``. That of a parity game may
            have ``winners``, or be a file of PGSolver's or Oink's.
        tolerance: Each value, and what each strategy secures, need only be this close to the true value.
        partial: Allow values for only some vertices.

    >>> import exactssg as ssg
    >>> game = ssg.InfiniteGame("parity", max={"a": ["a"]}, priorities={"a": 2})
    >>> bool(ssg.certify_infinite(game, {"winners": {"a": 0}}))
    True
    """
    return reported_infinite(game, solution, tolerance, partial)[1]


def reported_infinite(
    game: InfiniteGame, solution: Any, tolerance: Number | None, partial: bool = True
) -> tuple[Reported, Verdict]:
    """Read a solution in any form, and return what it says together with the verdict on it."""
    if isinstance(solution, str | PathLike):
        with located(source=source_name(solution)), bulk_allocation():
            reported = parse_solution(game.internal, read_text(solution), partial)
    elif isinstance(solution, InfiniteSolution | Mapping):
        document = solution if isinstance(solution, Mapping) else solution_document(solution)
        reported = read_solution(game.internal, document)
        if not partial:
            require_all_values(game.internal, reported)
    else:
        raise InputError(
            f"a solution is an InfiniteSolution, a mapping or a path, not {type(solution).__name__}"
        )
    allowed = 0 if tolerance is None else as_fraction(read_tolerance(tolerance))
    try:
        with bulk_allocation():
            return reported, judge(game.internal, reported, _HELP, allowed)
    except FalseEvidence as fault:
        raise Undecided(str(fault)) from None
