"""A parity game without chance, solved by tangle learning. With chance, it is reduced to a simple game."""

from dataclasses import replace
from fractions import Fraction
from typing import cast

import numpy as np
from flint import fmpq

from exactssg.core.monitor import checkpoint
from exactssg.kernels.components import CLOSED, strong_components
from exactssg.kernels.tangles import Learner
from exactssg.solving.products.search import ObjectiveSolver
from proofs_check.frontends.games.listed import ListedGame
from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.game import MAX
from proofs_check.kernel.numbers import Integers, NumberArray
from proofs_check.kernel.vectorized.arrays import Array, offsets, read_only, runs
from proofs_check.kernel.vectorized.parity import open_arcs, small_priorities
from proofs_check.objectives.parity import Parity

_MOST_NESTING = 300  # beyond it, the plain rule's halving is faster


class Solver(ObjectiveSolver):
    """No model has this objective, so it solves only listed games."""

    def needs_reduction(self, listed: ListedGame) -> bool:
        """Return whether the game has a random vertex."""
        return "random" in listed.graph.kinds

    def solve(self, listed: ListedGame) -> tuple[Certificate[Array], int]:
        """Return a certificate of each vertex's winner, and the number of rounds of tangle learning."""
        game, priorities = listed.game.with_arrays(read_only), _priorities(listed)
        first, targets, size = game.first_choice, game.targets, game.size
        owners, sources = game.kinds != MAX, np.repeat(np.arange(size), np.diff(first))
        backwards = offsets(np.bincount(targets, minlength=size)), sources[np.argsort(targets)]
        arrays = first, targets, *backwards, owners, priorities % 2, np.argsort(-priorities)
        learner, rounds = Learner(*(np.array(array, np.int32).data for array in arrays)), 0
        while learner.unsolved:
            checkpoint(
                f"{size - learner.unsolved:,} of {size:,} vertices solved; {learner.tangles:,} tangles"
            )
            learner.learn()
            rounds += 1
        winners, moves = np.asarray(learner.winners), np.zeros(size, np.int32)
        chosen = np.flatnonzero(
            (winners == owners)[sources] & (targets == np.asarray(learner.moves)[sources])
        )
        moves[sources[chosen]] = chosen - first[sources[chosen]]
        values = NumberArray(1 - winners, scale=Fraction(1), rational=fmpq)
        certificate = Certificate(values, values, moves)
        return replace(certificate, ranks=self.find_ranks(listed, certificate)), rounds

    def find_ranks(self, listed: ListedGame, certificate: Certificate[Integers]) -> Array | None:
        """Return the order of the vertices that ``vectorized.parity`` checks, if each has a winner.

        Components come in the order of their arcs. In each come first the vertices above every priority that
        its winner loses by, and then the rest in the same way.
        """
        if self.needs_reduction(listed) or certificate.lower.scale != 1:
            return None
        game, priorities = listed.game.with_arrays(read_only), _priorities(listed)
        winners, size = 1 - read_only(certificate.lower.codes), game.size
        sources, targets = open_arcs(game, winners, read_only(certificate.moves))
        first = offsets(np.bincount(sources, minlength=size)).astype(np.int32)
        losing = np.where(priorities % 2 == winners, -1, priorities)
        row, groups, slots = np.arange(size, dtype=np.int32), np.zeros(size, int), np.arange(size)
        low, components = np.full(size, CLOSED, np.int32), np.empty(size, int)
        for _ in range(_MOST_NESTING):
            checkpoint("ordering the cycles")
            part = row[slots]
            low[part] = 0
            order, ends = map(np.asarray, strong_components(first.data, targets.data, part.data, low.data))
            components[order] = np.repeat(-np.arange(len(ends)), np.diff(ends, prepend=0))
            row[slots] = part = part[np.lexsort((-priorities[part], components[part], groups))]
            starts, counts = runs(components[part])
            worst = np.repeat(np.maximum.reduceat(losing[part], starts), counts)
            goes_on = (priorities[part] <= worst) & (np.repeat(priorities[part[starts]], counts) > worst)
            slots, groups = slots[goes_on], np.repeat(starts, counts)[goes_on]
            if not len(slots):
                break
        ranks = np.empty_like(row)
        ranks[row] = np.arange(size, dtype=np.int32)
        return ranks


def _priorities(listed: ListedGame) -> Array:
    """Return each vertex's priority, replaced by a small one that gives every play the same winner."""
    return small_priorities(cast(Parity, listed.objective).priorities)
