"""A game's solution, put before the verified checker. What it lacks is found here, and is not trusted."""

from dataclasses import replace

from proofs_check.coq.program import Unverified, flawed_vertices, rows_of
from proofs_check.frontends.games.listed import ListedGame
from proofs_check.frontends.games.solutions import Reported
from proofs_check.kernel.numbers import Rational
from proofs_check.verdict import Verdict
from proofs_check.verdicts.simple_games import Enclosed, certificate_of
from proofs_check.verdicts.solutions import (
    Encloser,
    Prover,
    Solver,
    bounds_by_solving,
    judge,
    judge_parts,
    reported_bounds,
    within_tolerance,
)

COMPARED = "the verified checker accepts the bounds that it was compared with"


def judge_verified(
    game: ListedGame,
    reported: Reported,
    solve: Solver,
    tolerance: Rational | None = None,
    enclose: Encloser | None = None,
) -> Verdict:
    """Return a verdict that rests on the verified checker.

    It has accepted the solution itself, or else all that the solution is compared with.
    """
    accepted = Verdict(True, f"the verified checker accepts it at every vertex ({game.game.size:,})")

    def exactly(part: ListedGame) -> Enclosed:
        values = solve(part.graph)
        return _proved(part, Enclosed(values, values))

    def compared(verdict: Verdict) -> Verdict:
        return replace(verdict, reason=f"{verdict.reason}; {COMPARED}")

    def of_bounds() -> Verdict:
        if _flaw(game, reported_bounds(game.graph, reported)) is None:
            return accepted
        return compared(bounds_by_solving(game, reported, exactly))

    def of_rest(rest: Reported) -> Verdict:
        if tolerance is not None:
            provers: list[Prover] = [exactly]
            if enclose is not None:
                provers.insert(0, lambda part: _proved(part, enclose(part.graph)))
            return compared(within_tolerance(game, rest, tolerance, provers))
        given, vertices = rest.values or {}, range(game.game.size)
        known = given if len(given) == len(vertices) else dict(enumerate(solve(game.graph))) | given
        values = [known[x] for x in vertices]
        flawed = _flaw(game, Enclosed(values, values, rest.sigma, rest.tau))
        if flawed is None:
            return accepted
        verdict = judge(game, reported, solve)
        if verdict:
            raise Unverified(f"the judge accepts it, but the verified checker fails at vertex {flawed!r}")
        return verdict

    return judge_parts(game.graph, reported, of_bounds, of_rest)


def _flaw(game: ListedGame, claim: Enclosed) -> str | None:
    """Return a vertex at which the verified checker refuses some bounds, or None if it accepts them."""
    (flawed,) = flawed_vertices([rows_of(game.game, certificate_of(game, claim))])
    return None if flawed is None else game.graph.names[flawed]


def _proved(game: ListedGame, claim: Enclosed) -> Enclosed:
    """Return the solver's bounds once the verified checker has accepted them."""
    flawed = _flaw(game, claim)
    if flawed is not None:
        raise Unverified(f"the verified checker refuses the solver's own bounds, at vertex {flawed!r}")
    return claim
