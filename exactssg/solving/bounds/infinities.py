"""Where an expected reward is 0, or infinite, with the levels that prove it; and safe moves for MIN."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactssg.core.monitor import checkpoint
from exactssg.kernels.arrays import Array
from exactssg.solving.bounds.parts import rewards_of
from exactssg.solving.bounds.qualitative import Attractors, Mask
from proofs_check.kernel.measures import Measure
from proofs_check.kernel.numbers import is_infinite
from proofs_check.kernel.vectorized.graphs import ArrayGame


class Infinities(NamedTuple):
    where: Mask
    levels: Array
    ranks: Array  # within a level


def rewarded_choices(game: ArrayGame) -> Mask:
    """Return a mask of the choices with a positive reward."""
    rewards = rewards_of(game)
    return np.asarray(np.array([amount > 0 for amount in rewards.table])[rewards.codes])


def find_infinities(game: ArrayGame, measure: Measure, graph: Attractors, moves: Array) -> Infinities:
    """Peel off, again and again, a set in which MAX surely gets infinity, and all that may lead there.

    MAX's moves there, and MIN's elsewhere, go into ``moves``.
    """
    kinds = game.kinds
    found = Infinities(np.zeros(len(kinds), bool), np.zeros_like(kinds), np.zeros_like(kinds))
    core: NDArray[np.integer] = np.flatnonzero(
        (kinds >= 0) & np.array([*map(is_infinite, game.payoffs), False])[np.maximum(kinds, 0)]
    )
    intact, needs, level = graph.all_choices(), graph.needs(for_max=True), 0
    while measure is not Measure.DISCOUNTED:
        checkpoint("finding the infinite rewards")
        needs[core] = 0
        order, via = graph.order(core, needs, intact)
        drawn = order[len(core) :]
        found.where[order], found.levels[core] = True, level
        found.levels[drawn] = level + 1 + np.arange(len(drawn))
        graph.choose(moves, drawn[graph.is_max[drawn]], via[drawn[graph.is_max[drawn]]])
        level += len(order) + 1
        search = _never_ending if measure is Measure.TO_THE_END else _ever_earning
        if not len(core := search(game, graph, found, intact, moves)):
            break
    return found


def find_zeros(
    game: ArrayGame, is_signed: bool, graph: Attractors, infinite: Infinities, moves: Array
) -> Mask:
    """Where a total is 0, since MIN can keep play from every reward; or, if signed, since there is none."""
    kinds, first = game.kinds, game.first_choice[:-1]
    rewards, pays = rewards_of(game), np.array([*map(bool, game.payoffs), False])
    is_rewarded = np.array(list(map(bool, rewards.table)))[rewards.codes]
    is_open, ends = (
        (kinds < 0) & ~infinite.where,
        infinite.where | ((kinds >= 0) & pays[np.maximum(kinds, 0)]),
    )
    untouched = graph.all_choices()
    if is_signed:
        ends |= is_open & np.logical_or.reduceat(is_rewarded, first)
        is_open &= ~graph.attract(np.flatnonzero(ends), (~ends).astype(np.int32), untouched)[0]
        return np.asarray(is_open)
    is_open[graph.advance(is_open.copy(), untouched, is_rewarded, np.flatnonzero(ends))[0]] = False
    graph.choose_among(moves, is_open, untouched)
    return is_open


def _never_ending(game: ArrayGame, graph: Attractors, found: Infinities, intact: Mask, moves: Array) -> Array:
    """Where MAX can keep play from the sinks, unless MIN risks an infinity that has been found."""
    untouched, sinks = intact.copy(), np.flatnonzero((game.kinds >= 0) & ~found.where)
    ending, via = graph.attract(sinks, graph.needs(for_max=False) * ~found.where, untouched)
    endless, safe = ~ending & ~found.where, np.flatnonzero(ending & ~graph.is_max & (game.kinds < 0))
    graph.choose(moves, safe, via[safe])
    graph.choose_among(moves, endless & graph.is_max, untouched)
    return np.flatnonzero(endless).astype(np.int32)


def _ever_earning(game: ArrayGame, graph: Attractors, found: Infinities, intact: Mask, moves: Array) -> Array:
    """Where MAX earns again and again, almost surely, unless MIN risks an infinity found before."""
    rewarded, staying = rewarded_choices(game), intact.copy()
    alive, escapes = ~found.where, graph.needs(for_max=False) * ~found.where
    dying = np.flatnonzero(alive & (game.kinds >= 0))
    while True:
        checkpoint()
        escapes[dying] = 0
        order, via = graph.order(dying, escapes, staying)
        alive[order], drawn = False, order[len(dying) :]
        graph.choose(moves, drawn[~graph.is_max[drawn]], via[drawn[~graph.is_max[drawn]]])
        idle = staying.copy()
        order, via = graph.advance(alive, idle, rewarded)
        is_dying = alive.copy()
        is_dying[order] = False
        if not len(dying := np.flatnonzero(is_dying)):
            found.ranks[order] = np.arange(len(order))
            graph.choose(moves, order[graph.is_max[order]], via[order[graph.is_max[order]]])
            return order
        graph.choose_among(moves, is_dying & ~graph.is_max, idle)
