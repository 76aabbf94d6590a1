"""One P, R or S operator of a property: an objective, with its automaton, rewards and players."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from proofs_check.frontends.prism.expressions import Expression
from proofs_check.frontends.prism.paths import Automaton, Until
from proofs_check.frontends.prism.reward_structures import SteadyStateReward, Structure
from proofs_check.objectives.objective import Number, Objective


@dataclass(frozen=True, eq=False)
class Operator:
    """A question whose answer in each state is the value of one game."""

    objective: Objective
    path: Until | Automaton  # it says when play ends, and whether it is won
    reward: Structure | SteadyStateReward | None
    maximizers: frozenset[int]  # the players who make up MAX; the others make up MIN
    for_maximizers: bool  # whether MAX is the coalition that the property names
    negated: bool  # the property reads 1 minus the game's value
    has_goal: bool  # whether the property itself names conditions for the path
    threshold: Fraction | None  # all that the property asks is how the game's value compares to this
    slot: int  # where expressions read its value

    @property
    def counts_steps(self) -> bool:
        """Whether it has a step bound, and can be answered by backward induction."""
        path = self.path
        is_bounded = isinstance(path, Until) and (path.earliest > 0 or path.latest is not None)
        return is_bounded and self.objective.allows_induction

    @property
    def conditions(self) -> Sequence[Expression]:
        """The conditions on states that its game depends on."""
        if isinstance(self.reward, SteadyStateReward):
            return *self.path.conditions, self.reward.condition
        return self.path.conditions

    @property
    def is_reversed(self) -> bool:
        """Whether the property's value falls as the game's rises."""
        return self.negated or self.objective.is_mirrored

    def with_signs(self, players: int, is_mirrored: bool, is_signed: bool) -> "Operator":
        """Return the operator as a certificate asks it to be read, in a model of so many players.

        To maximise a reward is to minimise its negation, so mirroring swaps the players.
        """
        signed = replace(self, objective=self.objective.with_signs(is_mirrored, is_signed))
        if is_mirrored == self.objective.is_mirrored:
            return signed
        return replace(
            signed,
            maximizers=frozenset(range(players)) - self.maximizers,
            for_maximizers=not self.for_maximizers,
            threshold=None if self.threshold is None else -self.threshold,
        )

    def in_its_terms(self, lower: Number, upper: Number) -> tuple[Number, Number]:
        """Return the bounds on the operator that follow from these bounds on its game."""
        if self.negated:
            return 1 - upper, 1 - lower
        return (-upper, -lower) if self.objective.is_mirrored else (lower, upper)

    def memory_text(self, memory: object) -> str:
        """Return the words that follow a state's name, to say what the automaton remembers there."""
        if isinstance(self.path, Automaton):
            return f" in phase {memory}"
        return f" with reward {memory}" if self.objective.remembers_reward else f" at step {memory}"
