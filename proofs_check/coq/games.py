"""A game's solution. Ranks, and any values or moves that it lacks, are found here and not trusted."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from proofs_check.coq.program import MAX, MIN, SINK, Row, Unverified, flawed_vertices
from proofs_check.frontends.games.graph import GameGraph
from proofs_check.frontends.games.solutions import Reported
from proofs_check.kernel.numbers import Rational
from proofs_check.rules.reachability import Entry
from proofs_check.verdict import Verdict
from proofs_check.verdicts.bounds import Enclosed, entries_of
from proofs_check.verdicts.solutions import (
    Encloser,
    Solver,
    bounds_by_solving,
    covering,
    judge,
    reported_bounds,
    within_tolerance,
)

COMPARED = "the verified checker accepts the bounds that it was compared with"


def judge_verified(
    game: GameGraph,
    reported: Reported,
    solve: Solver,
    tolerance: Rational | None = None,
    enclose: Encloser | None = None,
) -> Verdict:
    """The verified checker accepts the solution itself, or else each vector that it is compared with."""
    accepted = Verdict(True, f"the verified checker accepts it at every vertex ({len(game.kinds):,})")

    def proved_values(part: GameGraph) -> Sequence[Rational]:
        return _proved(part, Enclosed(values := solve(part), values)).lower

    def compared(verdict: Verdict) -> Verdict:
        return replace(verdict, reason=f"{verdict.reason}; {COMPARED}")

    def of_bounds() -> Verdict:
        if _flaw(game, reported_bounds(game, reported)) is None:
            return accepted
        return compared(bounds_by_solving(game, reported, proved_values))

    def of_rest(rest: Reported) -> Verdict:
        if tolerance is not None:
            proved_bounds = enclose and (lambda part: _proved(part, enclose(part)))
            return compared(within_tolerance(game, rest, tolerance, proved_values, proved_bounds))
        given, vertices = rest.values or {}, range(len(game.kinds))
        known = given if len(given) == len(vertices) else dict(enumerate(solve(game))) | given
        values = [known[x] for x in vertices]
        if (flawed := _flaw(game, Enclosed(values, values, rest.sigma, rest.tau))) is None:
            return accepted
        if verdict := judge(game, reported, solve):
            raise Unverified(f"the judge accepts it, but the verified checker fails at vertex {flawed!r}")
        return verdict

    return covering(game, reported, of_bounds, of_rest)


def _flaw(game: GameGraph, enclosed: Enclosed) -> str | None:
    (flawed,) = flawed_vertices([rows_of(game, entries_of(game, enclosed))])
    return None if flawed is None else game.names[flawed]


def _proved(game: GameGraph, enclosed: Enclosed) -> Enclosed:
    if (flawed := _flaw(game, enclosed)) is not None:
        raise Unverified(f"the verified checker refuses the solver's own bounds, at vertex {flawed!r}")
    return enclosed


def rows_of(game: GameGraph, entries: Iterable[Entry]) -> Iterator[Row]:
    for entry, kind, successors, weights in zip(entries, *game[1:], strict=True):
        if kind == "sink":
            yield entry, SINK, weights[0]
        elif kind == "random":
            yield entry, MIN, [list(zip(weights, successors, strict=True))]
        else:
            yield entry, MAX if kind == "max" else MIN, [[(1, y)] for y in successors]
