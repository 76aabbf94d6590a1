"""Gimbert and Horn's improvement over orders of the random vertices (Solving Simple Stochastic
Games with Few Random Vertices, 2009).

An order gives a strategy: from each vertex, head for the highest random vertex that MIN cannot
keep the token from. Evaluate that strategy, sort the random vertices by their values, and repeat.
Sinks take their place in the order like random vertices.
"""

from exactssg.algorithms.call import Call
from exactssg.algorithms.registry import solver
from exactssg.core.strategy import Strategy
from exactssg.solving.exact.graph import Predecessors
from exactssg.solving.exact.orders import live_moves


@solver("gimbert-horn")
def gimbert_horn(call: Call) -> Strategy:
    """Return an optimal strategy, by repeatedly playing the strategy of the current values' order."""
    arena = call.game.internal.arena
    predecessors = Predecessors(arena.successors)
    visit = call.visit(call.start())
    while visit.switch_set:
        visit = call.visit(call.playing(live_moves(arena, predecessors, visit._vector), visit.strategy))
    return visit.strategy
