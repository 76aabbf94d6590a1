"""Find by graph analysis where an expected total reward is infinite, and where it is 0.

The searches also give the levels and ranks that prove the infinite values, and moves with which MIN keeps the
other values finite.
"""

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
    """The vertices whose value is infinite, with the columns of a certificate that prove it."""

    where: Mask  # by vertex: its value is infinite
    levels: Array  # by vertex: the order in which the infinite values were found
    ranks: Array  # by vertex: the order within a level


def rewarded_choices(game: ArrayGame) -> Mask:
    """Return a mask of the choices with a positive reward."""
    rewards = rewards_of(game)
    return np.asarray(np.array([amount > 0 for amount in rewards.table])[rewards.codes])


def find_infinities(game: ArrayGame, measure: Measure, graph: Attractors, moves: Array) -> Infinities:
    """Return the vertices whose expected reward is infinite.

    Each round finds a set in which MAX surely gets infinity, and adds every vertex from which she can reach
    it with positive probability. MAX's moves at those vertices, and MIN's moves elsewhere, are written into
    ``moves``.
    """
    kinds = game.kinds
    found = Infinities(np.zeros(len(kinds), bool), np.zeros_like(kinds), np.zeros_like(kinds))
    seeds: NDArray[np.integer] = np.flatnonzero(
        (kinds >= 0) & np.array([*map(is_infinite, game.payoffs), False])[np.maximum(kinds, 0)]
    )
    usable, needed, level = graph.all_choices(), graph.choices_needed(for_max=True), 0
    while measure is not Measure.DISCOUNTED:
        checkpoint("finding the infinite rewards")
        needed[seeds] = 0
        order, via = graph.attractor_order(seeds, needed, usable)
        attracted = order[len(seeds) :]
        found.where[order], found.levels[seeds] = True, level
        found.levels[attracted] = level + 1 + np.arange(len(attracted))
        graph.choose(moves, attracted[graph.is_max[attracted]], via[attracted[graph.is_max[attracted]]])
        level += len(order) + 1
        search = _never_ending if measure is Measure.TO_THE_END else _ever_earning
        seeds = search(game, graph, found, usable, moves)
        if not len(seeds):
            break
    return found


def find_zeros(
    game: ArrayGame, is_signed: bool, graph: Attractors, infinite: Infinities, moves: Array
) -> Mask:
    """Return a mask of the vertices, other than sinks, whose expected total is 0 by the graph alone.

    Without negative rewards, they are those where MIN can keep play from every reward, and his moves there
    are written into ``moves``. If ``is_signed``, they are those from which no reward can be reached.
    """
    kinds, first = game.kinds, game.first_choice[:-1]
    rewards, pays = rewards_of(game), np.array([*map(bool, game.payoffs), False])
    is_rewarded = np.array(list(map(bool, rewards.table)))[rewards.codes]
    is_zero = (kinds < 0) & ~infinite.where
    ends = infinite.where | ((kinds >= 0) & pays[np.maximum(kinds, 0)])
    avoiding = graph.all_choices()
    if is_signed:
        ends |= is_zero & np.logical_or.reduceat(is_rewarded, first)
        is_zero &= ~graph.attractor(np.flatnonzero(ends), (~ends).astype(np.int32), avoiding)[0]
        return np.asarray(is_zero)
    positive, _ = graph.reward_attractor_order(is_zero.copy(), avoiding, is_rewarded, np.flatnonzero(ends))
    is_zero[positive] = False
    graph.choose_among(moves, is_zero, avoiding)
    return is_zero


def _never_ending(game: ArrayGame, graph: Attractors, found: Infinities, usable: Mask, moves: Array) -> Array:
    """Return the vertices where MAX can keep play from the sinks, unless MIN risks a known infinity.

    ``usable`` is a mask of the choices that cannot lead to a known infinity. MAX's moves at the result, and
    MIN's moves towards the sinks, are written into ``moves``.
    """
    avoiding, sinks = usable.copy(), np.flatnonzero((game.kinds >= 0) & ~found.where)
    ending, via = graph.attractor(sinks, graph.choices_needed(for_max=False) * ~found.where, avoiding)
    endless, safe = ~ending & ~found.where, np.flatnonzero(ending & ~graph.is_max & (game.kinds < 0))
    graph.choose(moves, safe, via[safe])
    graph.choose_among(moves, endless & graph.is_max, avoiding)
    return np.flatnonzero(endless).astype(np.int32)


def _ever_earning(game: ArrayGame, graph: Attractors, found: Infinities, usable: Mask, moves: Array) -> Array:
    """Return the vertices where MAX almost surely earns for ever, unless MIN risks a known infinity.

    This is the usual fixed point for an almost-sure Büchi objective. ``usable`` is a mask of the choices that
    cannot lead to a known infinity. The moves of both players are written into ``moves``, and the ranks into
    ``found``.
    """
    rewarded, staying = rewarded_choices(game), usable.copy()
    is_candidate, escapes = ~found.where, graph.choices_needed(for_max=False) * ~found.where
    removed = np.flatnonzero(is_candidate & (game.kinds >= 0))
    while True:
        checkpoint()
        escapes[removed] = 0
        order, via = graph.attractor_order(removed, escapes, staying)
        is_candidate[order], attracted = False, order[len(removed) :]
        graph.choose(moves, attracted[~graph.is_max[attracted]], via[attracted[~graph.is_max[attracted]]])
        idle = staying.copy()
        order, via = graph.reward_attractor_order(is_candidate, idle, rewarded)
        is_removed = is_candidate.copy()
        is_removed[order] = False
        removed = np.flatnonzero(is_removed)
        if not len(removed):
            found.ranks[order] = np.arange(len(order))
            graph.choose(moves, order[graph.is_max[order]], via[order[graph.is_max[order]]])
            return order
        graph.choose_among(moves, is_removed & ~graph.is_max, idle)
