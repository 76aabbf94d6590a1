"""Condon's transformation to a stopping game (The Complexity of Stochastic Games, 1992).

Each move to a vertex other than a sink first passes a *gate*: a random vertex that ends the game, with payoff
0, with probability 2^-m. Let n be the number of vertices, Q the bound of ``denominator_bound``, and D the
common denominator of the payoffs. Play is decided within n Q steps on average, so the gates lower the value
of any pair of strategies by at most n Q 2^-m. A value times D has a denominator of at most Q. So if
2^m > 4 n D Q³, rounding recovers the values, and optimal strategies stay optimal.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from flint import fmpq

from exactssg.core.arena import RANDOM, SINK, Arena, Values
from exactssg.core.denominators import common_denominator, denominator_bound, nearest_fraction
from exactssg.core.errors import InputError
from exactssg.core.game import Game, from_rows, to_rows
from exactssg.core.validation import Row
from exactssg.solving.reductions.naming import unused_prefix

_MOST_COINS = 5_000_000


def stopping_game(game: Game, fair_coins: bool) -> Game:
    """Return a stopping game from whose solution that of ``game`` can be recovered.

    The original vertices come first, and keep their names. With ``fair_coins``, each gate is a chain of
    fair coins instead of one biased coin.
    """
    payoff_denominator, bound = _denominators(game.internal.arena)
    bits = (4 * len(game) * payoff_denominator * bound**3).bit_length()
    prefix = unused_prefix(game)
    stop = f"{prefix}stop"
    gates = {x: f"{prefix}to {x}" for x in game if game.kind(x) != SINK}
    if fair_coins and bits * len(gates) > _MOST_COINS:
        raise InputError(f"that takes {bits * len(gates):,} fair coins, and the limit is {_MOST_COINS:,}")

    def rows() -> Iterator[Row]:
        """Yield the original vertices, then the gates, and then the new sink."""
        for name, kind, content in to_rows(game):
            if kind == SINK:
                yield name, kind, content
            elif kind == RANDOM:
                yield name, kind, {gates.get(y, y): p for y, p in content.items()}
            else:
                yield name, kind, [gates.get(y, y) for y in content]
        for x, gate in gates.items():
            if fair_coins:  # the game ends if all of them show tails
                chain = [gate, *(f"{prefix}{toss} to {x}" for toss in range(2, bits + 1)), stop]
                yield from ((coin, RANDOM, [x, tails]) for coin, tails in pairwise(chain))
            else:
                yield gate, RANDOM, {x: 1 - fmpq(1, 2**bits), stop: fmpq(1, 2**bits)}
        yield stop, SINK, 0

    return from_rows(list(rows()))


def recovered(arena: Arena, values: Iterable[fmpq]) -> Values:
    """Return the original game's values, by rounding those of the same vertices in its stopping game."""
    payoff_denominator, bound = _denominators(arena)
    return [nearest_fraction(value * payoff_denominator, bound) / payoff_denominator for value in values]


def _denominators(arena: Arena) -> tuple[int, int]:
    """Return D, the common denominator of the payoffs, and Q, the bound on those of probabilities."""
    payoff_denominator = common_denominator(arena.weights[x][0] for x in arena.owned_by(SINK))
    return payoff_denominator, denominator_bound(arena.weights[x] for x in arena.owned_by(RANDOM))
