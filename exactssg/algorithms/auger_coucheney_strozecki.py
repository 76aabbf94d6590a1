"""Auger, Coucheney and Strozecki's pivoting on orders of the random vertices.

The source is Solving Simple Stochastic Games with Few Random Nodes Faster Using Bland's Rule (2019). Here
sinks take their place in the order too. A *stop* is a random vertex or a sink.

In the game G[t], MIN may trade any stop for one that is higher in the order t. MAX then does best to force
the highest stop that she can, so only MIN's best response is left to find. A stop is *constrained* if MIN
gains by trading it. If no stop is, G[t] has the values of G. Otherwise a *pivot* moves one constrained stop
up, past those of the same value, and the values rise. The pivot is picked by Bland's rule, for a random order
of the pairs of stops.
"""

from collections import defaultdict
from itertools import groupby, pairwise

from exactssg.algorithms.call import Call
from exactssg.algorithms.registry import estimating_solver
from exactssg.core.arena import MAX, MIN, Arena, Values
from exactssg.core.strategy import Strategy
from exactssg.solving.exact.best_response import by_policy_iteration
from exactssg.solving.exact.graph import Predecessors
from exactssg.solving.exact.orders import forcing, stops_of


@estimating_solver("auger-coucheney-strozecki")
def auger_coucheney_strozecki(call: Call) -> Strategy:
    """Return an optimal strategy, found by pivoting until no stop is constrained."""
    arena = call.game.internal.arena
    predecessors = Predecessors(arena.successors)
    order = sorted(stops_of(arena), key=call.visit(call.start())._vector.__getitem__)  # the lowest first
    rank_of_pair: dict[frozenset[int], int] = defaultdict(lambda: call.random.getrandbits(64))
    while True:
        moves = forcing(arena, predecessors, reversed(order)).moves
        sigma = call.visit(call.playing(moves)).strategy
        kept, traded = _values_with_trades(arena, order, moves)
        call.log_estimate(dict(zip(order, traded)))
        pivots = []
        for _, level in groupby(range(len(order)), key=traded.__getitem__):
            *below, top = level
            for i in (i for i in below if traded[i] < kept[i]):
                # Imagine that trades are forbidden one pair at a time, in the random order. This is the time
                # at which stop i loses the last trade that keeps its value.
                freed_at = max(rank_of_pair[frozenset((order[i], other))] for other in order[i + 1 : top + 1])
                pivots.append((freed_at, i, top))
        if not pivots:
            return sigma
        _, i, top = min(pivots)
        order.insert(top, order.pop(i))


def _values_with_trades(arena: Arena, order: list[int], moves: dict[int, int]) -> tuple[Values, Values]:
    """Return two values of each stop in G[t]: if MIN keeps the stop, and if she may trade it.

    Both lists follow the order t. MAX plays ``moves``. Every arc into a stop leads instead to a new MIN
    vertex, the stop's *control*, which moves either to the stop or to the control of the next higher stop.
    """
    size = len(arena.kinds)
    control = {stop: size + place for place, stop in enumerate(order)}
    successors = [tuple(control.get(y, y) for y in targets) for targets in arena.successors]
    successors += [(stop, control[higher]) for stop, higher in pairwise(order)] + [(x,) for x in order[-1:]]
    trading = Arena([*arena.kinds, *[MIN] * len(order)], successors, [*arena.weights, *[()] * len(order)])
    choices = trading.first_choices()
    for vertex in arena.owned_by(MAX):
        move = moves.get(vertex, arena.successors[vertex][0])
        choices[vertex] = control.get(move, move)
    values = by_policy_iteration(trading, Predecessors(successors), choices)
    return [values[stop] for stop in order], values[size:]
