"""The probability of reaching a goal or, in a simple stochastic game, the expected payoff of the final sink.

It is a total with no rewards, and with payoffs in [0, 1]. So the local rule asks:

1. ``upper`` is at least the mean of ``upper`` over MIN's move, or over each choice of MAX;
2. ``lower`` is at most the mean of ``lower`` over MAX's move, or over each choice of MIN; and
3. if ``lower`` is positive, each choice in (2) may lead to a vertex of lower rank.

*Upper.* By (1), while MIN makes her moves the expected ``upper`` of the token never rises. It is never
negative, and at a sink at least the payoff. So MAX gets at most ``upper``, in any number of steps.

*Lower.* By (2), while MAX makes her moves the expected ``lower`` never falls. Ranks cannot fall for ever,
so by (3), from a positive ``lower`` the token comes to a sink or to a ``lower`` of 0 within as many steps
as there are vertices, with a probability bounded away from 0. So it almost surely does, and she gets at
least ``lower``.
"""

from dataclasses import dataclass

from proofs_check.kernel.measures import LocalRule, Measure
from proofs_check.objectives.objective import Objective


@dataclass(frozen=True)
class Reachability(Objective):
    """PRISM's ``P``, and the objective of a simple stochastic game."""

    name = "reachability"
    payoffs = (0, 1)
    earns_rewards = False
    columns = frozenset[str]()

    @property
    def rule(self) -> LocalRule:
        return LocalRule(Measure.TOTAL, is_probability=True)
