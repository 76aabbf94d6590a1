"""A game's solution. Ranks, and any values or moves that it lacks, are found here and not trusted."""

from collections.abc import Iterable, Iterator

from proofs_check.coq.program import MAX, MIN, SINK, Row, Unverified, flawed_vertices
from proofs_check.reading.solutions import Reported
from proofs_check.rules.exact_values import Game, Verdict
from proofs_check.rules.reachability import Entry
from proofs_check.verdicts.bounds import Enclosed, entries_of
from proofs_check.verdicts.solutions import Solver, covering, judge, reported_bounds


def judge_verified(game: Game, reported: Reported, solve: Solver) -> Verdict:
    """The verified checker alone accepts. Where it does not, the judge says what is wrong."""

    def verdict_on(enclosed: Enclosed) -> Verdict:
        (flawed,) = flawed_vertices([rows_of(game, entries_of(game, enclosed))])
        if flawed is None:
            return Verdict(True, f"the verified checker accepts it at every vertex ({len(game.kinds):,})")
        if verdict := judge(game, reported, solve):
            raise Unverified(
                f"the judge accepts it, but the verified checker fails at vertex {game.names[flawed]!r}: "
                "bounds that are true need not prove themselves"
            )
        return verdict

    def exactly(rest: Reported) -> Verdict:
        given, vertices = rest.values or {}, range(len(game.kinds))
        known = given if len(given) == len(vertices) else dict(enumerate(solve(game))) | given
        values = [known[x] for x in vertices]
        return verdict_on(Enclosed(values, values, rest.sigma, rest.tau))

    return covering(game, reported, lambda: verdict_on(reported_bounds(game, reported)), exactly)


def rows_of(game: Game, entries: Iterable[Entry]) -> Iterator[Row]:
    for entry, kind, successors, weights in zip(entries, *game[1:], strict=True):
        if kind == "sink":
            yield entry, SINK, weights[0]
        elif kind == "random":
            yield entry, MIN, [list(zip(weights, successors, strict=True))]
        else:
            yield entry, MAX if kind == "max" else MIN, [[(1, y)] for y in successors]
