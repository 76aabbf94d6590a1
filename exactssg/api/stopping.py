"""To Condon's stopping game, and back."""

import time
from collections.abc import Mapping

from flint import fmpq

from exactssg.api.solving import require_optimal
from exactssg.core.arena import MIN, best_of
from exactssg.core.errors import InputError
from exactssg.core.game import Game, Number
from exactssg.core.solution import Positional, Solution
from exactssg.solving.exact.graph import Predecessors
from exactssg.solving.exact.orders import live_moves
from exactssg.solving.reductions.stopping import recovered, stopping_game
from proofs_check.errors import quote
from proofs_check.reading.rationals import parse_rational
from proofs_check.rules.exact_values import check


def to_stopping(game: Game, *, fair_coins: bool = False) -> Game:
    """A game that ends whatever the players do, with values so close that ``from_stopping`` recovers them.

    Each vertex gets a coin before it that all but never ends the game, or a chain of ``fair_coins``.
    """
    return stopping_game(game, fair_coins)


def from_stopping(game: Game, solution: Solution | Mapping[str, Number]) -> Solution:
    """The certified solution of ``game``, from a solution of ``to_stopping(game)`` or from its values."""
    began, arena = time.perf_counter(), game.internal.arena
    given = solution.values if isinstance(solution, Solution) else solution
    if (missing := next((x for x in game if x not in given), None)) is not None:
        raise InputError(f"there is no value for {quote(missing)}")
    values = recovered(arena, (parse_rational(given[x], fmpq) for x in game))
    if not (verdict := check(game.internal.for_judge, values)):
        raise InputError(f"these do not round to the game's values: {verdict.reason}")
    choices = arena.first_choices()
    for x, move in live_moves(arena, Predecessors(arena.successors), values).items():
        choices[x] = move
    for x in arena.owned_by(MIN):
        choices[x] = best_of(choices[x], arena.successors[x], values, False)
    require_optimal(game, "the stopping game", values, choices)
    how = (solution.algorithm, solution.evaluations) if isinstance(solution, Solution) else ("rounding", 0)
    seconds = time.perf_counter() - began + getattr(solution, "seconds", 0)
    return Solution(game, *how, seconds, Positional(values, choices))
