"""Bounds on a game that ends after so many steps. They need no evidence.

With n steps to go, a vertex is worth its payoff if play ends there, and else the best of its choices: the
reward plus the discounted mean of the values with n - 1 steps to go. That rises with those values. So if it
is taken on integers over a scale and rounded down, then by induction the result is at most the value. A
round loses under two units, and does not magnify what was lost before. So from exact payoffs, the value is
at most the ``slack`` above.

A closer upper bound is the lower bound of the *mirror*, negated: the game with rewards and payoffs negated,
and the players swapped. If the scale clears every denominator that can arise, the two are the value.

A round that changes nothing would change nothing again, which ends a stage early.
"""

from collections.abc import Iterable, Sequence
from math import lcm
from typing import NamedTuple

from proofs_check.kernel.numbers import Rational

LOWER, UPPER = 1, -1  # what the game is multiplied by


def slack(steps: int) -> int:
    return 2 * steps + 1


class Vertex(NamedTuple):
    maximizing: bool
    choices: Sequence[tuple[Rational, Sequence[tuple[Rational, int]]]]  # a reward, and discounted outcomes


class Stage(NamedTuple):
    """Steps in which play ends at the same vertices."""

    rounds: int
    payoffs: Sequence[Rational | None]  # None where it goes on


class Rounds:
    """One side. Its vectors are in units of ``sign / scale``."""

    def __init__(self, game: Sequence[Vertex], scale: int, sign: int) -> None:
        self._factor = sign * scale
        self._best = [max if vertex.maximizing == (sign == LOWER) else min for vertex in game]
        self._choices = [[(self.units(r), *_over_one(to)) for r, to in vertex.choices] for vertex in game]

    def units(self, number: Rational) -> int:
        return self._factor * int(number.numerator) // int(number.denominator)

    def worths(self, vertex: int, later: Sequence[int]) -> list[int]:
        choices = self._choices[vertex]
        return [reward + sum([n * later[y] for n, y in to]) // below for reward, to, below in choices]

    def once(self, later: Sequence[int], payoffs: Sequence[Rational | None]) -> list[int]:
        return [
            best(self.worths(x, later)) if payoff is None else self.units(payoff)
            for x, (best, payoff) in enumerate(zip(self._best, payoffs, strict=True))
        ]

    def run(self, last: Iterable[Rational], stages: Iterable[Stage]) -> list[int]:
        """From this side's bounds after the last step, through the stages from the latest on."""
        values = list(map(self.units, last))
        for rounds, payoffs in stages:
            for _ in range(rounds):
                later, values = values, self.once(values, payoffs)
                if values == later:
                    break
        return values


def _over_one(outcomes: Sequence[tuple[Rational, int]]) -> tuple[list[tuple[int, int]], int]:
    """Over one denominator."""
    below = lcm(*(int(p.denominator) for p, _ in outcomes))
    return [(int(p.numerator) * below // int(p.denominator), y) for p, y in outcomes], below
