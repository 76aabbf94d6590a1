"""What the graph of a flat game tells: where it is worth 0 or 1, and how near each vertex is to the end."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from exactssg.core.monitor import checkpoint
from exactssg.kernels.arrays import Array
from exactssg.kernels.attractors import Reverse
from proofs_check.kernel.game import MAX
from proofs_check.kernel.vectorized.graphs import ArrayGame

Mask = NDArray[np.bool_]

# A round is linear, but a game may need as many as it has vertices. The sweeps take what is left.
_LEAST_ROUNDS = 24
_VERTEX_ROUNDS = 10**7


class Attractors:
    def __init__(self, game: ArrayGame) -> None:
        self._game, self.is_max = game, game.kinds == MAX
        self._degrees = np.diff(game.first_choice)

    @cached_property
    def _reverse(self) -> Reverse:
        return Reverse(*(array.data for array in self._game[:4]))

    def zeros_and_ones(self, moves: Array) -> tuple[Mask, Mask]:
        """The vertices worth 0, and some or all of those worth 1. Optimal moves there go into ``moves``."""
        game = self._game
        sinks = np.flatnonzero(game.kinds >= 0)
        pays, pays_all = (
            np.array([test(number) for number in game.payoffs], bool)[game.kinds[sinks]]
            for test in (bool, lambda number: number == 1)
        )
        untouched = self.all_choices()
        hopeful, via = self.attract(sinks[pays], self.needs(for_max=True), untouched)
        zeros = ~hopeful
        self.choose_among(moves, zeros, untouched)
        intact, lost, escapes = self.all_choices(), np.zeros_like(zeros), self.needs(for_max=False)
        for number in range(max(_LEAST_ROUNDS, _VERTEX_ROUNDS // len(zeros))):
            checkpoint("finding the sure wins")
            if number or (pays != pays_all).any():
                hopeful, via = self.attract(sinks[pays_all], self.needs(for_max=True) * ~lost, intact.copy())
            hopeless = ~(hopeful | lost)
            escapes[hopeless] = 0
            if not hopeless.any():
                winners = np.flatnonzero(hopeful & self.is_max)
                self.choose(moves, winners, via[winners])
                return zeros, hopeful
            lost |= self.attract(np.flatnonzero(hopeless), escapes, intact)[0]
            if lost.all():
                break
        return zeros, np.zeros_like(zeros)

    def ranks(self, ends: Mask, moves: Array, for_max: bool = True, rewarded: Mask | None = None) -> Array:
        """They fall towards the sinks and ``ends``, along one player's moves and every choice of the other.

        Along a choice that is ``rewarded`` they need not.
        """
        is_bound = self.is_max == for_max
        usable = np.repeat(~is_bound, self._degrees)
        usable[(self._game.first_choice[:-1] + moves)[is_bound]] = True
        ends = ends | (self._game.kinds >= 0)
        if rewarded is None:
            order = self.order(np.flatnonzero(ends), self.needs(for_max) * ~ends, usable)[0]
        else:
            order = self.advance(~ends, usable, rewarded, np.flatnonzero(ends))[0]
        ranks = np.full_like(moves, len(moves))
        ranks[order] = np.arange(len(order), dtype=np.int32)
        return ranks

    def advance(
        self, among: Mask, usable: Mask, rewarded: Mask, ends: NDArray[np.integer] | None = None
    ) -> tuple[Array, Array]:
        """As ``order`` for MAX, among some vertices and usable choices. A rewarded one draws at once."""
        first, owners = self._game.first_choice[:-1], np.asarray(self._reverse.owners)
        seeds = np.flatnonzero(usable & rewarded)
        needs = np.where(self.is_max, np.int32(1), np.add.reduceat(usable, first, dtype=np.int32))
        needs -= np.add.reduceat(usable & rewarded, first, dtype=np.int32)
        usable[seeds], start = False, np.flatnonzero(among & (needs <= 0))
        order, via = self.order(
            start if ends is None else np.concatenate([ends, start]), needs * among, usable
        )
        via[owners[seeds]] = np.where(self.is_max[owners[seeds]], seeds, via[owners[seeds]])
        return order, via

    def choose_among(self, moves: Array, vertices: Mask, allowed: Mask) -> None:
        choices = np.flatnonzero(allowed)
        owners = np.asarray(self._reverse.owners)[choices]
        self.choose(moves, owners[vertices[owners]], choices[vertices[owners]])

    def all_choices(self) -> Mask:
        return np.ones(len(self._game.first_branch) - 1, bool)

    def needs(self, for_max: bool) -> Array:
        """One choice draws a vertex of that player; it takes all to draw any other."""
        return np.where(self.is_max == for_max, np.int32(1), self._degrees)

    def choose(self, moves: Array, vertices: NDArray[np.integer], choices: NDArray[np.integer]) -> None:
        moves[vertices] = choices - self._game.first_choice[vertices]

    def attract(self, start: NDArray[np.integer], needs: Array, usable: Mask) -> tuple[Mask, Array]:
        order, via = self.order(start, needs, usable)
        inside = np.zeros(len(needs), bool)
        inside[order] = True
        return inside, via

    def order(self, start: NDArray[np.integer], needs: Array, usable: Mask) -> tuple[Array, Array]:
        """The vertices drawn to ``start``, in turn, and by which choice. It uses up its arguments."""
        queue, via = np.empty_like(needs), np.empty_like(needs)
        queue[: len(start)] = start
        count = self._reverse.attract(
            queue.data, len(start), needs.data, usable.view(np.uint8).data, via.data
        )
        return queue[:count], via
