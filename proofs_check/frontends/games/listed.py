"""A game that is listed vertex by vertex, simple or infinite, as the kernel's game and an objective."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import cast

from proofs_check.frontends.games.graph import (
    MEAN_PAYOFF,
    PARITY,
    GameGraph,
    InfiniteGraph,
    Moves,
    restrict,
)
from proofs_check.kernel.game import MAX, MIN, RANDOM, Game, plain
from proofs_check.kernel.numbers import Constructor, Integers, NumberArray, Rational
from proofs_check.objectives.objective import Objective
from proofs_check.objectives.reachability import Reachability

KINDS = {"max": MAX, "min": MIN, "random": RANDOM}
REACHABILITY = Reachability()


@dataclass(frozen=True, eq=False)
class ListedGame:
    """A game's rows, by which it is read and worded, with the game and the objective that are verified."""

    graph: GameGraph
    game: Game[Integers]
    objective: Objective = REACHABILITY
    infinite: InfiniteGraph | None = None  # with the same graph

    def move_to(self, vertex: int, successor: int) -> int:
        """Return which of its choices takes a player's vertex to a successor. Raise if it has no such arc."""
        game = self.game
        first = game.first_branch[game.first_choice[vertex]]
        if game.kinds[vertex] in (MAX, MIN):
            for move in range(game.first_choice[vertex + 1] - game.first_choice[vertex]):
                if game.targets[first + move] == successor:
                    return move
        raise ValueError(f"{self.graph.names[vertex]!r} cannot choose to move to vertex number {successor}")

    def restricted(self, moves: Moves) -> "ListedGame":
        """Return the game in which the given vertices have no move but the given one.

        Their other choices become copies of it, so that no array has to be laid out anew.
        """
        graph, game = restrict(self.graph, moves), self.game
        targets = array("i", plain(game.targets))
        rewards = None if game.rewards is None else game.rewards.with_arrays(lambda codes: array("i", codes))
        for vertex, successor in moves.items():
            choices = game.choices(vertex)
            chosen = choices[self.move_to(vertex, successor)]
            for choice in choices:
                targets[game.first_branch[choice]] = successor
                if rewards is not None:
                    rewards.codes[choice] = rewards.codes[chosen]
        infinite = self.infinite and self.infinite._replace(graph=graph)
        return ListedGame(graph, game._replace(targets=targets, rewards=rewards), self.objective, infinite)


def listed_simple(graph: GameGraph) -> ListedGame:
    """Return a simple stochastic game for verification."""
    return ListedGame(graph, game_of(graph.kinds, graph.successors, graph.weights))


def listed_infinite(infinite: InfiniteGraph, rational: Constructor = Fraction) -> ListedGame:
    """Return a parity, mean-payoff or discounted game for verification, with its numbers of that type."""
    from proofs_check.objectives.discounted import DiscountedReward
    from proofs_check.objectives.long_run import LongRunAverage
    from proofs_check.objectives.parity import Parity

    graph = infinite.graph
    game = game_of(graph.kinds, graph.successors, graph.weights, rational)
    table = cast(Sequence[Rational], game.probabilities.table)
    game = game._replace(
        probabilities=game.probabilities.with_table(list(map(game.probabilities.converted, table)))
    )
    if infinite.objective == PARITY:
        return ListedGame(graph, game, Parity(priorities=infinite.priorities), infinite)
    amounts: dict[Rational, int] = {0: 0}
    codes = array("i")
    for kind, successors, weights, rewards in zip(
        graph.kinds, graph.successors, graph.weights, infinite.rewards
    ):
        earned = [rewards[successor] for successor in successors]
        if kind == "random":
            earned = [sum(probability * amount for probability, amount in zip(weights, earned))]
        codes.extend(amounts.setdefault(amount, len(amounts)) for amount in earned)
    table = list(map(game.probabilities.converted, amounts))
    game = game._replace(rewards=replace(game.probabilities, codes=codes, table=table))
    if infinite.objective == MEAN_PAYOFF:
        return ListedGame(graph, game, LongRunAverage(), infinite)
    return ListedGame(graph, game, DiscountedReward(cast(Fraction, infinite.discount)), infinite)


def game_of(
    kinds: Sequence[str],
    successors: Sequence[Sequence[int]],
    weights: Sequence[Sequence[Rational]],
    rational: Constructor | None = None,
) -> Game[Integers]:
    """Return the kernel's game for a graph's rows. A player's arc becomes a choice, and a sink gets a loop.

    ``rational`` is the type of the rows' numbers, if the game is to be solved in that.
    """
    codes, targets, indices = list[int](), list[int](), list[int]()
    first_choice, first_branch = [0], [0]
    probabilities, payoffs = _Table(rational(1, 1) if rational else 1), _Table()
    for vertex, (kind, arcs, numbers) in enumerate(zip(kinds, successors, weights)):
        codes.append(payoffs.indices(numbers)[0] if kind == "sink" else KINDS[kind])
        start = len(targets)
        targets += arcs or (vertex,)
        if kind == "random":
            indices += probabilities.indices(numbers)
            first_branch.append(len(targets))
        else:
            indices += [0] * (len(targets) - start)
            first_branch += range(start + 1, len(targets) + 1)
        first_choice.append(len(first_branch) - 1)
    by_branch = NumberArray(array("i", indices), tuple(probabilities.numbers), rational=rational or Fraction)
    arrays = array("i", codes), array("i", first_choice), array("i", first_branch), array("i", targets)
    return Game(*arrays, by_branch, tuple(payoffs.numbers))


class _Table:
    """Distinct numbers, in the order in which they are met."""

    def __init__(self, *first: Rational) -> None:
        self.numbers: list[Rational] = []
        self._by_ratio: dict[tuple[object, object], int] = {}  # hashing a rational takes a modular inverse
        self._by_row: dict[int, tuple[Sequence[Rational], list[int]]] = {}  # many vertices share one row
        self.indices(first)

    def indices(self, row: Sequence[Rational]) -> list[int]:
        """Return the index of each number of a row, adding those that are new."""
        if id(row) not in self._by_row:
            indices = []
            for number in row:
                indices.append(
                    self._by_ratio.setdefault((number.numerator, number.denominator), len(self.numbers))
                )
                if indices[-1] == len(self.numbers):
                    self.numbers.append(number)
            self._by_row[id(row)] = row, indices
        return self._by_row[id(row)][1]
