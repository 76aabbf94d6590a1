"""The long-run average reward, or *gain*.

Each vertex has finite bounds, which may differ from vertex to vertex, and a *bias*. There are no sinks. On
MAX's move, and on each choice of MIN, the local rule asks:

1. ``lower`` is at most the mean of ``lower``; and
2. if every outcome has the vertex's own ``lower``, then ``lower + bias`` is at most the reward plus the mean
   of ``bias``.

The same holds for ``upper`` the other way round, on MIN's move and on each choice of MAX.

Let MAX make her moves. By (1) the expected ``lower`` never falls. It is bounded, so the squares of its
changes have a finite expected sum. A choice that (2) exempts changes it by some least amount with some least
probability, so such choices are made only finitely often in expectation. Add up (2) over the others among n
steps: the biases cancel but for a bounded rest, so the expected rewards are at least n times the first
``lower``, less a constant. So she gets at least ``lower``, whether the average is the lower limit or the
upper. MIN's side is the same, and may have other biases. Nothing depends on the signs of the rewards.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.game import Game
from proofs_check.kernel.measures import LocalRule, Measure
from proofs_check.kernel.numbers import Extended, Integers, Side
from proofs_check.objectives.objective import Number, Objective, mean_over


@dataclass(frozen=True)
class LongRunAverage(Objective):
    """PRISM's ``S``, and the objective of a mean-payoff game."""

    name = "long_run"
    columns = frozenset({"levels", "biases"})

    @property
    def rule(self) -> LocalRule:
        return LocalRule(Measure.LONG_RUN)

    def worth(
        self, game: Game[Integers], certificate: Certificate[Integers], choice: int, side: Side
    ) -> Extended:
        """Return the mean gain of a choice's outcomes. One reward does not change an average."""
        return mean_over(game, choice, certificate.bounds[side])

    def value_of_play(self, rewards: Sequence[Fraction], rest: Number | None, has_ended: bool) -> Number:
        """Return the gain of the rest of a play or, if that is cut off, the average so far."""
        return Fraction(sum(rewards), len(rewards) or 1) if rest is None else rest
