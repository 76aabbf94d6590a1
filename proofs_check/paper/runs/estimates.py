"""The steps of the algorithms that work on the *stops*: the random vertices and the sinks."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from math import lcm
from typing import Any

from proofs_check.frontends.games.graph import GameGraph
from proofs_check.kernel.numbers import Rational
from proofs_check.paper.runs.calls import Call, Estimate, Run
from proofs_check.paper.runs.points import Point
from proofs_check.rules.exact_values import check

_STOPS = ("random", "sink")


def secured(game: GameGraph, worth: Mapping[int, Any] | Sequence[Any], point: Point | None) -> dict[int, Any]:
    """The best worth of a first stop that MAX, or her strategy, can force, where that is positive."""
    predecessors: list[list[int]] = [[] for _ in game.kinds]
    for x, kind in enumerate(game.kinds):
        for y in game.successors[x] if kind in ("max", "min") else ():
            if kind == "min" or point is None or point.strategy[game.names[x]] == game.names[y]:
                predecessors[y].append(x)
    missing = [len(to) if kind == "min" else 1 for kind, to in zip(game.kinds, game.successors)]
    stops = [x for x, kind in enumerate(game.kinds) if kind in _STOPS and worth[x]]
    found = {}
    for stop in sorted(stops, key=worth.__getitem__, reverse=True):
        joined = [stop]
        for y in joined:
            found[y] = worth[stop]
            for x in predecessors[y]:
                missing[x] -= 1
                if missing[x] == 0:
                    joined.append(x)
    return found


def unfair_vertex(game: GameGraph) -> int | None:
    """A random vertex that is neither a fair coin nor a certain move."""
    coins = ((x, game.weights[x]) for x, kind in enumerate(game.kinds) if kind == "random")
    return next((x for x, shares in coins if len(shares) > 2 or shares[0] != shares[-1]), None)


def grid(game: GameGraph) -> tuple[int, int]:
    """The payoffs' common denominator D, and b such that value iteration rounds to multiples of 1/(D 2^b).

    With r coins, optimal play is decided within r tosses with probability 2^-r at least. So after
    ``rounds`` the exact iterate is within 4^-r/4D of the values, and the roundings have lost less than that.
    """
    coins = game.kinds.count("random")
    unit = lcm(*(int(own[0].denominator) for kind, own in zip(game.kinds, game.weights) if kind == "sink"))
    rounds = (coins << coins) * (2 * coins + unit.bit_length() + 2)
    return unit, 2 * coins + 3 + rounds.bit_length()


def value_iteration(run: Run, call: Call) -> Iterator[str]:
    """Replay it: the estimates are the coins' after round 1, 2, 4, …"""
    game, (unit, bits) = run.ledger.game, grid(run.ledger.game)
    if (unfair := unfair_vertex(game)) is not None:
        yield f"it needs fair coins, and {game.names[unfair]!r} is none"
    if call.children or len(call.trail) != 1:
        yield "it visits no strategy but its result"
    scale, coins = unit << bits, [x for x, kind in enumerate(game.kinds) if kind == "random"]
    worth = [int(own[0] * scale) if kind == "sink" else 0 for kind, own in zip(game.kinds, game.weights)]
    for doublings, estimate in enumerate(call.estimates):
        for _ in range(2 ** max(0, doublings - 1)):
            iterate, before = secured(game, worth, None), list(worth)
            for x in coins:
                worth[x] = sum(iterate.get(y, 0) for y in game.successors[x]) // len(game.successors[x])
            if worth == before:
                break
        if {x: value * scale for x, value in estimate.values.items()} != {x: worth[x] for x in coins}:
            yield f"estimate {doublings + 1} is not that of round {2**doublings:,}"
    if any(abs(call.result.vector[x] * scale - worth[x]) * 2 ** len(coins) > 2**bits for x in coins):
        yield "its last estimate does not round to the values"


def pivoting(run: Run, call: Call) -> Iterator[str]:
    """Each estimate lists an order t, the lowest stop first, with the values of G[t]."""
    game, estimates = run.ledger.game, call.estimates
    stops = {x for x, kind in enumerate(game.kinds) if kind in _STOPS}
    if call.children or not set(call.trail[1:]) <= {estimate.point for estimate in estimates}:
        yield "after its start, it visits only the strategies of its orders"
    for number, (estimate, following) in enumerate(pairwise([*estimates, None]), 1):
        assert estimate is not None
        if estimate.values.keys() != stops or estimate.point is None:
            yield f"order {number} must follow a visit, and list each random vertex and sink"
        height = {stop: place for place, stop in enumerate(estimate.values, 1)}
        if secured(game, height, None) != secured(game, height, estimate.point):
            yield f"the strategy of order {number} does not force the highest stop that it can"
        trading, values = _with_trades(game, estimate)
        if not (verdict := check(trading, values)):
            yield f"order {number} does not have the values of its game: {verdict.reason}"
        pivots = list(_pivots(estimate.values, values))
        if following is None:
            if pivots or call.result is not estimate.point:
                yield "it must end at an order with no constrained stop, and return that order's strategy"
        elif list(following.values) not in pivots:
            yield f"order {number + 1} is no pivot of the one before"


def _with_trades(game: GameGraph, estimate: Estimate) -> tuple[GameGraph, list[Rational]]:
    """G[t], where a MIN vertex before each stop may pass on to the next one's; and the values claimed."""
    size, order, ahead = len(game.kinds), list(estimate.values), secured(game, estimate.values, None)
    control = {stop: size + place for place, stop in enumerate(order)}
    trading = GameGraph(
        [*game.names, *(f"before {game.names[stop]}" for stop in order)],
        [*game.kinds, *["min"] * len(order)],
        [[control.get(y, y) for y in targets] for targets in game.successors]
        + [
            [stop, *map(control.__getitem__, order[place + 1 : place + 2])]
            for place, stop in enumerate(order)
        ],
        [*game.weights, *[()] * len(order)],
    )
    values = [ahead.get(x, 0) for x in range(size)]
    for stop in order:
        shares, targets = game.weights[stop], game.successors[stop]
        values[stop] = sum(p * ahead.get(y, 0) for p, y in zip(shares, targets)) if targets else shares[0]
    return trading, [*values, *estimate.values.values()]


def _pivots(traded: Mapping[int, Rational], kept: Sequence[Rational]) -> Iterator[list[int]]:
    for stop, value in traded.items():
        if value < kept[stop]:
            others = [other for other in traded if other != stop]
            place = sum(traded[other] <= value for other in others)
            yield [*others[:place], stop, *others[place:]]
