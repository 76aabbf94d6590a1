"""Condon's transformation to a stopping game (The Complexity of Stochastic Games, 1992).

Each move to a vertex other than a sink ends the game, with nothing, with probability 2^-m. For Q as in
``chance_bound``, play is decided within n Q steps on average, so two strategies lose at most n Q 2^-m of
their value. Times the payoffs' denominator D, values are fractions over at most Q. With 2^m > 4 n D Q³,
rounding recovers them, and optimal strategies stay optimal.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from flint import fmpq

from exactssg.core.arena import RANDOM, SINK, Arena, Values
from exactssg.core.denominators import chance_bound, common_denominator, nearest
from exactssg.core.errors import InputError
from exactssg.core.game import Game, from_rows, to_rows
from exactssg.core.validation import Row
from exactssg.solving.reductions.naming import unused_mark

_MOST_COINS = 5_000_000


def stopping_game(game: Game, fair_coins: bool) -> Game:
    """The game's own vertices come first, with their names."""
    (unit, most), mark = _denominators(game.internal.arena), unused_mark(game)
    bits, lost = (4 * len(game) * unit * most**3).bit_length(), f"{mark}stop"
    gates = {x: f"{mark}to {x}" for x in game if game.kind(x) != SINK}
    if fair_coins and bits * len(gates) > _MOST_COINS:
        raise InputError(f"that takes {bits * len(gates):,} fair coins, and the limit is {_MOST_COINS:,}")

    def rows() -> Iterator[Row]:
        for name, kind, to in to_rows(game):
            if kind == RANDOM:
                yield name, kind, {gates.get(y, y): share for y, share in to.items()}
            else:
                yield name, kind, to if kind == SINK else [gates.get(y, y) for y in to]
        for x, gate in gates.items():
            if fair_coins:  # the game ends if all of them show tails
                chain = [gate, *(f"{mark}{toss} to {x}" for toss in range(2, bits + 1)), lost]
                yield from ((coin, RANDOM, [x, tails]) for coin, tails in pairwise(chain))
            else:
                yield gate, RANDOM, {x: 1 - fmpq(1, 2**bits), lost: fmpq(1, 2**bits)}
        yield lost, SINK, 0

    return from_rows(list(rows()))


def recovered(arena: Arena, values: Iterable[fmpq]) -> Values:
    """A game's values, from those of its own vertices in its stopping game."""
    unit, most = _denominators(arena)
    return [nearest(value * unit, most) / unit for value in values]


def _denominators(arena: Arena) -> tuple[int, int]:
    unit = common_denominator(arena.weights[x][0] for x in arena.owned_by(SINK))
    return unit, chance_bound(arena.weights[x] for x in arena.owned_by(RANDOM))
