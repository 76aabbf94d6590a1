"""Rewards within so many steps.

As a rule they are proved by backward induction on the model's states; ``kernel.induction`` has that proof.
Where a strategy is wanted, the product has a vertex for each state and step. Every move then adds a step, so
the game has no cycle, and by induction from its sinks the local inequalities alone enclose its value.
"""

from dataclasses import dataclass

from proofs_check.kernel.measures import LocalRule, Measure
from proofs_check.objectives.objective import Objective


@dataclass(frozen=True)
class StepBoundedReward(Objective):
    """PRISM's ``C<=k``: the sum of the first rewards, which may be discounted."""

    name = "step_bounded"

    @property
    def rule(self) -> LocalRule:
        return LocalRule(Measure.DISCOUNTED, self.discount)


@dataclass(frozen=True)
class FinalReward(StepBoundedReward):
    """PRISM's ``I=k``: the reward of the state after the last step."""

    earns_rewards = False
    pays_state_reward = True
