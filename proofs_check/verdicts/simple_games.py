"""Put values, bounds and strategies of a simple stochastic game before ``verify``."""

from collections.abc import Sequence
from typing import NamedTuple

from proofs_check.diagnosis.simple_games import refutation
from proofs_check.errors import FalseEvidence
from proofs_check.frontends.games.graph import Moves
from proofs_check.frontends.games.listed import ListedGame
from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.numbers import Integers, NumberArray, Rational
from proofs_check.kernel.progress import Tick, silent
from proofs_check.kernel.verify import Verified, verify
from proofs_check.search.ranks import ranks_and_moves
from proofs_check.verdict import Verdict

ACCEPTED = "every equation holds, and MIN cannot trap the token where the value is positive"


class Enclosed(NamedTuple):
    """Bounds by vertex. MAX's strategy is to secure ``lower``, and MIN's to hold her to ``upper``."""

    lower: Sequence[Rational]
    upper: Sequence[Rational]
    sigma: Moves | None = None
    tau: Moves | None = None


def certificate_of(listed: ListedGame, claim: Enclosed) -> Certificate[Integers]:
    """Return a certificate with just these bounds and moves. Its ranks and other moves come from a search.

    Raises:
        FalseEvidence: A vector has the wrong length, or a strategy lacks a move or has one that is no arc.
    """
    graph = listed.graph
    lower = NumberArray.of(tuple(claim.lower))
    upper = lower if claim.upper is claim.lower else NumberArray.of(tuple(claim.upper))
    if not len(lower) == len(upper) == len(graph.kinds):
        raise FalseEvidence(f"{len(lower)} values for {len(graph.kinds)} vertices")
    strategies, given = {"max": claim.sigma, "min": claim.tau}, {}
    for vertex, kind in enumerate(graph.kinds):
        strategy = strategies.get(kind)
        if strategy is not None:
            try:
                given[vertex] = listed.move_to(vertex, strategy[vertex])
            except (KeyError, ValueError):
                raise FalseEvidence(f"vertex {graph.names[vertex]!r} is not moved along an arc") from None
    ranks, moves = ranks_and_moves(graph, *claim)
    return Certificate(lower, upper, [given.get(x, move) for x, move in enumerate(moves)], ranks)


def verify_bounds(listed: ListedGame, claim: Enclosed, tick: Tick = silent) -> Verified:
    """Verify bounds and any strategies. It raises ``FalseEvidence`` if they fail, as some true bounds do."""
    return verify(listed.game, listed.objective, certificate_of(listed, claim), tick)


def check_values(
    listed: ListedGame, values: Sequence[Rational], sigma: Moves | None = None, tau: Moves | None = None
) -> Verdict:
    """Decide whether these are the game's values, and each strategy that is given is optimal.

    Raises:
        FalseEvidence: ``verify`` rejects them and nothing refutes them, which is a fault in our search.
    """
    try:
        verify_bounds(listed, Enclosed(values, values, sigma, tau))
    except FalseEvidence:
        verdict = refutation(listed.graph, values, sigma, tau)
        if verdict is None or verdict.valid:  # a diagnosis is not trusted to accept
            raise
        return verdict
    return Verdict(True, ACCEPTED)


def verify_values(
    listed: ListedGame,
    values: Sequence[Rational],
    sigma: Moves | None = None,
    tau: Moves | None = None,
    tick: Tick = silent,
) -> Verified:
    """Verify a solver's exact values and any strategies. If they fail, ``FalseEvidence`` says why."""
    try:
        return verify_bounds(listed, Enclosed(values, values, sigma, tau), tick)
    except FalseEvidence as rejection:
        verdict = refutation(listed.graph, values, sigma, tau)
        raise FalseEvidence(str(rejection) if verdict is None else verdict.reason) from None
