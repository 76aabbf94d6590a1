"""A game as its file lists it: one row for each vertex."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from proofs_check.kernel.numbers import Rational

PARITY, MEAN_PAYOFF, DISCOUNTED = OBJECTIVES = "parity", "mean-payoff", "discounted"

Moves = Mapping[int, int]  # a positional strategy: the successor that is chosen at each vertex


class GameGraph(NamedTuple):
    """The vertices of a game, as positions in four parallel sequences."""

    names: Sequence[str]
    kinds: Sequence[str]  # "max", "min", "random" or "sink"
    successors: Sequence[Sequence[int]]  # distinct; none at a sink
    weights: Sequence[Sequence[Rational]]  # positive probabilities that sum to 1; a sink's (payoff,)


class InfiniteGraph(NamedTuple):
    """A parity, mean-payoff or discounted game."""

    graph: GameGraph  # with no sinks
    objective: str
    priorities: Sequence[int] = ()  # MAX, or player 0, wins if the highest seen for ever is even
    rewards: Sequence[Mapping[int, Rational]] = ()  # by vertex and successor
    discount: Rational = 1


def restrict(graph: GameGraph, moves: Moves) -> GameGraph:
    """Return the game in which the given vertices have no move but the given one."""
    successors = list(graph.successors)
    for vertex, move in moves.items():
        if graph.kinds[vertex] == "random" or move not in successors[vertex]:
            raise ValueError(f"{graph.names[vertex]!r} cannot choose to move to {graph.names[move]!r}")
        successors[vertex] = (move,)
    return graph._replace(successors=successors)
