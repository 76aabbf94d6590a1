"""The verdict on a solution of a simple stochastic game, which may be incomplete or approximate.

What the solution leaves out comes from a solver, which is not trusted: each vector that it supplies is
verified before it is used.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import cast

from proofs_check.digits import decimal, show
from proofs_check.errors import FalseEvidence
from proofs_check.frontends.games.graph import GameGraph
from proofs_check.frontends.games.listed import ListedGame
from proofs_check.frontends.games.solutions import PARTS, SIDES, Reported
from proofs_check.kernel.numbers import Rational
from proofs_check.kernel.verify import Verified
from proofs_check.reading.rationals import as_fraction
from proofs_check.verdict import Verdict
from proofs_check.verdicts.gaps import Bounds, bound_text, distance, worst_of
from proofs_check.verdicts.simple_games import Enclosed, check_values, verify_bounds, verify_values

Solver = Callable[[GameGraph], Sequence[Rational]]  # gives the exact values
Encloser = Callable[[GameGraph], Enclosed]  # gives bounds
Prover = Callable[[ListedGame], Enclosed]  # gives bounds that a checker has accepted


@dataclass(frozen=True)
class ToleranceVerdict(Verdict):
    """A verdict with the worst error of the values, and each strategy's worst loss against optimal play.

    Where the reason says "at most" or "at least", the figures are that bound.
    """

    error: Fraction | float | None = None  # an expected reward may be off by math.inf
    max_loss: Fraction | float | None = None
    min_loss: Fraction | float | None = None
    outside: tuple[str, ...] = ()  # the vertices whose value misses the tolerance


def judge(game: ListedGame, reported: Reported, solve: Solver) -> Verdict:
    """Decide whether all that a solution says is exactly true."""
    prove = _exact_prover(solve)
    return judge_parts(
        game.graph,
        reported,
        lambda: _bounds_verdict(game, reported, prove),
        lambda rest: _exact_verdict(game, rest, prove),
    )


def judge_within(
    game: ListedGame, reported: Reported, tolerance: Rational, solve: Solver, enclose: Encloser | None = None
) -> Verdict:
    """Decide whether each value, and what each strategy secures, is within ``tolerance`` of the game's value.

    Given ``enclose``, exact values are sought only if its bounds cannot tell.
    """
    prove = _exact_prover(solve)
    provers = [prove] if enclose is None else [_bounds_prover(enclose), prove]
    return judge_parts(
        game.graph,
        reported,
        lambda: _bounds_verdict(game, reported, prove),
        lambda rest: within_tolerance(game, rest, tolerance, provers),
    )


def _exact_prover(solve: Solver) -> Prover:
    """Return a function that asks the solver for a game's values, and gives them once they are verified."""

    def prove(game: ListedGame) -> Enclosed:
        try:
            return _bounds_in(verify_values(game, solve(game.graph)))
        except FalseEvidence as fault:
            raise FalseEvidence(f"the solver's own answer was refused: {fault}") from None

    return prove


def _bounds_prover(enclose: Encloser) -> Prover:
    """Return a function that asks the solver for bounds on a game, and gives them once they are verified."""

    def prove(game: ListedGame) -> Enclosed:
        try:
            return _bounds_in(verify_bounds(game, enclose(game.graph)))
        except FalseEvidence as fault:
            raise FalseEvidence(f"the solver's own bounds were refused: {fault}") from None

    return prove


def _bounds_in(verified: Verified) -> Enclosed:
    """Return the bounds of a verified result, by vertex."""
    lower, upper = (cast(list[Rational], list(side)) for side in verified.certificate.bounds)
    return Enclosed(lower, upper)


def judge_parts(
    graph: GameGraph,
    reported: Reported,
    of_bounds: Callable[[], Verdict],
    of_rest: Callable[[Reported], Verdict],
) -> Verdict:
    """Judge a solution's moves, then its bounds, then the rest, and say in the verdict which parts were read.

    Beside bounds and without values, a strategy claims to secure its side, and not to be optimal.
    """
    contents = reported.values, reported.sigma, reported.tau, reported.lower, reported.upper
    judged = tuple(part for part, content in zip((*PARTS, *SIDES), contents) if content is not None)
    verdict = _illegal_move(graph, reported)
    if verdict is None and (reported.lower or reported.upper):
        verdict = of_bounds()
        if not reported.values:
            reported = reported._replace(
                sigma=None if reported.lower else reported.sigma, tau=None if reported.upper else reported.tau
            )
    has_more = reported.values or reported.sigma is not None or reported.tau is not None
    if verdict is None or (verdict and has_more):
        verdict = of_rest(reported)
    return replace(verdict, judged=judged, not_judged=reported.not_judged)


def _illegal_move(graph: GameGraph, reported: Reported) -> Verdict | None:
    """Refute the first move that is no arc."""
    for vertex, move in {**(reported.sigma or {}), **(reported.tau or {})}.items():
        if move not in graph.successors[vertex]:
            name = graph.names[vertex]
            return Verdict(False, f"{name!r} has no arc to {graph.names[move]!r}", name, "illegal-move")
    return None


def reported_bounds(graph: GameGraph, reported: Reported) -> Enclosed:
    """Return a solution's bounds and strategies, with 0 and 1 where it gives no bound."""
    vertices, lower, upper = range(len(graph.kinds)), reported.lower or {}, reported.upper or {}
    sides = [lower.get(x, 0) for x in vertices], [upper.get(x, 1) for x in vertices]
    return Enclosed(*sides, reported.sigma, reported.tau)


def _bounds_verdict(game: ListedGame, reported: Reported, prove: Prover) -> Verdict:
    """Decide whether a solution's bounds are true, solving the game only if they do not prove themselves."""
    try:
        verify_bounds(game, reported_bounds(game.graph, reported))
    except FalseEvidence:
        return bounds_by_solving(game, reported, prove)
    return Verdict(True, "the bounds enclose the value, and any strategy secures its side")


def bounds_by_solving(game: ListedGame, reported: Reported, prove: Prover) -> Verdict:
    """Compare each bound with the exact value that its side's strategy secures. ``prove`` must be exact."""
    sides = ("lower", reported.lower, reported.sigma, "MAX"), ("upper", reported.upper, reported.tau, "MIN")
    for side, given, moves, player in sides:
        if not given:
            continue
        values = prove(game.restricted(moves or {})).lower
        for vertex, bound in given.items():
            if bound > values[vertex] if side == "lower" else bound < values[vertex]:
                name, under = game.graph.names[vertex], f" under {player}'s strategy" if moves else ""
                cause = f"is worth {show(values[vertex])}{under}, beyond its {side} bound of {show(bound)}"
                return Verdict(False, f"vertex {name!r} {cause}", name, "wrong-bound")
    return Verdict(True, "the bounds enclose the certified value, and any strategy secures its side")


def _exact_verdict(game: ListedGame, reported: Reported, prove: Prover) -> Verdict:
    """Decide whether a solution's values are exact, and its strategies optimal."""
    given, sigma, tau = reported.values, reported.sigma, reported.tau
    if given is not None and len(given) == game.game.size:
        verdict = check_values(game, [given[x] for x in range(len(given))], sigma, tau)
        if sigma is not None and verdict.condition == "poor-move":
            # A move that is best under optimal play need not improve on this strategy by itself.
            by_its_own_values = check_values(game, prove(game.restricted(sigma)).lower, sigma)
            if not by_its_own_values:
                return _blaming_the_strategy(by_its_own_values)
        return verdict
    values = prove(game if sigma is None else game.restricted(sigma)).lower
    if sigma is not None or tau is not None:
        verdict = check_values(game, values, sigma, tau)
        if not verdict:
            return _blaming_the_strategy(verdict)
    for vertex, value in (given or {}).items():
        if value != values[vertex]:
            name, off = game.graph.names[vertex], show(abs(value - values[vertex]))
            reason = f"vertex {name!r} is worth {show(values[vertex])}, not {show(value)} (off by {off})"
            return Verdict(False, reason, name, "wrong-value")
    return Verdict(True, "all that the solution gives agrees with the certified value of the game")


def _blaming_the_strategy(verdict: Verdict) -> Verdict:
    """Reword a refutation of MAX's strategy's own values: a broken equation is then the strategy's fault."""
    if verdict.condition != "not-locally-optimal":
        return verdict
    return replace(verdict, reason=f"MAX's strategy is {verdict.reason}", condition="poor-move")


def within_tolerance(
    game: ListedGame, reported: Reported, tolerance: Rational, provers: Sequence[Prover]
) -> Verdict:
    """Judge a solution's values and strategies by the first prover that can tell. The last must be exact."""
    verdicts = (_tolerance_verdict(game, reported, tolerance, prove) for prove in provers)
    return next(verdict for verdict in verdicts if verdict is not None)


_FINDINGS = {
    "error": "the worst value is off by {}",
    "max_loss": "MAX's strategy loses {} against optimal play",
    "min_loss": "MIN's strategy loses {} against optimal play",
}


def _tolerance_verdict(
    game: ListedGame, reported: Reported, tolerance: Rational, prove: Prover
) -> Verdict | None:
    """Return the verdict that one prover's bounds give, or None if they are too wide to tell."""
    names, values = game.graph.names, list(zip(*prove(game)[:2]))
    gaps: dict[str, dict[int, Bounds]] = {}
    if reported.values:
        gaps["error"] = {x: distance((value, value), values[x]) for x, value in reported.values.items()}
    for figure, moves in (("max_loss", reported.sigma), ("min_loss", reported.tau)):
        if moves is not None:
            secured = zip(*prove(game.restricted(moves))[:2])
            gaps[figure] = dict(enumerate(map(distance, secured, values)))
    worst: dict[str, tuple[int, Rational]] = {}
    outside: tuple[str, ...] = ()
    for figure, by_vertex in gaps.items():
        decided = worst_of(list(by_vertex.values()), tolerance)
        if decided is None:
            return None
        index, ends = decided
        worst[figure] = list(by_vertex)[index], cast(Rational, ends[index])
        if figure == "error":
            outside = tuple(names[x] for x, end in zip(by_vertex, ends) if end > tolerance)
    findings = []
    for figure, (vertex, gap) in worst.items():
        finding = _FINDINGS[figure].format(_gap_text(gap, gaps[figure][vertex], in_full=figure != "error"))
        findings.append(f"{finding}, at vertex {names[vertex]!r}" if gap else finding)
    vertex, largest = max(worst.values(), key=lambda entry: entry[1])
    valid, figures = bool(largest <= tolerance), {name: as_fraction(gap) for name, (_, gap) in worst.items()}
    return ToleranceVerdict(
        valid,
        f"{'within' if valid else 'outside'} the tolerance of {show(tolerance)}: {'; '.join(findings)}",
        names[vertex] if largest else None,
        None if valid else "tolerance",
        error=figures.get("error"),
        max_loss=figures.get("max_loss"),
        min_loss=figures.get("min_loss"),
        outside=outside,
    )


def _gap_text(gap: Rational, bounds: Bounds, in_full: bool) -> str:
    """Return a gap in words. Unless it is wanted ``in_full``, a long fraction is rounded."""
    if bounds[0] != bounds[1]:
        return bound_text(gap, bounds)
    return show(gap) if in_full or gap.denominator <= 10**6 else f"about {decimal(gap, 4):g}"
