"""Rewards within so many steps, on the game that has a vertex for each state and step.

Where no strategy is wanted, ``products.induction`` answers them without that game.
"""

import numpy as np

from exactssg.core.arena import ZERO
from exactssg.solving.bounds.bounds import Bounds
from exactssg.solving.bounds.rewards import RewardBounds
from exactssg.solving.objectives import discounted
from exactssg.solving.products.search import ObjectiveSolver, Request
from proofs_check.kernel.numbers import NumberArray


class Solver(ObjectiveSolver):
    """The game has no cycle, so one sweep bounds it."""

    def bounds(self, request: Request) -> Bounds:
        """Return bounds on the rewards in the unrolled game. A discount is solved as without a bound."""
        game, objective = request.game, request.objective
        if objective.discount < 1:
            return discounted.Solver().bounds(request)
        if game.rewards is None:
            game = game._replace(rewards=NumberArray(np.zeros_like(game.first_branch[1:]), [ZERO]))
        return RewardBounds(game, objective.rule, request.roots, request.most_steps)
