"""The one type of game that the checker verifies and the solver solves.

A *vertex* is a sink, which pays its payoff and ends play, or it has an owner, who picks one of its
*choices*. A choice has a reward, and a distribution over vertices, whose outcomes are its *branches*.
A simple stochastic game, a parity game and the product of a model with an automaton are all of this type.
"""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple

from proofs_check.kernel.numbers import Extended, Integers, IntegersT, NumberArray, OtherT

MAX, MIN, RANDOM = -1, -2, -3  # a random vertex has one choice, and so needs no owner


class Game(NamedTuple, Generic[IntegersT]):
    """A game in flat arrays of integers.

    Vertex ``x`` has the choices from ``first_choice[x]`` up to ``first_choice[x + 1]``, and likewise a choice
    has branches. Neither range is empty, though a sink's choices do not count. Whoever makes a game vouches
    that the probabilities of each choice are positive and sum to 1.
    """

    kinds: IntegersT  # by vertex: MAX, MIN or RANDOM; or, at a sink, an index into ``payoffs``
    first_choice: IntegersT
    first_branch: IntegersT
    targets: IntegersT  # by branch
    probabilities: NumberArray[IntegersT]  # by branch
    payoffs: Sequence[Extended] = ()
    rewards: NumberArray[IntegersT] | None = None  # by choice; None if all are 0

    @property
    def size(self) -> int:
        """The number of vertices."""
        return len(self.kinds)

    def choices(self, vertex: int) -> range:
        """Return the numbers of a vertex's choices."""
        return range(self.first_choice[vertex], self.first_choice[vertex + 1])

    def branches(self, choice: int) -> range:
        """Return the numbers of a choice's branches."""
        return range(self.first_branch[choice], self.first_branch[choice + 1])

    def successors(self, choice: int) -> Integers:
        """Return the vertices to which a choice may lead."""
        return self.targets[self.first_branch[choice] : self.first_branch[choice + 1]]

    def reward(self, choice: int) -> Extended:
        """Return what a choice earns."""
        return 0 if self.rewards is None else self.rewards[choice]

    def with_arrays(self, convert: Callable[[IntegersT], OtherT]) -> "Game[OtherT]":
        """Return the same game with each of its integer arrays converted."""
        return Game(
            convert(self.kinds),
            convert(self.first_choice),
            convert(self.first_branch),
            convert(self.targets),
            self.probabilities.with_arrays(convert),
            self.payoffs,
            None if self.rewards is None else self.rewards.with_arrays(convert),
        )


def is_numpy(array: Integers) -> bool:
    """Return whether this is a numpy array, without importing numpy."""
    return hasattr(array, "dtype")


def plain(array: Integers) -> Integers:
    """Return a view of an array whose items are Python's integers, which cannot overflow."""
    return array.data if is_numpy(array) else array  # type: ignore[attr-defined]
