"""Ibsen-Jensen and Miltersen's value iteration, for games whose random vertices are fair coins.

The source is Solving Simple Stochastic Games with Few Coin Toss Positions (2012).

A round solves the game up to the next toss by retrograde analysis, and then tosses every coin once, rounding
down. With r coins, a value has a denominator of at most 2^r, so in the end the nearest such fractions are the
values. The source runs O(r 2^r) rounds. We try those fractions after round 1, 2, 4, and so on. They never
exceed the values, which are the least solution of the optimality equations. So if they solve the equations,
they are the values.
"""

from itertools import count

from flint import fmpq

from exactssg.algorithms.call import Call
from exactssg.algorithms.registry import estimating_solver
from exactssg.core.arena import MAX, MIN, RANDOM, SINK, Arena, Values
from exactssg.core.denominators import nearest_fraction
from exactssg.core.monitor import checkpoint
from exactssg.core.strategy import Strategy
from exactssg.solving.exact.graph import Predecessors
from exactssg.solving.exact.markov import mean
from exactssg.solving.exact.orders import forcing, live_moves
from proofs_check.paper.runs.estimates import rounding_grid


@estimating_solver("ibsen-jensen-miltersen", fair=True)
def ibsen_jensen_miltersen(call: Call) -> Strategy:
    """Return an optimal strategy, read off from the values that value iteration finds."""
    arena = call.game.internal.arena
    predecessors, coins = Predecessors(arena.successors), arena.owned_by(RANDOM)
    denominator, bits = rounding_grid(call.game.internal.graph)
    scale = denominator << bits
    scaled = dict.fromkeys(coins, 0) | {x: int(arena.weights[x][0] * scale) for x in arena.owned_by(SINK)}

    def retrograde() -> list[int]:
        """Return, for each vertex, the scaled value of the best coin or sink that MAX can force."""
        stop = forcing(arena, predecessors, sorted(scaled, key=scaled.__getitem__, reverse=True)).stop
        return [scaled[stop[x]] if x in stop else 0 for x in range(len(arena.kinds))]

    iterate = retrograde()
    for rounds in count(1):
        checkpoint(f"round {rounds:,} of value iteration")
        for coin in coins:
            scaled[coin] = sum(iterate[y] for y in arena.successors[coin]) // len(arena.successors[coin])
        iterate = retrograde()
        if rounds.bit_count() == 1:
            call.log_estimate({coin: fmpq(scaled[coin], scale) for coin in coins})
            values = [
                nearest_fraction(fmpq(units, 1 << bits), 1 << len(coins)) / denominator for units in iterate
            ]
            if _solves_equations(arena, values):
                break
    return call.playing(live_moves(arena, predecessors, values))


def _solves_equations(arena: Arena, values: Values) -> bool:
    """Return whether the values satisfy the optimality equation of every vertex."""

    def right_side(kind: str, successors: tuple[int, ...], weights: tuple[fmpq, ...]) -> fmpq:
        """Return the value that a vertex's equation demands, given its successors' values."""
        if kind == MAX:
            return max(values[y] for y in successors)
        if kind == MIN:
            return min(values[y] for y in successors)
        return mean(weights, successors, values) if kind == RANDOM else weights[0]

    return list(map(right_side, *arena)) == values
