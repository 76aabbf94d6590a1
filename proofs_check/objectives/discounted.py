"""The discounted sum of rewards: the reward of step n counts times discount^n.

The local rule asks for finite bounds, and for its inequalities alone. Let MAX make her moves. Then the
expectation of what n steps earn, plus discount^n times the ``lower`` that they come to, never falls as n
grows. The second term tends to 0, so she gets at least ``lower``. MIN's side is the same. Nothing depends on
the signs of the rewards.
"""

from dataclasses import dataclass

from proofs_check.kernel.measures import LocalRule, Measure
from proofs_check.objectives.objective import Objective


@dataclass(frozen=True)
class DiscountedReward(Objective):
    """PRISM's ``C`` or ``F`` with a discount, and the objective of a discounted game."""

    name = "discounted"

    def __post_init__(self) -> None:
        if not 0 <= self.discount < 1:
            raise ValueError("a discount is at least 0 and below 1")

    @property
    def rule(self) -> LocalRule:
        return LocalRule(Measure.DISCOUNTED, self.discount)
