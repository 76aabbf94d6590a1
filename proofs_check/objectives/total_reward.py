"""The sum of all rewards, where endless play pays either what it has earned or infinity.

Without negative rewards the local rule is all that is needed; ``docs/rewards.md`` has the proofs. If no
reward is positive, the *mirrored* game is solved, which has the rewards negated and the players swapped.

A *signed* game has rewards of both signs. Each vertex then has a *bias*, often 0. A choice's *shaped* reward
is its reward, plus the mean bias ahead, less its vertex's bias. The total is well defined if

1. in every end component no shaped reward is negative, and it is positive wherever the reward is not 0.

Shaping changes an expected sum by a bounded amount, and choices in no end component are made finitely often
in expectation. So either the expected total is infinite, or only finitely many rewards other than 0 are
expected, and the sum converges. If (1) holds with the rewards negated, the mirrored game is solved instead.

With a finite expectation, play that does not end settles in an end component without rewards. It earns no
more there, so if endless play pays its total, this takes the place of the local rule's ranks:

2. in such an end component of MAX's moves and MIN's choices, ``lower`` is at most 0; and in one of MIN's
   moves and MAX's choices, ``upper`` is at least 0.

The expectation of the rewards so far plus ``lower`` never falls, and by (2) its limit is at most the total.
So MAX gets at least ``lower``, and MIN's side is the same.

``F`` calls a missed goal infinite by convention. In the mirrored game that would be minus infinity, so there

3. ``F`` has no end component without rewards and no sink of infinity, and needs no convention.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from math import inf
from typing import Self

from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.end_components import arcs_of, end_components, open_choices
from proofs_check.kernel.game import Game, plain
from proofs_check.kernel.local_rule import local_failures
from proofs_check.kernel.measures import LocalRule, Measure
from proofs_check.kernel.numbers import LOWER, SIDES, Extended, Integers, is_infinite
from proofs_check.kernel.progress import Tick
from proofs_check.objectives.objective import Objective, mean_over


@dataclass(frozen=True)
class TotalReward(Objective):
    """PRISM's ``C`` and ``Fc``: all that is earned, until a goal if there is one."""

    name = "total_reward"

    is_signed: bool = False

    @property
    def rule(self) -> LocalRule:
        return LocalRule(Measure.TOTAL, is_signed=self.is_signed)

    @property
    def optional_columns(self) -> frozenset[str]:
        return frozenset({"biases"} if self.is_signed else ())

    def with_signs(self, is_mirrored: bool, is_signed: bool) -> Self:
        return replace(self, is_mirrored=is_mirrored, is_signed=is_signed)

    def failures(self, game: Game[Integers], certificate: Certificate[Integers], tick: Tick) -> Iterator[int]:
        """Yield the failures of the local rule or, if it has none, those of the conditions on cycles."""
        holds_locally = True
        for vertex in local_failures(game, self.rule, certificate, tick):
            holds_locally = False
            yield vertex
        if holds_locally:
            yield from self._cycle_failures(game.with_arrays(plain), certificate.with_arrays(plain))

    def _cycle_failures(self, game: Game[Integers], certificate: Certificate[Integers]) -> Iterator[int]:
        """Yield the vertices that break condition (1) or (2)."""
        if not self.is_signed:
            return
        cycles = _Cycles(game)
        yield from cycles.badly_shaped(certificate)
        for side in SIDES:
            for vertex in cycles.idle(open_choices(game, certificate.moves, side, range(game.size))):
                bound = certificate.bounds[side][vertex]
                if bound > 0 if side is LOWER else bound < 0:
                    yield vertex


@dataclass(frozen=True)
class RewardToGoal(TotalReward):
    """PRISM's ``F``: what is earned until a goal, or infinity if that may be missed."""

    payoffs = (inf, 0)
    counts_endless_play = False
    allows_induction = False  # under ``X a`` a payoff may be infinite

    @property
    def rule(self) -> LocalRule:
        return LocalRule(Measure.TO_THE_END, is_signed=self.is_signed)

    def _cycle_failures(self, game: Game[Integers], certificate: Certificate[Integers]) -> Iterator[int]:
        """Yield the vertices that break condition (1) or (3)."""
        if not (self.is_signed or self.is_mirrored):
            return
        cycles = _Cycles(game)
        if self.is_signed:
            yield from cycles.badly_shaped(certificate)
        if self.is_mirrored:
            yield from cycles.idle(cycles.playable)
            yield from (
                x for x, kind in enumerate(game.kinds) if kind >= 0 and is_infinite(game.payoffs[kind])
            )


class _Cycles:
    """The end components of a game."""

    def __init__(self, game: Game[Integers]) -> None:
        self._game, self._arcs = game, arcs_of(game)
        self.playable = [choice for choice, arc in enumerate(self._arcs) if game.kinds[arc.source] < 0]

    def idle(self, choices: Iterable[int]) -> Iterator[int]:
        """Yield the vertices of the end components that some choices form without any reward."""
        unpaid = (choice for choice in choices if not self._game.reward(choice))
        for component in end_components(self._arcs, unpaid):
            yield from (self._arcs[choice].source for choice in component)

    def badly_shaped(self, certificate: Certificate[Integers]) -> Iterator[int]:
        """Yield the vertices with a choice in an end component whose shaped reward breaks condition (1)."""
        for component in end_components(self._arcs, self.playable):
            for choice in component:
                vertex, reward = self._arcs[choice].source, self._game.reward(choice)
                shaped: Extended = reward
                if certificate.biases is not None:
                    biases = certificate.biases[LOWER]
                    ahead, own = mean_over(self._game, choice, biases), biases[vertex]
                    shaped = -1 if is_infinite(ahead) or is_infinite(own) else ahead - own + reward
                if shaped < 0 or (reward and not shaped):
                    yield vertex
