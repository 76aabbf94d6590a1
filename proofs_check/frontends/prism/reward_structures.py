"""Evaluate a reward structure: its reward in a state, and for each of that state's choices."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol

from proofs_check.frontends.prism.arithmetic import rational
from proofs_check.frontends.prism.expressions import Expression, Row, State
from proofs_check.frontends.prism.model import Command
from proofs_check.frontends.prism.model_syntax import Rewards
from proofs_check.frontends.prism.reals import Undefined


class Structure(Protocol):
    """The interface of a reward structure, whether from a model's text or from an exported table."""

    name: str | None
    varies: bool  # whether a choice's reward may differ between its outcomes; it is then their mean

    def in_state(self, state: State) -> Fraction:
        """Return the state reward of a state."""

    def for_choices(self, state: State, actions: Sequence[str]) -> list[Fraction]:
        """Return the action reward of each of a state's choices, given their actions."""


class SteadyStateReward(NamedTuple):
    """The reward of a steady-state query: 1 in the states where a condition holds, and 0 elsewhere.

    Deciding the condition may require the values of nested operators.
    """

    condition: Expression


class ModelRewards:
    """A reward structure from a model's text.

    All items that apply add up, and a deadlock's self-loop earns nothing. ``moves`` is given for a Markov
    chain, in which a state's one choice is a uniform mix of the enabled moves.
    """

    def __init__(self, written: Rewards, moves: Callable[[State], list[tuple[Command, ...]]] | None) -> None:
        self.name = written.name
        self._moves = moves
        terms: dict[str | None, list[Expression]] = {}
        for action, guard, amount in written.items:
            zero = Expression("literal", (), amount.place, 0, "int")
            terms.setdefault(action, []).append(Expression("?", (guard, amount, zero), amount.place))
        # The total reward for each action. The key "" is for unlabelled commands, and None for state rewards.
        self.sums = {
            action: Expression("+", summands, summands[0].place) for action, summands in terms.items()
        }
        self.varies = moves is not None and any(action is not None for action in terms)

    def in_state(self, state: State) -> Fraction:
        """Return the state reward of a state."""
        return amount_of(self.sums.get(None), state)

    def for_choices(self, state: State, actions: Sequence[str]) -> list[Fraction]:
        """Return the action reward of each of a state's choices. In a Markov chain it is the moves' mean."""
        if self._moves and self.varies:
            amounts = [amount_of(self.of_action(move[0].action), state) for move in self._moves(state)]
            return [Fraction(sum(amounts), len(amounts) or 1)]
        return [amount_of(self.of_action(action), state) for action in actions]

    def of_action(self, action: str) -> Expression | None:
        """Return the expression for an action's reward, or None if no item applies to it.

        The action is written ``[go]`` or ``[] in module``, and is empty for a deadlock's self-loop.
        """
        return self.sums.get(action[1 : action.index("]")]) if action else None


def amount_of(expression: Expression | None, row: Row) -> Fraction:
    """Return the value of a reward expression on a row, or 0 for None. The value must be rational."""
    if expression is None:
        return Fraction(0)
    try:
        return Fraction(rational(expression.function(row), "a reward"))
    except Undefined as fault:
        raise expression.place.error(str(fault)) from None
