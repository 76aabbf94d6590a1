"""Solve games for their expected total reward exactly, by strategy iteration, where it is known to be finite.

MIN's moves are always *safe*: they close no cycle that earns a reward and, if endless play pays infinity, no
cycle at all. MAX plays her best response, and then MIN switches for a strict gain, which keeps her moves
safe. If endless play pays its total, that can end at a solution of the Bellman equations that is too high.
MIN then has a *trap* to enter: a set in which she can keep play for ever without any reward.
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
    """A choice: its reward, and its distribution as successors and their probabilities."""

    reward: fmpq
    targets: tuple[int, ...]  # distinct
    weights: tuple[fmpq, ...]


class Vertex(NamedTuple):
    """A vertex of a reward game: whether MAX owns it, and its choices."""

    maximizing: bool
    options: Sequence[Option]  # MIN's first option must be safe; there are none where the value is given


Worth = tuple[fmpq, ...]  # (value,) or (slope, value), compared in lexicographic order


def solve_rewards(
    game: Sequence[Vertex],
    values: Values,
    is_total: bool,
    slopes: Values | None = None,
    start: Sequence[int] = (),
) -> list[int]:
    """Write the game's values into ``values``, and return an optimal move, an index, for each vertex.

    On entry, ``values`` holds the value of each vertex without options, and 0 elsewhere. With ``is_total``,
    endless play pays its total reward, and otherwise infinity. ``start`` gives the moves to try first.

    If ``slopes`` is given, it is filled in too, with the probability of reaching the goal. The players then
    care first for that probability, and each reward is multiplied by it. This is how ``F0`` is played once
    much has been earned.
    """
    solver = _Solver(game, values, slopes)
    solver.moves[: len(start)] = start
    arcs = [[y for option in vertex.options for y in option.targets] for vertex in game]
    for number, component in enumerate(components(arcs)):
        if not number & 1023:
            checkpoint(f"solving for the rewards: {number:,} components")
        if len(component) == 1 and component[0] not in arcs[component[0]]:
            solver.solve_acyclic_vertex(component[0])
            continue
        while True:
            solver.evaluate(component)
            if not (
                solver.improve(component, True)
                or solver.improve(component, False)
                or (is_total and solver.enter_traps(component))
            ):
                break
    return solver.moves


def is_above(first: Worth, second: Worth) -> bool:
    """Return whether the first tuple is lexicographically greater than the second."""
    return next((exceeds(a, b) for a, b in zip(first, second) if a != b), False)


def worth_of(option: Option, values: Values, slopes: Values | None) -> Worth:
    """Return an option's reward plus the mean of its successors' values, as a tuple of one number.

    With ``slopes``, return the mean slope and then that value, in which the reward is multiplied by the
    slope.
    """
    reward, targets, weights = option
    ahead = mean(weights, targets, values)
    if slopes is None:
        return (ahead + reward if reward else ahead,)
    slope = mean(weights, targets, slopes)
    return slope, ahead + reward * slope


class _Solver:
    """The state of strategy iteration: the current moves, and the vectors of values that it updates
    in place.
    """

    def __init__(self, game: Sequence[Vertex], values: Values, slopes: Values | None) -> None:
        self.game, self.values, self.slopes, self.moves = game, values, slopes, [0] * len(game)
        self.vectors = [values] if slopes is None else [slopes, values]

    def _current_worth(self, vertex: int) -> Worth:
        """Return a vertex's current value, preceded by its slope if there are slopes."""
        return tuple([vector[vertex] for vector in self.vectors])

    def _best_move(self, vertex: int) -> tuple[int, Worth]:
        """Return the best move at a vertex under the current values, and its worth. The current move wins a
        tie.
        """
        (maximizing, options), move = self.game[vertex], self.moves[vertex]
        worths = [worth_of(option, self.values, self.slopes) for option in options]
        for other, worth in enumerate(worths):
            if is_above(worth, worths[move]) if maximizing else is_above(worths[move], worth):
                move = other
        return move, worths[move]

    def solve_acyclic_vertex(self, vertex: int) -> None:
        """Set the move and the value of a vertex that lies on no cycle, from its successors' final values."""
        if self.game[vertex].options:
            self.moves[vertex], worth = self._best_move(vertex)
            for vector, value in zip(self.vectors, worth):
                vector[vertex] = value

    def improve(self, component: list[int], maximizing: bool) -> bool:
        """Switch one player's vertices in the component to their best moves, and return whether any
        changed.
        """
        before = [self.moves[x] for x in component]
        for vertex in component:
            if self.game[vertex].maximizing == maximizing and len(self.game[vertex].options) > 1:
                self.moves[vertex] = self._best_move(vertex)[0]
        return before != [self.moves[x] for x in component]

    def evaluate(self, component: list[int]) -> None:
        """Set the component's values to those of the Markov chain that the current moves make.

        A class of vertices that is never left earns nothing.
        """
        checkpoint()
        position_of = {vertex: position for position, vertex in enumerate(component)}
        taken = {x: self.game[x].options[self.moves[x]] for x in component}
        inner = [[position_of[y] for y in option.targets if y in position_of] for option in taken.values()]
        arcs = {x: option.targets for x, option in taken.items()}
        weights = {x: option.weights for x, option in taken.items()}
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

    def enter_traps(self, component: list[int]) -> bool:
        """Move MIN into traps, where the values are too high, and return whether there are any.

        Only moves that keep a vertex's value count. A move *advances* if it earns a reward, or may lead out
        of the component's nonzero vertices or to a vertex that advances. MAX is given an advancing move
        wherever she has one. Where MIN can avoid advancing, she is given a move that does so.
        """
        tight = {}  # for each vertex that is not worth 0, the moves that keep its value
        for x in component:
            current = self._current_worth(x)
            if any(current):
                tight[x] = [
                    move
                    for move, option in enumerate(self.game[x].options)
                    if worth_of(option, self.values, self.slopes) == current
                ]
        waiting = {x: set(moves) for x, moves in tight.items()}  # the moves that have yet to advance
        leading_to: dict[int, list[tuple[int, int]]] = {x: [] for x in tight}
        advancing = []
        for x, moves in tight.items():
            for move in moves:
                reward, targets, _ = self.game[x].options[move]
                if reward or not all(y in tight for y in targets):
                    advancing.append((x, move))
                for y in tight.keys() & targets:
                    leading_to[y].append((x, move))
        for x, move in advancing:  # the list grows while we walk it
            if x in waiting:
                waiting[x].discard(move)
                if self.game[x].maximizing:
                    self.moves[x] = move
                if self.game[x].maximizing or not waiting[x]:
                    del waiting[x]
                    advancing += leading_to[x]
        for x, stuck in waiting.items():
            if not self.game[x].maximizing:
                self.moves[x] = min(stuck)
        return bool(waiting)
