"""A discounted sum, solved as a total in a game that may end at every step."""

from fractions import Fraction
from math import ceil

import numpy as np
from flint import fmpq

from exactssg.core.arena import ONE, ZERO
from exactssg.solving.bounds.bounds import Bounds
from exactssg.solving.bounds.parts import as_fmpqs, rewards_of
from exactssg.solving.bounds.rewards import RewardBounds
from exactssg.solving.products.search import ObjectiveSolver, Request
from proofs_check.frontends.games.listed import ListedGame
from proofs_check.kernel.game import Game
from proofs_check.kernel.measures import LocalRule, Measure
from proofs_check.kernel.numbers import NumberArray
from proofs_check.kernel.vectorized.graphs import ArrayGame


class Solver(ObjectiveSolver):
    """Bounds a discounted sum in a game with one more vertex, at which play ends."""

    def bounds(self, request: Request) -> Bounds:
        """Return bounds on the discounted sum at every vertex, from the game with an exit added."""
        discount, roots = request.objective.discount, np.arange(request.game.size)
        game, rule = _with_exit(request.game, discount), LocalRule(Measure.DISCOUNTED)
        return RewardBounds(game, rule, roots, ceil(1 / (1 - discount)), request.precision)

    def needs_reduction(self, listed: ListedGame) -> bool:
        """Return whether the discount is 0, which would leave branches of probability 0."""
        return not listed.objective.discount


def _with_exit(game: ArrayGame, discount: Fraction) -> ArrayGame:
    """Return the game in which each choice ends play with probability ``1 - discount``, at a last vertex."""
    size, table, rewards = game.size, as_fmpqs(game.probabilities.table), rewards_of(game)
    if len(game.targets) + len(game.first_branch) >= 2**31:
        raise MemoryError
    starts = game.first_branch + np.arange(len(game.first_branch), dtype=np.int32)
    arrays = (
        np.append(game.kinds, len(game.payoffs)),
        np.append(game.first_choice, game.first_choice[-1] + 1),
        np.append(starts, starts[-1] + 1),
        np.append(np.insert(game.targets, game.first_branch[1:], size), size),
        np.append(np.insert(game.probabilities.codes, game.first_branch[1:], len(table)), len(table) + 1),
        np.append(rewards.codes, 0),
    )
    kinds, first_choice, first_branch, targets, indices, codes = (array.astype(np.int32) for array in arrays)
    factor = fmpq(discount.numerator, discount.denominator)
    probabilities = NumberArray(indices, [*(p * factor for p in table), 1 - factor, ONE], rational=fmpq)
    payoffs, earned = [*game.payoffs, ZERO], rewards.with_arrays(lambda _: codes)
    return Game(kinds, first_choice, first_branch, targets, probabilities, payoffs, earned)
