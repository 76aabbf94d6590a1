"""Exact expected rewards, by strategy iteration, where they are known to be finite.

MIN's moves are always *safe*: they close no cycle that earns and, if endless play pays infinity, none at
all. MAX answers them best, and then MIN switches for a strict gain, which keeps them safe. If endless play
pays its total, that can end at a solution of the equations that is too high. MIN then has a trap to enter.
"""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from exactssg.core.arena import ONE, ZERO, Values
from exactssg.core.monitor import checkpoint
from exactssg.solving.exact.graph import components
from exactssg.solving.exact.markov import mean, solve_component
from proofs_check.kernel.numbers import exceeds


class Option(NamedTuple):
    reward: fmpq
    targets: tuple[int, ...]  # distinct
    weights: tuple[fmpq, ...]


class Vertex(NamedTuple):
    maximizing: bool
    options: Sequence[Option]  # MIN's first is safe. None where the value is given


Worth = tuple[fmpq, ...]  # in lexicographic order


def solve_rewards(
    game: Sequence[Vertex],
    values: Values,
    is_total: bool,
    slopes: Values | None = None,
    start: Sequence[int] = (),
) -> list[int]:
    """Fill in ``values``, which is 0 where it is not given, and return optimal moves.

    Given ``slopes``, which is filled in too, the players care first for that chance of reaching the goal,
    and a reward counts times that chance. This is how ``F0`` is played once much has been earned.
    """
    solver = _Solver(game, values, slopes)
    solver.moves[: len(start)] = start
    arcs = [[y for option in vertex.options for y in option.targets] for vertex in game]
    for number, component in enumerate(components(arcs)):
        if not number & 1023:
            checkpoint(f"solving for the rewards: {number:,} components")
        if len(component) == 1 and component[0] not in arcs[component[0]]:
            solver.substitute(component[0])
            continue
        while True:
            solver.evaluate(component)
            if not (
                solver.improve(component, True)
                or solver.improve(component, False)
                or (is_total and solver.entrap(component))
            ):
                break
    return solver.moves


def is_above(first: Worth, second: Worth) -> bool:
    return next((exceeds(a, b) for a, b in zip(first, second) if a != b), False)


def worth_of(option: Option, values: Values, slopes: Values | None) -> Worth:
    reward, targets, weights = option
    ahead = mean(weights, targets, values)
    if slopes is None:
        return (ahead + reward if reward else ahead,)
    slope = mean(weights, targets, slopes)
    return slope, ahead + reward * slope


class _Solver:
    def __init__(self, game: Sequence[Vertex], values: Values, slopes: Values | None) -> None:
        self.game, self.values, self.slopes, self.moves = game, values, slopes, [0] * len(game)
        self.vectors = [values] if slopes is None else [slopes, values]

    def _own(self, vertex: int) -> Worth:
        return tuple([vector[vertex] for vector in self.vectors])

    def _best(self, vertex: int) -> tuple[int, Worth]:
        """The present move wins a tie."""
        (maximizing, options), move = self.game[vertex], self.moves[vertex]
        worths = [worth_of(option, self.values, self.slopes) for option in options]
        for other, worth in enumerate(worths):
            if is_above(worth, worths[move]) if maximizing else is_above(worths[move], worth):
                move = other
        return move, worths[move]

    def substitute(self, vertex: int) -> None:
        if self.game[vertex].options:
            self.moves[vertex], worth = self._best(vertex)
            for vector, value in zip(self.vectors, worth):
                vector[vertex] = value

    def improve(self, component: list[int], maximizing: bool) -> bool:
        before = [self.moves[x] for x in component]
        for vertex in component:
            if self.game[vertex].maximizing == maximizing and len(self.game[vertex].options) > 1:
                self.moves[vertex] = self._best(vertex)[0]
        return before != [self.moves[x] for x in component]

    def evaluate(self, component: list[int]) -> None:
        """The Markov chain of the present moves. A class that is never left earns nothing."""
        checkpoint()
        place = {vertex: position for position, vertex in enumerate(component)}
        taken = {x: self.game[x].options[self.moves[x]] for x in component}
        inner = [[place[y] for y in option.targets if y in place] for option in taken.values()]
        arcs, weights = (
            {x: own.targets for x, own in taken.items()},
            {x: own.weights for x, own in taken.items()},
        )
        for positions in components(inner):
            members = [component[position] for position in positions]
            if len(members) == 1 and members[0] not in arcs[members[0]]:
                for vector, value in zip(self.vectors, worth_of(taken[members[0]], self.values, self.slopes)):
                    vector[members[0]] = value
                continue
            for vector in self.vectors:
                gains = {x: taken[x].reward * (self.slopes[x] if self.slopes else ONE) for x in members}
                for x in members:
                    vector[x] = ZERO
                solve_component(members, arcs, weights, vector, gains if vector is self.values else None)

    def entrap(self, component: list[int]) -> bool:
        """Let MAX advance wherever she can by moves that lose nothing. Where she cannot, MIN keeps it so."""
        tight = {
            x: [
                i
                for i, option in enumerate(self.game[x].options)
                if worth_of(option, self.values, self.slopes) == own
            ]
            for x in component
            if any(own := self._own(x))
        }
        waiting = {x: set(moves) for x, moves in tight.items()}  # the moves that have yet to advance
        users: dict[int, list[tuple[int, int]]] = {x: [] for x in tight}
        advancing = []
        for x, moves in tight.items():
            for move in moves:
                reward, targets, _ = self.game[x].options[move]
                if reward or not all(y in tight for y in targets):
                    advancing.append((x, move))
                for y in tight.keys() & targets:
                    users[y].append((x, move))
        for x, move in advancing:  # the list grows while we walk it
            if x in waiting:
                waiting[x].discard(move)
                if self.game[x].maximizing:
                    self.moves[x] = move
                if self.game[x].maximizing or not waiting[x]:
                    del waiting[x]
                    advancing += users[x]
        for x, stuck in waiting.items():
            if not self.game[x].maximizing:
                self.moves[x] = min(stuck)
        return bool(waiting)
