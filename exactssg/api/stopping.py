"""To Condon's stopping game, and back."""

import time
from collections.abc import Mapping

from flint import fmpq

from exactssg.api.solving import verify_optimum
from exactssg.core.arena import MIN, best_of
from exactssg.core.errors import InputError, refusals
from exactssg.core.game import Game, Number
from exactssg.core.solution import Solution
from exactssg.core.verified import VerifiedGame
from exactssg.solving.exact.graph import Predecessors
from exactssg.solving.exact.orders import live_moves
from exactssg.solving.reductions.stopping import recovered, stopping_game
from proofs_check.errors import quote
from proofs_check.reading.rationals import parse_rational
from proofs_check.verdicts.simple_games import check_values


def to_stopping(game: Game, *, fair_coins: bool = False) -> Game:
    """Return a game that ends whatever the players do.

    ``from_stopping`` recovers the values of the given game from those of the new one.

    Args:
        game: A simple stochastic game. Each vertex gets a coin before it that all but never ends play.
        fair_coins: Use a chain of fair coins in place of each such coin.

    >>> import exactssg as ssg
    >>> ssg.is_stopping(ssg.to_stopping(ssg.Game(max={"x": ["x", "win"]}, sinks={"win": 1})))
    True
    """
    return stopping_game(game, fair_coins)


@refusals()
def from_stopping(game: Game, solution: Solution | Mapping[str, Number]) -> Solution:
    """Return the certified solution of a game, recovered from that of its stopping game.

    Args:
        game: The original game.
        solution: A solution of ``to_stopping(game)``, or that game's values.

    >>> import exactssg as ssg
    >>> game = ssg.example("figure-3")
    >>> ssg.from_stopping(game, ssg.solve(ssg.to_stopping(game))).values["x1"]
    Fraction(4, 7)
    """
    began, arena = time.perf_counter(), game.internal.arena
    given = solution.values if isinstance(solution, Solution) else solution
    if (missing := next((x for x in game if x not in given), None)) is not None:
        raise InputError(f"there is no value for {quote(missing)}")
    values = recovered(arena, (parse_rational(given[x], fmpq) for x in game))
    if not (verdict := check_values(game.internal.listed, values)):
        raise InputError(f"these do not round to the game's values: {verdict.reason}")
    choices = arena.first_choices()
    for x, move in live_moves(arena, Predecessors(arena.successors), values).items():
        choices[x] = move
    for x in arena.owned_by(MIN):
        choices[x] = best_of(choices[x], arena.successors[x], values, False)
    verified = verify_optimum(game, "the stopping game", values, choices)
    how = (solution.algorithm, solution.evaluations) if isinstance(solution, Solution) else ("rounding", 0)
    seconds = time.perf_counter() - began + getattr(solution, "seconds", 0)
    return Solution(game, *how, seconds, VerifiedGame(verified))
