"""Check the steps of the two algorithms that estimate the values of random vertices.

They are Ibsen-Jensen and Miltersen's value iteration, and Auger, Coucheney and Strozecki's pivoting.
A *stop* is a random vertex or a sink: a vertex at which the players' moves stop. Between two stops the game
is deterministic, so a value for each stop determines a value for every vertex.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, zip_longest
from math import lcm
from typing import TypeVar

from proofs_check.frontends.games.graph import GameGraph
from proofs_check.frontends.games.listed import listed_simple
from proofs_check.kernel.numbers import Rational
from proofs_check.paper.runs.calls import Call, Estimate, Run
from proofs_check.paper.runs.points import EvaluatedStrategy
from proofs_check.verdicts.simple_games import check_values

_STOPS = ("random", "sink")
_Value = TypeVar("_Value", bound=Rational)


def forced_values(
    game: GameGraph, stop_values: Mapping[int, _Value] | Sequence[_Value], point: EvaluatedStrategy | None
) -> dict[int, _Value]:
    """Return, for each vertex, the greatest value of the next stop that MAX can force against MIN.

    If ``point`` is given, MAX must follow that strategy. Vertices from which she can force no positive
    value are left out. This computes MAX's attractor of each stop in turn, the most valuable first.
    """
    predecessors: list[list[int]] = [[] for _ in game.kinds]
    for x, kind in enumerate(game.kinds):
        if kind in _STOPS:
            continue
        for y in game.successors[x]:
            if kind == "min" or point is None or point.strategy[game.names[x]] == game.names[y]:
                predecessors[y].append(x)
    # How many more of a vertex's successors must be attracted before the vertex itself is.
    missing = [len(targets) if kind == "min" else 1 for kind, targets in zip(game.kinds, game.successors)]
    stops = [x for x, kind in enumerate(game.kinds) if kind in _STOPS and stop_values[x]]
    forced = {}
    for stop in sorted(stops, key=stop_values.__getitem__, reverse=True):
        attracted = [stop]
        for y in attracted:  # the list grows while we walk it
            forced[y] = stop_values[stop]
            for x in predecessors[y]:
                missing[x] -= 1
                if missing[x] == 0:
                    attracted.append(x)
    return forced


def unfair_vertex(game: GameGraph) -> int | None:
    """Return the first random vertex that is neither a fair coin nor a certain move, or None."""
    for x, (kind, probabilities) in enumerate(zip(game.kinds, game.weights)):
        if kind == "random" and (len(probabilities) > 2 or probabilities[0] != probabilities[-1]):
            return x
    return None


def rounding_grid(game: GameGraph) -> tuple[int, int]:
    """Return the D and b for which value iteration rounds its values down to multiples of 1/(D 2^b).

    D is the common denominator of the payoffs. With r coins, optimal play is decided within r tosses with
    probability at least 2^-r. So after the number of ``rounds`` below, the exact iterate is within 4^-r/4D
    of the values. With this b, the roundings of all those rounds together lose less than that.
    """
    coins = game.kinds.count("random")
    payoffs = [weights[0] for kind, weights in zip(game.kinds, game.weights) if kind == "sink"]
    denominator = lcm(*(int(payoff.denominator) for payoff in payoffs))
    rounds = (coins << coins) * (2 * coins + denominator.bit_length() + 2)
    return denominator, 2 * coins + 3 + rounds.bit_length()


def value_iteration_faults(run: Run, call: Call) -> Iterator[str]:
    """Replay Ibsen-Jensen and Miltersen's value iteration, and describe where the call departs from it.

    The call's estimates must be the values of the coins after round 1, 2, 4, and so on.
    """
    game = run.ledger.game
    denominator, bits = rounding_grid(game)
    if (unfair := unfair_vertex(game)) is not None:
        yield f"it needs fair coins, and {game.names[unfair]!r} is none"
    if call.children or len(call.trail) != 1:
        yield "it visits no strategy but its result"
    scale = denominator << bits
    coins = [x for x, kind in enumerate(game.kinds) if kind == "random"]
    scaled = [  # the value of each stop, times the scale
        _floor(weights[0] * scale) if kind == "sink" else 0 for kind, weights in zip(game.kinds, game.weights)
    ]
    for doublings, estimate in enumerate(call.estimates):
        for _ in range(2 ** max(0, doublings - 1)):
            iterate, before = forced_values(game, scaled, None), list(scaled)
            for x in coins:
                scaled[x] = sum(iterate.get(y, 0) for y in game.successors[x]) // len(game.successors[x])
            if scaled == before:
                break
        if {x: value * scale for x, value in estimate.values.items()} != {x: scaled[x] for x in coins}:
            yield f"estimate {doublings + 1} is not that of round {2**doublings:,}"
    if any(abs(call.result.vector[x] * scale - scaled[x]) * 2 ** len(coins) > 2**bits for x in coins):
        yield "its last estimate does not round to the values"


def _floor(number: Rational) -> int:
    return int(number.numerator // number.denominator)


def pivoting_faults(run: Run, call: Call) -> Iterator[str]:
    """Describe where the call departs from Auger, Coucheney and Strozecki's pivoting.

    Each estimate lists the stops in an order t, the lowest first, with their values in the game G[t]. In that
    game, MIN may trade any stop for one that is higher in t. A stop is *constrained* if she gains by that.
    """
    game, estimates = run.ledger.game, call.estimates
    stops = {x for x, kind in enumerate(game.kinds) if kind in _STOPS}
    if call.children or not set(call.trail[1:]) <= {estimate.point for estimate in estimates}:
        yield "after its start, it visits only the strategies of its orders"
    for number, (estimate, following) in enumerate(pairwise([*estimates, None]), 1):
        assert estimate is not None
        if estimate.values.keys() != stops or estimate.point is None:
            yield f"order {number} must follow a visit, and list each random vertex and sink"
        rank = {stop: index for index, stop in enumerate(estimate.values, 1)}
        if forced_values(game, rank, None) != forced_values(game, rank, estimate.point):
            yield f"the strategy of order {number} does not force the highest stop that it can"
        trading, values = _game_with_trades(game, estimate)
        if not (verdict := check_values(listed_simple(trading), values)):
            yield f"order {number} does not have the values of its game: {verdict.reason}"
        pivots = list(_pivots(estimate.values, values))
        if following is None:
            if pivots or call.result is not estimate.point:
                yield "it must end at an order with no constrained stop, and return that order's strategy"
        elif list(following.values) not in pivots:
            yield f"order {number + 1} is no pivot of the one before"


def _game_with_trades(game: GameGraph, estimate: Estimate) -> tuple[GameGraph, list[Rational]]:
    """Return the game G[t] for the estimate's order t, and the values that the estimate implies in it.

    Every arc into a stop leads instead to a new MIN vertex, the stop's *control*. From there MIN moves
    either to the stop or to the control of the next higher stop. The estimate gives the controls' values.
    """
    size, order = len(game.kinds), list(estimate.values)
    control = {stop: size + index for index, stop in enumerate(order)}
    successors = [[control.get(y, y) for y in targets] for targets in game.successors]
    for stop, higher in zip_longest(order, order[1:]):
        successors.append([stop] if higher is None else [stop, control[higher]])
    trading = GameGraph(
        [*game.names, *(f"before {game.names[stop]}" for stop in order)],
        [*game.kinds, *["min"] * len(order)],
        successors,
        [*game.weights, *[()] * len(order)],
    )
    forced = forced_values(game, estimate.values, None)
    values: list[Rational] = [forced.get(x, 0) for x in range(size)]
    for stop in order:
        weights, targets = game.weights[stop], game.successors[stop]
        values[stop] = sum(p * forced.get(y, 0) for p, y in zip(weights, targets)) if targets else weights[0]
    return trading, [*values, *estimate.values.values()]


def _pivots(traded: Mapping[int, Rational], kept: Sequence[Rational]) -> Iterator[list[int]]:
    """Yield each order that results from moving one constrained stop above all stops of the same value.

    ``traded`` gives each stop's value if MIN may trade it, and ``kept`` its value if she does not.
    """
    for stop, value in traded.items():
        if value < kept[stop]:
            others = [other for other in traded if other != stop]
            index = sum(traded[other] <= value for other in others)
            yield [*others[:index], stop, *others[index:]]
