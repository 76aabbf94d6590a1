"""Qualitative analysis of a game: attractors, the vertices of value 0 and 1, and ranks for a certificate.

A player's *attractor* of a set is where she can make play reach that set with positive probability. It grows
backwards from the set. One of her vertices joins once one of its choices may lead into it, and any other
vertex joins once all its choices may.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from exactssg.core.monitor import checkpoint
from exactssg.kernels.arrays import Array
from exactssg.kernels.attractors import Reverse
from proofs_check.kernel.game import MAX
from proofs_check.kernel.vectorized.graphs import ArrayGame

Mask = NDArray[np.bool_]

# Limits on the search for the value 1. A round takes linear time, but a game may need as many rounds as it
# has vertices. If the search is cut off, the sweeps bound those vertices like any other.
_LEAST_ROUNDS = 24  # so many rounds are always allowed
_VERTEX_ROUNDS = 10**7  # and more, while rounds times vertices stay below this


class Attractors:
    """The attractor computations on one game, which share its reversed graph."""

    def __init__(self, game: ArrayGame) -> None:
        self._game, self.is_max = game, game.kinds == MAX
        self._degrees = np.diff(game.first_choice)

    @cached_property
    def _reverse(self) -> Reverse:
        """The reversed graph, which is built when it is first needed."""
        return Reverse(*(array.data for array in self._game[:4]))

    def zeros_and_ones(self, moves: Array) -> tuple[Mask, Mask]:
        """Return masks of the vertices of value 0 and of value 1, in a game whose sinks pay from 0 to 1.

        The second mask is empty if the search takes too many rounds. Optimal moves at the vertices in both
        are written into ``moves``.
        """
        game = self._game
        sinks = np.flatnonzero(game.kinds >= 0)
        pays = np.array([bool(payoff) for payoff in game.payoffs], bool)[game.kinds[sinks]]
        pays_one = np.array([payoff == 1 for payoff in game.payoffs], bool)[game.kinds[sinks]]
        avoiding = self.all_choices()
        can_win, via = self.attractor(sinks[pays], self.choices_needed(for_max=True), avoiding)
        zeros = ~can_win
        self.choose_among(moves, zeros, avoiding)
        safe, lost, escapes = self.all_choices(), np.zeros_like(zeros), self.choices_needed(for_max=False)
        for number in range(max(_LEAST_ROUNDS, _VERTEX_ROUNDS // len(zeros))):
            checkpoint("finding the sure wins")
            if number or (pays != pays_one).any():
                can_win, via = self.attractor(
                    sinks[pays_one], self.choices_needed(for_max=True) * ~lost, safe.copy()
                )
            newly_lost = ~(can_win | lost)
            escapes[newly_lost] = 0
            if not newly_lost.any():
                winners = np.flatnonzero(can_win & self.is_max)
                self.choose(moves, winners, via[winners])
                return zeros, can_win
            lost |= self.attractor(np.flatnonzero(newly_lost), escapes, safe)[0]
            if lost.all():
                break
        return zeros, np.zeros_like(zeros)

    def ranks(self, ends: Mask, moves: Array, for_max: bool = True, rewarded: Mask | None = None) -> Array:
        """Return a rank for each vertex, such that play can always step to a lower one until it ends.

        Play ends at the sinks and in the mask ``ends``. One player follows ``moves``: MAX if ``for_max``, and
        otherwise MIN. The other may take any choice. A choice in the mask ``rewarded`` need not lower the
        rank.
        """
        follows_moves = self.is_max == for_max
        usable = np.repeat(~follows_moves, self._degrees)
        usable[(self._game.first_choice[:-1] + moves)[follows_moves]] = True
        ends = ends | (self._game.kinds >= 0)
        if rewarded is None:
            order = self.attractor_order(np.flatnonzero(ends), self.choices_needed(for_max) * ~ends, usable)[
                0
            ]
        else:
            order = self.reward_attractor_order(~ends, usable, rewarded, np.flatnonzero(ends))[0]
        ranks = np.full_like(moves, len(moves))
        ranks[order] = np.arange(len(order), dtype=np.int32)
        return ranks

    def reward_attractor_order(
        self, among: Mask, usable: Mask, rewarded: Mask, ends: NDArray[np.integer] | None = None
    ) -> tuple[Array, Array]:
        """Return the vertices in MAX's attractor of the ``rewarded`` choices and ``ends``, in order.

        Only vertices in the mask ``among`` join, and only ``usable`` choices count. The second result, and
        the change to ``usable``, are as in ``attractor_order``.
        """
        first, owners = self._game.first_choice[:-1], np.asarray(self._reverse.owners)
        seeds = np.flatnonzero(usable & rewarded)
        needed = np.where(self.is_max, np.int32(1), np.add.reduceat(usable, first, dtype=np.int32))
        needed -= np.add.reduceat(usable & rewarded, first, dtype=np.int32)
        usable[seeds], start = False, np.flatnonzero(among & (needed <= 0))
        order, via = self.attractor_order(
            start if ends is None else np.concatenate([ends, start]), needed * among, usable
        )
        via[owners[seeds]] = np.where(self.is_max[owners[seeds]], seeds, via[owners[seeds]])
        return order, via

    def choose_among(self, moves: Array, vertices: Mask, allowed: Mask) -> None:
        """Set the move of each vertex in the mask ``vertices`` to an ``allowed`` choice, if it has one."""
        choices = np.flatnonzero(allowed)
        owners = np.asarray(self._reverse.owners)[choices]
        self.choose(moves, owners[vertices[owners]], choices[vertices[owners]])

    def all_choices(self) -> Mask:
        """Return a new mask that includes every choice."""
        return np.ones(len(self._game.first_branch) - 1, bool)

    def choices_needed(self, for_max: bool) -> Array:
        """Return how many of each vertex's choices must lead into a player's attractor for it to join.

        That is one at that player's vertices, and all at the others.
        """
        return np.where(self.is_max == for_max, np.int32(1), self._degrees)

    def choose(self, moves: Array, vertices: NDArray[np.integer], choices: NDArray[np.integer]) -> None:
        """Set the moves of some vertices to these choices. A move counts from its vertex's first choice."""
        moves[vertices] = choices - self._game.first_choice[vertices]

    def attractor(self, start: NDArray[np.integer], needed: Array, usable: Mask) -> tuple[Mask, Array]:
        """Return a mask of the attractor of ``start``, and by vertex the choice through which it joined.

        The arguments are used, and changed, as in ``attractor_order``.
        """
        order, via = self.attractor_order(start, needed, usable)
        inside = np.zeros(len(needed), bool)
        inside[order] = True
        return inside, via

    def attractor_order(self, start: NDArray[np.integer], needed: Array, usable: Mask) -> tuple[Array, Array]:
        """Return the attractor of ``start`` in the order of joining, and by vertex the choice that did it.

        A vertex joins once ``needed[vertex]`` of its ``usable`` choices may lead into the attractor, and
        never if that is 0. Both arrays are changed: afterwards, ``usable`` has only the choices that cannot
        lead into it.
        """
        queue, via = np.empty_like(needed), np.empty_like(needed)
        queue[: len(start)] = start
        count = self._reverse.attract(
            queue.data, len(start), needed.data, usable.view(np.uint8).data, via.data
        )
        return queue[:count], via
