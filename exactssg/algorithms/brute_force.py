"""Evaluate every MAX strategy, and keep the best."""

from math import prod

from exactssg.algorithms.call import Call
from exactssg.algorithms.registry import solver
from exactssg.core.errors import Undecided
from exactssg.core.strategy import Strategy

MOST_STRATEGIES = 2**18


@solver("brute-force")
def brute_force(call: Call) -> Strategy:
    """Return the best of all strategies. Raise ``Undecided`` if there are too many.

    This compares values and never looks at a switch set, so it gives a second opinion on the other
    algorithms.
    """
    game = call.game
    if prod(len(game.successors(vertex)) for vertex in call.free) > MOST_STRATEGIES:
        raise Undecided(
            f"brute-force stops at {MOST_STRATEGIES:,} strategies, and this game has more; use auto"
        )
    # An optimal strategy is best at every vertex, so it is also best in the lexicographic order.
    return max(map(call.visit, call.strategies()), key=lambda visit: visit._vector).strategy
