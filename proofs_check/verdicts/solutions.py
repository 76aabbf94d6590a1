"""Judge a solution that may be incomplete or approximate.

What the solution leaves out comes from a solver, which is not trusted: each vector that it
supplies passes the certificate check before it is used.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from proofs_check.digits import decimal, show
from proofs_check.errors import FalseEvidence
from proofs_check.frontends.games.graph import GameGraph, restrict
from proofs_check.frontends.games.solutions import PARTS, SIDES, Reported
from proofs_check.kernel.numbers import Rational
from proofs_check.reading.rationals import as_fraction
from proofs_check.rules.exact_values import check
from proofs_check.verdict import Verdict
from proofs_check.verdicts.bounds import Enclosed, check_bounds
from proofs_check.verdicts.gaps import Bounds, bound, distance, worst_of

Solver = Callable[[GameGraph], Sequence[Rational]]
Encloser = Callable[[GameGraph], Enclosed]


@dataclass(frozen=True)
class ToleranceVerdict(Verdict):
    """The worst error of the values, and each strategy's worst loss against optimal play.

    Where the reason says "at most" or "at least", they are that bound.
    """

    error: Fraction | float | None = None  # an expected reward may be off by math.inf
    max_loss: Fraction | float | None = None
    min_loss: Fraction | float | None = None
    outside: tuple[str, ...] = ()  # the vertices whose value misses the tolerance


def judge(game: GameGraph, reported: Reported, solve: Solver) -> Verdict:
    """Is all that the solution says exactly true?"""
    return covering(
        game, reported, lambda: _bounds(game, reported, solve), lambda rest: _exactly(game, rest, solve)
    )


def judge_within(
    game: GameGraph, reported: Reported, tolerance: Rational, solve: Solver, enclose: Encloser | None = None
) -> Verdict:
    """Is each value, and what each strategy secures, within ``tolerance`` of the game's value?

    Given ``enclose``, exact values are sought only if bounds cannot tell.
    """
    return covering(
        game,
        reported,
        lambda: _bounds(game, reported, solve),
        lambda rest: within_tolerance(game, rest, tolerance, solve, enclose),
    )


def within_tolerance(
    game: GameGraph, reported: Reported, tolerance: Rational, solve: Solver, enclose: Encloser | None
) -> Verdict:
    """Of the values and strategies alone."""

    def exactly(part: GameGraph) -> Enclosed:
        return Enclosed(values := _certified(part, solve), values)

    def bounded(part: GameGraph) -> Enclosed:
        assert enclose is not None
        if not (verdict := check_bounds(part, found := enclose(part))):
            raise FalseEvidence(f"the solver's own bounds were refused: {verdict.reason}")
        return found

    ways = (bounded, exactly) if enclose else (exactly,)
    verdicts = (_within(game, reported, tolerance, way) for way in ways)
    return next(verdict for verdict in verdicts if verdict is not None)


def covering(
    game: GameGraph,
    reported: Reported,
    of_bounds: Callable[[], Verdict],
    of_rest: Callable[[Reported], Verdict],
) -> Verdict:
    """Beside bounds and without values, a strategy claims to secure its side, and not to be optimal."""
    contents = zip((*PARTS, *SIDES), (*reported[:3], reported.lower, reported.upper))
    judged = tuple(part for part, content in contents if content is not None)
    verdict = _illegal_move(game, reported)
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


def reported_bounds(game: GameGraph, reported: Reported) -> Enclosed:
    vertices, lower, upper = range(len(game.kinds)), reported.lower or {}, reported.upper or {}
    sides = [lower.get(x, 0) for x in vertices], [upper.get(x, 1) for x in vertices]
    return Enclosed(*sides, reported.sigma, reported.tau)


def _bounds(game: GameGraph, reported: Reported, solve: Solver) -> Verdict:
    if check_bounds(game, reported_bounds(game, reported)):
        return Verdict(True, "the bounds enclose the value, and any strategy secures its side")
    return bounds_by_solving(game, reported, solve)


def bounds_by_solving(game: GameGraph, reported: Reported, solve: Solver) -> Verdict:
    """Bounds that are true need not prove themselves."""
    lower, upper = reported.lower or {}, reported.upper or {}
    for given, moves, player in ((lower, reported.sigma, "MAX"), (upper, reported.tau, "MIN")):
        values = _certified(restrict(game, moves or {}), solve) if given else ()
        for x, end in given.items():
            if end > values[x] if player == "MAX" else end < values[x]:
                under, side = f" under {player}'s strategy" * bool(moves), SIDES[player == "MIN"]
                cause = f"is worth {show(values[x])}{under}, beyond its {side} bound of {show(end)}"
                return Verdict(False, f"vertex {game.names[x]!r} {cause}", game.names[x], "wrong-bound")
    return Verdict(True, "the bounds enclose the certified value, and any strategy secures its side")


def _exactly(game: GameGraph, reported: Reported, solve: Solver) -> Verdict:
    given, sigma, tau = reported[:3]
    if given is not None and len(given) == len(game.kinds):
        verdict = check(game, [given[x] for x in range(len(given))], sigma, tau)
        if sigma is not None and verdict.condition == "poor-move":
            # A move that is best under optimal play need not improve on this strategy by itself.
            own = check(game, _certified(restrict(game, sigma), solve), sigma)
            verdict = verdict if own else _blame_strategy(own)
        return verdict
    values = _certified(game if sigma is None else restrict(game, sigma), solve)
    verdict = check(game, values, sigma, tau)
    if not verdict:
        return _blame_strategy(verdict)
    for vertex, value in (given or {}).items():
        if value != values[vertex]:
            name, off = game.names[vertex], show(abs(value - values[vertex]))
            reason = f"vertex {name!r} is worth {show(values[vertex])}, not {show(value)} (off by {off})"
            return Verdict(False, reason, name, "wrong-value")
    return Verdict(True, "all that the solution gives agrees with the certified value of the game")


def _within(game: GameGraph, reported: Reported, tolerance: Rational, enclose: Encloser) -> Verdict | None:
    """None if the bounds are too wide to tell."""
    values, gaps = list(zip(*enclose(game)[:2])), {}
    if reported.values:
        gaps["error"] = {x: distance((value, value), values[x]) for x, value in reported.values.items()}
    for field, moves in (("max_loss", reported.sigma), ("min_loss", reported.tau)):
        if moves is not None:
            secured = zip(*enclose(restrict(game, moves))[:2])
            gaps[field] = dict(enumerate(map(distance, secured, values)))
    worst, outside = {}, tuple[str, ...]()
    for field, own in gaps.items():
        if (decided := worst_of(list(own.values()), tolerance)) is None:
            return None
        place, ends = decided
        worst[field] = list(own)[place], ends[place]
        if field == "error":
            outside = tuple(game.names[x] for x, end in zip(own, ends) if end > tolerance)
    vertex, largest = max(worst.values(), key=lambda entry: entry[1])
    valid = bool(largest <= tolerance)
    findings = [
        _FINDINGS[field].format(_gap(gap, gaps[field][x], in_full=field != "error"))
        + (f", at vertex {game.names[x]!r}" if gap else "")
        for field, (x, gap) in worst.items()
    ]
    figures = {field: as_fraction(gap) for field, (_, gap) in worst.items()}
    return ToleranceVerdict(
        valid,
        f"{'within' if valid else 'outside'} the tolerance of {show(tolerance)}: {'; '.join(findings)}",
        game.names[vertex] if largest else None,
        None if valid else "tolerance",
        error=figures.get("error"),
        max_loss=figures.get("max_loss"),
        min_loss=figures.get("min_loss"),
        outside=outside,
    )


_FINDINGS = {
    "error": "the worst value is off by {}",
    "max_loss": "MAX's strategy loses {} against optimal play",
    "min_loss": "MIN's strategy loses {} against optimal play",
}


def _gap(gap: Rational, bounds: Bounds, in_full: bool) -> str:
    """The error of a rounded value is a long fraction that tells a reader little."""
    if bounds[0] != bounds[1]:
        return bound(gap, bounds)
    return show(gap) if in_full or gap.denominator <= 10**6 else f"about {decimal(gap, 4):g}"


def _certified(game: GameGraph, solve: Solver) -> Sequence[Rational]:
    values = solve(game)
    verdict = check(game, values)
    if not verdict:
        raise FalseEvidence(f"the solver's own answer was refused: {verdict.reason}")
    return values


def _illegal_move(game: GameGraph, reported: Reported) -> Verdict | None:
    for vertex, move in {**(reported.sigma or {}), **(reported.tau or {})}.items():
        if move not in game.successors[vertex]:
            name = game.names[vertex]
            return Verdict(False, f"{name!r} has no arc to {game.names[move]!r}", name, "illegal-move")
    return None


def _blame_strategy(verdict: Verdict) -> Verdict:
    """The values were the strategy's own, so a broken equation is the strategy's fault."""
    if verdict.condition != "not-locally-optimal":
        return verdict
    return replace(verdict, reason=f"MAX's strategy is {verdict.reason}", condition="poor-move")
