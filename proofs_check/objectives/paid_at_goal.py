"""The total reward, paid only if the goal is reached. What is best then depends on the reward so far.

A vertex is a state and the reward so far, x, and the goal pays x. A *tail* is a vertex that stands for every
x from its own on, with bounds that grow by its *slope* times the difference. So a choice that leads into a
tail is worth the mean of the bounds ahead, plus what its excess over the tail's first x adds to them.

1. The bounds meet the local rule for a total, in the game whose rewards are those additions. A choice
   advances if its true reward is positive.
2. A tail leads only to tails, and the slopes meet the same rule, so that (1) holds for every greater x. At
   the goal the slope is 1. A slope is not checked where the lower bound is infinite, so the upper bound
   must then be infinite too.
3. Wherever a tail is positive, so is its slope, and MAX can still come nearer to the goal by the
   ``distances``. So she can cash in a reward that MIN lets grow for ever.

``docs/rewards.md`` has the proof. The moves need not secure the lower bound, since MAX may have to leave a
cycle that earns at a time that no memory of ours tells.
"""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import inf
from typing import Self, cast

from proofs_check.errors import FalseEvidence
from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.end_components import arcs_of, end_components, open_choices
from proofs_check.kernel.game import MAX, Game, plain
from proofs_check.kernel.local_rule import LocalCheck
from proofs_check.kernel.measures import LocalRule, Measure
from proofs_check.kernel.numbers import LOWER, Extended, Integers, NumberArray, Rational, Side, is_infinite
from proofs_check.kernel.progress import Tick
from proofs_check.objectives.objective import Number, Objective, mean_over


@dataclass(frozen=True)
class PaidAtGoal(Objective):
    """PRISM's ``F0``."""

    name = "paid_at_goal"
    remembers_reward = True
    counts_endless_play = False

    earned: Sequence[Rational] = field(default=(), compare=False)  # by vertex: the reward so far
    tails: Integers = field(default=(), compare=False)  # by vertex: whether it is a tail

    @property
    def rule(self) -> LocalRule:
        return LocalRule(Measure.TOTAL)

    @property
    def optional_columns(self) -> frozenset[str]:
        return frozenset({"slopes"})

    def on_positions(self, memories: NumberArray[Integers], tails: Integers) -> Self:
        return replace(self, earned=cast(list[Rational], list(memories)), tails=tails)

    def failures(self, game: Game[Integers], certificate: Certificate[Integers], tick: Tick) -> Iterator[int]:
        """Yield each vertex that breaks one of the three conditions."""
        game, certificate = game.with_arrays(plain), certificate.with_arrays(plain)
        slopes, arcs = self._slopes(certificate), arcs_of(game)
        additions = [self._addition(game, slopes, arc.source, choice) for choice, arc in enumerate(arcs)]
        paying = game._replace(rewards=NumberArray.of(additions))
        of_bounds = LocalCheck(paying, self.rule, certificate, progress=game.rewards)
        growth = NumberArray.of([inf if is_infinite(x) else s for x, s in zip(certificate.lower, slopes)])
        slope_certificate = replace(certificate, lower=growth, upper=growth)
        of_slopes = LocalCheck(
            game._replace(rewards=None), self.rule, slope_certificate, progress=game.rewards
        )
        for vertex in range(game.size):
            if not vertex & 0xFFF:
                tick(f"checking state by state: {vertex:,} of {game.size:,}")
            is_sink = game.kinds[vertex] >= 0
            if not of_bounds.holds_at(vertex) or not (is_sink or _has_no_loss(game, vertex)):
                yield vertex
            elif not self.tails[vertex]:
                continue
            elif is_infinite(certificate.lower[vertex]) and not is_infinite(certificate.upper[vertex]):
                yield vertex
            elif is_sink:
                if slopes[vertex] != 1:
                    yield vertex
            elif not (of_slopes.holds_at(vertex) and self._nears_the_goal(game, certificate, slopes, vertex)):
                yield vertex

    def _slopes(self, certificate: Certificate[Integers]) -> list[Rational]:
        """Return each vertex's slope, which is 0 outside the tails."""
        given = certificate.slopes
        slopes = [given[x] if is_tail and given else 0 for x, is_tail in enumerate(self.tails)]
        if any(map(is_infinite, slopes)):
            raise FalseEvidence("a slope is infinite")
        return cast(list[Rational], slopes)

    def _addition(
        self, game: Game[Integers], slopes: Sequence[Rational], vertex: int, choice: int
    ) -> Extended:
        """Return what a choice's excess over the first x of the tails ahead adds to them, on average."""
        earned = self.earned[vertex] + game.reward(choice)
        addition: Rational = 0
        for branch, target in zip(game.branches(choice), game.successors(choice)):
            if slopes[target]:
                addition += slopes[target] * (earned - self.earned[target]) * game.probabilities[branch]
        return addition

    def _nears_the_goal(
        self, game: Game[Integers], certificate: Certificate[Integers], slopes: Sequence[Rational], tail: int
    ) -> bool:
        """Return whether a tail leads only to tails, and meets condition (3)."""
        outcomes = [game.successors(choice) for choice in game.choices(tail)]
        if not all(self.tails[target] for targets in outcomes for target in targets):
            return False
        if not slopes[tail]:
            return not certificate.lower[tail]
        distances = certificate.distances
        if distances is None:
            return False
        nears = (any(slopes[y] and distances[y] < distances[tail] for y in targets) for targets in outcomes)
        return any(nears) if game.kinds[tail] == MAX else all(nears)

    def worth(
        self, game: Game[Integers], certificate: Certificate[Integers], choice: int, side: Side
    ) -> Extended:
        """Return the mean of one side's bounds ahead, plus what the choice's excess adds to the tails."""
        mean = mean_over(game, choice, certificate.bounds[side])
        if is_infinite(mean) or certificate.slopes is None:
            return mean
        vertex = bisect_right(game.first_choice, choice) - 1
        slopes = {y: certificate.slopes[y] if self.tails[y] else 0 for y in game.successors(choice)}
        return mean + self._addition(game, cast(Sequence[Rational], slopes), vertex, choice)

    def moves_secure(
        self, game: Game[Integers], certificate: Certificate[Integers], vertices: Iterable[int]
    ) -> bool:
        """Return whether MAX's moves leave no way to stay for ever where there is something to gain."""
        game, certificate = game.with_arrays(plain), certificate.with_arrays(plain)
        slopes = self._slopes(certificate)
        promising = [x for x in vertices if certificate.lower[x] or slopes[x]]
        return not end_components(arcs_of(game), open_choices(game, certificate.moves, LOWER, promising))

    def value_of_play(self, rewards: Sequence[Fraction], rest: Number | None, has_ended: bool) -> Number:
        """Return the sum of the rewards if the play has reached the goal, and otherwise 0."""
        return sum(rewards, Fraction(0)) if has_ended else Fraction(0)


def _has_no_loss(game: Game[Integers], vertex: int) -> bool:
    """Return whether no choice of a vertex has a negative reward."""
    return all(game.reward(choice) >= 0 for choice in game.choices(vertex))
