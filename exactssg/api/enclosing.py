"""Enclose a game's values, and have the bounds verified before anyone sees them."""

import time
from fractions import Fraction

from exactssg.core.arena import bulk_allocation
from exactssg.core.enclosure import Enclosure
from exactssg.core.errors import InputError, refusals
from exactssg.core.game import Game, Number, require_game
from exactssg.core.monitor import Proved, checkpoint, deadline_after, having_proved
from exactssg.core.verified import VerifiedGame
from exactssg.solving.exact.best_response import Engine, by_policy_iteration
from proofs_check.errors import located, quote
from proofs_check.frontends.games.listed import REACHABILITY
from proofs_check.kernel.verify import Verified, verify
from proofs_check.reading.rationals import as_fraction, parse_rational


def enclose(game: Game, precision: Number, *, time_limit: float | None = None) -> Enclosure:
    """Return certified bounds on every value, and strategies that secure them.

    Args:
        game: A simple stochastic game.
        precision: How far apart the bounds may be. Where 18 decimal places do not reach it, they are exact.
        time_limit: Seconds, after which it raises ``Undecided``.

    >>> import exactssg as ssg
    >>> bounds = ssg.enclose(ssg.example("figure-3"), "1e-9")
    >>> float(bounds.upper["x1"] - bounds.lower["x1"]) <= 1e-9
    True
    """
    require_game(game, "enclose")
    began, allowed = time.perf_counter(), read_precision(precision)
    with deadline_after(time_limit), bulk_allocation():
        verified, _ = verify_through_bounds(game, allowed)
    return Enclosure(game, allowed, time.perf_counter() - began, VerifiedGame(verified))


@refusals()
def verify_through_bounds(
    game: Game, precision: Fraction, engine: Engine = by_policy_iteration
) -> tuple[Verified, int]:
    """Bound a game, solve exactly where that is too wide, and return the verified result and the evaluations.

    The first bounds are verified before the exact work starts, so that running out of time can report them.
    """
    from exactssg.solving.simple_games import LargeGameSolver

    flat, evaluations = game.internal.flat, 0
    solver = LargeGameSolver(flat)
    vertex = solver.open_vertex(precision)
    if vertex is not None:
        bounds = verify(flat, REACHABILITY, solver.certificate(), checkpoint).certificate.bounds
        lower, upper = (as_fraction(side[vertex]) for side in bounds)  # type: ignore[arg-type]
        del bounds
        with having_proved(Proved(f"vertex {quote(game.internal.names[vertex])}", lower, upper)):
            evaluations = solver.narrow(precision, engine)
    certificate = solver.certificate() if precision else solver.exact_certificate()
    return verify(flat, REACHABILITY, certificate, checkpoint), evaluations


def read_precision(precision: Number) -> Fraction:
    """Return a user's precision as a fraction. Raise ``InputError`` if it is no number, or is negative."""
    with located(place="precision"):
        allowed = Fraction(parse_rational(precision))
        if allowed < 0:
            raise InputError("it cannot be negative")
    return allowed
