"""Does this strategy secure these values, in a game that goes on for ever?

For MAX, with MIN's case mirrored. A move is *open* if it is her strategy's, or any of MIN's or chance's.

*Discounted.* ``v`` is at most the reward plus the discounted mean of ``v``, on each open move. Unfold that.

*Mean payoff.* No open move lowers the mean of ``v``. On those that keep it, ``v + bias`` is at most the
reward plus the mean of ``bias``. As ``v`` is bounded, few moves raise it, and over the others the biases
cancel. So the expected average reward is at least ``v`` in the limit.

*Parity.* ``v`` is in [0, 1], and no open move lowers its mean. Where ``v > 0``, no end component of the open
moves has an odd highest priority. What play visits for ever is almost surely an end component, so MAX wins
unless ``v`` tends to 0, and that has probability at most ``1 - v``.

Values that both players secure are the game's, and both strategies are then optimal.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from proofs_check.digits import Rational, show
from proofs_check.rules.exact_values import Game

PARITY, MEAN_PAYOFF, DISCOUNTED = OBJECTIVES = "parity", "mean-payoff", "discounted"
UNPROVED = "no-move", "bias"  # the conditions that may fail though all values and moves are right
Vector = Sequence[Rational]


class Infinite(NamedTuple):
    graph: Game  # with no sinks
    objective: str
    priorities: Sequence[int] = ()  # MAX, or player 0, wins if the highest seen for ever is even
    rewards: Sequence[Mapping[int, Rational]] = ()  # by vertex and successor
    discount: Rational = 1


class Flaw(NamedTuple):
    vertex: int
    condition: str
    cause: str


def flaws(
    game: Infinite, player: str, values: Vector, moves: Mapping[int, int], bias: Vector = ()
) -> Iterator[Flaw]:
    """A parity strategy needs no move where it secures nothing.

    Only an ``UNPROVED`` flaw is followed by more.
    """
    graph, sign, who = game.graph, 1 if player == "max" else -1, player.upper()
    arcs: dict[int, Sequence[int]] = {}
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
        arcs[x] = [moves[x]] if kind == player and x in moves else successors
        for move in (
            [list(zip(graph.weights[x], successors))] if kind == "random" else [[(1, y)] for y in arcs[x]]
        ):
            ahead = sum(p * values[y] for p, y in move)
            reward = sum(p * game.rewards[x][y] for p, y in move) if game.rewards else 0
            worth = reward + game.discount * ahead if game.objective == DISCOUNTED else ahead
            what = "chance's move" if kind == "random" else f"the move to {graph.names[move[0][1]]!r}"
            if sign * (worth - value) < 0:
                condition = "poor-move" if kind == player else "not-locally-optimal"
                yield Flaw(x, condition, f"{what} is worth {show(worth)} to MAX")
                return
            is_tight = game.objective == MEAN_PAYOFF and worth == value
            if is_tight and sign * (reward + sum(p * bias[y] for p, y in move) - value - bias[x]) < 0:
                yield Flaw(x, "bias", f"{who}'s bias does not show that {what} keeps to it")
    if game.objective == PARITY and (top := _lost_top(game, arcs, player)) is not None:
        cause = f"against {who}'s moves play can return to it for ever, and see no priority above its"
        yield Flaw(top, "not-the-value", f"{cause} {game.priorities[top]}")


def _lost_top(game: Infinite, arcs: Mapping[int, Sequence[int]], player: str) -> int | None:
    """The vertex of highest priority in an end component that the player loses, if there is one."""
    pending = [set(arcs)]
    while pending:
        for part in _components(arcs, pending.pop()):
            stays = {
                x
                for x in part
                if (all if game.graph.kinds[x] == "random" else any)(y in part for y in arcs[x])
            }
            if stays == part:
                top = max(sorted(part), key=game.priorities.__getitem__)
                if game.priorities[top] % 2 == (player == "max"):
                    return top
                stays = {x for x in part if game.priorities[x] < game.priorities[top]}
            pending += [stays] * bool(stays)
    return None


def _components(arcs: Mapping[int, Sequence[int]], within: set[int]) -> Iterator[set[int]]:
    """The strongly connected ones, by Kosaraju's two searches."""
    unseen, finished = set(within), []
    path: list[tuple[int, Iterator[int]]] = [(-1, iter(sorted(within)))]
    while path:
        if (y := next((y for y in path[-1][1] if y in unseen), None)) is None:
            finished.append(path.pop()[0])
        else:
            unseen.remove(y)
            path.append((y, iter(arcs[y])))
    sources: dict[int, list[int]] = {x: [] for x in within}
    for x in within:
        for y in within.intersection(arcs[x]):
            sources[y].append(x)
    left = set(within)
    for root in reversed(finished):
        if root in left:
            left.remove(root)
            members = [root]
            for y in members:  # the list grows while we walk it
                members += (found := left.intersection(sources[y]))
                left -= found
            yield set(members)
