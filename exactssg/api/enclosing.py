"""Enclose a game's values, and have the judge accept the bounds before anyone sees them."""

import time
from fractions import Fraction

from exactssg.core.arena import bulk_allocation
from exactssg.core.enclosure import Enclosure
from exactssg.core.errors import InputError
from exactssg.core.game import Game, Number, require_game
from exactssg.core.monitor import deadline_after
from proofs_check.errors import located
from proofs_check.reading.rationals import parse_rational


def enclose(game: Game, precision: Number, *, time_limit: float | None = None) -> Enclosure:
    """Certified bounds on every value, at most ``precision`` apart, and strategies that secure them.

    Where 18 decimal places do not reach the precision, it solves exactly. Raises ``Undecided`` after
    ``time_limit`` seconds.
    """
    from exactssg.solving.bounds.games import enclose_flat

    require_game(game, "enclose")
    began, allowed = time.perf_counter(), read_precision(precision)
    with deadline_after(time_limit), bulk_allocation():
        sides = enclose_flat(game.internal.flat, game.internal.names, allowed)
    return Enclosure(game, allowed, time.perf_counter() - began, sides)


def read_precision(precision: Number) -> Fraction:
    with located(place="precision"):
        if (allowed := Fraction(parse_rational(precision))) < 0:
            raise InputError("it cannot be negative")
    return allowed
