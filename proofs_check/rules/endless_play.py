"""Does this strategy secure these values, in a game that goes on for ever?

A move is *open* if it is the strategy's, or any of the opponent's or chance's. Each must meet one side of its
objective's rule: ``discounts``, ``long_run`` or ``parity``, where the proofs are.

Values that both players secure are the game's, and both strategies are then optimal.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from proofs_check.digits import show
from proofs_check.frontends.games.graph import DISCOUNTED, MEAN_PAYOFF, PARITY, InfiniteGraph
from proofs_check.kernel.numbers import Rational
from proofs_check.rules import discounts, long_run, parity
from proofs_check.rules.end_components import Arc
from proofs_check.rules.rewards import LOWER, UPPER, Choice, Entry, Fault, shortfall

UNPROVED = "no-move", "bias"  # the conditions that may fail though all values and moves are right
Vector = Sequence[Rational]


class Flaw(NamedTuple):
    vertex: int
    condition: str
    cause: str


def flaws(
    game: InfiniteGraph, player: str, values: Vector, moves: Mapping[int, int], bias: Vector = ()
) -> Iterator[Flaw]:
    """A parity strategy needs no move where it secures nothing.

    Only an ``UNPROVED`` flaw is followed by more.
    """
    graph, side, who = game.graph, LOWER if player == "max" else UPPER, player.upper()
    entries = [
        Entry(value, value, 0, 0, 0, bias=own) for value, own in zip(values, bias or [0] * len(values))
    ]
    arcs = []
    for x, (kind, successors, value) in enumerate(zip(graph.kinds, graph.successors, values, strict=True)):
        if kind == player and x in moves and moves[x] not in successors:
            yield Flaw(x, "illegal-move", f"it has no arc to {graph.names[moves[x]]!r}")
            return
        if game.objective == PARITY and not 0 <= value <= 1:
            yield Flaw(x, "range", "that is no probability")
            return
        if game.objective == PARITY and value == int(player == "min"):
            continue
        if kind == player and x not in moves and len(successors) > 1:
            yield Flaw(x, "no-move", f"{who} has no move there")
            continue
        targets = [moves[x]] if kind == player and x in moves else successors
        for move in (
            [list(zip(graph.weights[x], targets))] if kind == "random" else [[(1, y)] for y in targets]
        ):
            arcs.append(Arc(x, [y for _, y in move]))
            reward = sum(p * game.rewards[x][y] for p, y in move) if game.rewards else 0
            if found := _fault(game, entries[x], Choice(reward, [(p, entries[y]) for p, y in move]), side):
                what = "chance's move" if kind == "random" else f"the move to {graph.names[move[0][1]]!r}"
                if found[0] == "bias":
                    yield Flaw(x, "bias", f"{who}'s bias does not show that {what} keeps to it")
                    continue
                worth = reward * (game.objective == DISCOUNTED) + game.discount * sum(
                    p * values[y] for p, y in move
                )
                condition = "poor-move" if kind == player else "not-locally-optimal"
                yield Flaw(x, condition, f"{what} is worth {show(worth)} to MAX")
                return
    if (
        game.objective == PARITY
        and (top := parity.lost_top(arcs, game.priorities, int(player == "max"))) is not None
    ):
        cause = f"against {who}'s moves play can return to it for ever, and see no priority above its"
        yield Flaw(top, "not-the-value", f"{cause} {game.priorities[top]}")


def _fault(game: InfiniteGraph, entry: Entry, move: Choice, side: int) -> Fault | None:
    if game.objective == DISCOUNTED:
        return discounts.fault(entry, move, side, game.discount)
    return (
        long_run.fault(entry, move, side)
        if game.objective == MEAN_PAYOFF
        else shortfall(move, side, entry[side])
    )
