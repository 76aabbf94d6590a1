"""Put a solution from anywhere before the judge."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from os import PathLike
from typing import Any

from flint import fmpq

from exactssg.core.arena import Arena, bulk_allocation
from exactssg.core.enclosure import Enclosure
from exactssg.core.errors import InputError, Undecided
from exactssg.core.flat import flatten
from exactssg.core.game import Game, Number, require_game
from exactssg.core.monitor import deadline_after
from exactssg.core.solution import Solution
from exactssg.interop.peers.solution_files import load_reported
from exactssg.solving.exact.auto import solve_arena
from proofs_check.errors import FalseEvidence, located
from proofs_check.frontends.games.graph import GameGraph
from proofs_check.frontends.games.solutions import PARTS, SIDES, Reported, read_solution
from proofs_check.reading.rationals import parse_rational
from proofs_check.reading.text import Source
from proofs_check.verdict import Verdict
from proofs_check.verdicts.bounds import Enclosed
from proofs_check.verdicts.solutions import Encloser, judge, judge_within

_EXACT_UP_TO = 400  # vertices; beyond that, a tolerance is judged from bounds
AnySolution = Solution | Enclosure | Mapping[str, Any] | Source


def certify(
    game: Game,
    solution: AnySolution,
    *,
    tolerance: Number | None = None,
    partial: bool = False,
    verified: bool = False,
    time_limit: float | None = None,
) -> Verdict:
    """Judge a solution. The verdict is truthy, or it says where and why not.

    ``solution`` is a ``Solution`` or ``Enclosure``, a JSON or CSV file, or a mapping with any of
    ``values``, ``lower``, ``upper``, ``max_strategy`` and ``min_strategy``. With a ``tolerance``, each value
    and what each strategy secures need only be that close to the certified value. ``partial`` allows values
    for only some vertices. If ``verified``, only the checker that is proved sound in Coq may accept it.
    """
    require_game(game, "certify")
    with deadline_after(time_limit), bulk_allocation():
        if verified:
            return _verified(game, solution, tolerance, partial)
        return judge_reported(game, reported_by(game, solution, partial), tolerance)


def _verified(game: Game, solution: AnySolution, tolerance: Number | None, partial: bool) -> Verdict:
    from proofs_check.coq import games, program

    program.path()
    allowed, reported = (
        None if tolerance is None else read_tolerance(tolerance),
        reported_by(game, solution, partial),
    )
    try:
        return games.judge_verified(game.internal.for_judge, reported, _values_of, allowed, _encloser(game))
    except (FalseEvidence, program.Unverified) as fault:
        raise Undecided(str(fault)) from None


def reported_by(game: Game, solution: AnySolution, partial: bool = False) -> Reported:
    if isinstance(solution, str | PathLike):
        return load_reported(game, solution, partial)
    if isinstance(solution, Solution):
        solution = {part: getattr(solution, part) for part in PARTS}
    elif isinstance(solution, Enclosure):
        solution = {part: getattr(solution, part) for part in (*SIDES, *PARTS[1:])}
    if not isinstance(solution, Mapping):
        raise InputError(f"a solution is a Solution, a mapping or a path, not {type(solution).__name__}")
    return read_solution(game.internal.for_judge, solution, fmpq, partial=partial)


def judge_reported(game: Game, reported: Reported, tolerance: Number | None = None) -> Verdict:
    try:
        if tolerance is None:
            return judge(game.internal.for_judge, reported, _values_of)
        allowed = read_tolerance(tolerance)
        return judge_within(game.internal.for_judge, reported, allowed, _values_of, _encloser(game))
    except FalseEvidence as fault:
        raise Undecided(str(fault)) from None


def read_tolerance(tolerance: Number) -> fmpq:
    with located(place="tolerance"):
        allowed: fmpq = parse_rational(tolerance, fmpq)
        if allowed < 0:
            raise InputError("it cannot be negative")
    return allowed


def _values_of(game: GameGraph) -> Sequence[fmpq]:
    return solve_arena(Arena(game.kinds, game.successors, game.weights)).values  # type: ignore[arg-type]


def _encloser(game: Game) -> Encloser | None:
    return _bounds_of if len(game) > _EXACT_UP_TO else None


def _bounds_of(game: GameGraph) -> Enclosed:
    from exactssg.solving.bounds.games import enclose_flat

    return Enclosed(*enclose_flat(flatten(Arena(*game[1:])), game.names, Fraction(1))[:2])  # type: ignore[arg-type]
