"""The rule for a finite horizon: k rounds of backward induction. It needs no evidence but a scale.

With n steps to go, a vertex is worth its payoff if play ends there, and else the best of its choices: the
reward plus the discounted mean of the values with n - 1 steps to go. That rises with those values. So if it
is taken on multiples of ``1 / scale`` and rounded down, then by induction the result is at most the value.
A round loses under two units, and does not magnify what was lost before. So from exact payoffs, the value is
at most the ``slack`` above.

A closer upper bound is the lower bound of the *mirrored* game, negated: the game with rewards and payoffs
negated, and the players swapped. If the scale clears every denominator that can arise, nothing is rounded.

A round that changes nothing would change nothing again, which ends a stage early.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import lcm
from typing import Generic, NamedTuple

from proofs_check.kernel.game import MAX, Game, plain
from proofs_check.kernel.numbers import (
    LOWER,
    Extended,
    Integers,
    IntegersT,
    NumberArray,
    Rational,
    Side,
    finite,
)


class Stage(NamedTuple, Generic[IntegersT]):
    """Consecutive steps in which play ends at the same vertices."""

    rounds: int
    vertices: IntegersT
    payoffs: NumberArray[IntegersT]  # of those vertices


@dataclass(frozen=True, eq=False)
class Horizon(Generic[IntegersT]):
    """The objective of a game that ends after so many steps.

    The game has no sinks, and all its numbers are in tables.
    """

    stages: Sequence[Stage[IntegersT]]  # from the latest to the earliest
    last: tuple[NumberArray[IntegersT], NumberArray[IntegersT]]  # bounds on each vertex after the last step
    discount: Rational = 1

    @property
    def steps(self) -> int:
        """The number of steps in all stages."""
        return sum(stage.rounds for stage in self.stages)

    @property
    def slack(self) -> int | None:
        """The most units that rounding can lose, or None if the last values are not exact."""
        return 2 * self.steps + 1 if self.last[0] is self.last[1] else None

    def payoffs(self) -> list[Rational]:
        """Return every number that play may end with."""
        arrays = *self.last, *(stage.payoffs for stage in self.stages)
        return [number for array in arrays for number in finite(array.table)]

    def step_denominator(self, game: Game[Integers]) -> int:
        """Return a common denominator of all discounted probabilities."""
        return _common_denominator(finite(game.probabilities.table)) * int(self.discount.denominator)

    def amount_denominator(self, game: Game[Integers]) -> int:
        """Return a common denominator of all rewards and payoffs."""
        rewards = () if game.rewards is None else finite(game.rewards.table)
        return _common_denominator([*self.payoffs(), *rewards])

    def is_exact_on(self, game: Game[Integers], scale: int) -> bool:
        """Return whether the last values are exact and this scale leaves nothing to be rounded."""
        base = self.step_denominator(game)
        if self.slack is None or (base.bit_length() - 1) * self.steps > scale.bit_length():
            return False
        return bool(scale % (self.amount_denominator(game) * base**self.steps) == 0)


def _common_denominator(numbers: Iterable[Rational]) -> int:
    return lcm(*(int(number.denominator) for number in numbers))


class Induction:
    """One side's backward induction on Python's integers. Its vectors are in units of ``sign / scale``."""

    def __init__(self, game: Game[Integers], horizon: Horizon[Integers], scale: int, side: Side) -> None:
        game = game.with_arrays(plain)
        self._horizon, self._side, self._factor = horizon, side, side.sign * scale
        self._best = [max if (kind == MAX) == (side is LOWER) else min for kind in game.kinds]
        self._choices = [[self._choice(game, c) for c in game.choices(x)] for x in range(game.size)]

    def _choice(self, game: Game[Integers], choice: int) -> tuple[int, list[tuple[int, int]], int]:
        """Return a choice's reward in units, its targets with integer weights, and their denominator."""
        probabilities = finite([game.probabilities[branch] for branch in game.branches(choice)])
        discounted = [probability * self._horizon.discount for probability in probabilities]
        denominator = _common_denominator(discounted)
        weights = [int(p.numerator) * denominator // int(p.denominator) for p in discounted]
        return self._units(game.reward(choice)), list(zip(weights, game.successors(choice))), denominator

    def _units(self, number: Extended) -> int:
        """Return a number in units, rounded down."""
        (number,) = finite([number])
        return self._factor * int(number.numerator) // int(number.denominator)

    def last(self) -> list[int]:
        """Return the vector after the last step."""
        return list(map(self._units, self._horizon.last[self._side]))

    def worths(self, vertex: int, later: Sequence[int]) -> list[int]:
        """Return what each choice of a vertex is worth, given the vector one step later."""
        return [
            reward + sum([weight * later[target] for weight, target in outcomes]) // denominator
            for reward, outcomes, denominator in self._choices[vertex]
        ]

    def round(self, later: Sequence[int], stage: Stage[Integers]) -> list[int]:
        """Return the vector one step earlier."""
        values = [best(self.worths(vertex, later)) for vertex, best in enumerate(self._best)]
        for vertex, payoff in zip(stage.vertices, stage.payoffs, strict=True):
            values[vertex] = self._units(payoff)
        return values

    def run(self) -> list[int]:
        """Return this side's bound at step 0 for each vertex, in units of ``1 / scale``."""
        values = self.last()
        for stage in self._horizon.stages:
            for _ in range(stage.rounds):
                later, values = values, self.round(values, stage)
                if values == later:
                    break
        return [self._side.sign * units for units in values]
