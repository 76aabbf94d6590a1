"""What a reward structure pays: in a state, and for each of its choices."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol

from proofs_check.frontends.prism.arithmetic import rational
from proofs_check.frontends.prism.expressions import Expression, Row, State
from proofs_check.frontends.prism.model import Command
from proofs_check.frontends.prism.model_syntax import Rewards
from proofs_check.frontends.prism.reals import Undefined


class Structure(Protocol):
    name: str | None
    varies: bool  # a choice's reward may differ between its outcomes, and is then their mean

    def in_state(self, state: State) -> Fraction: ...

    def for_choices(self, state: State, actions: Sequence[str]) -> list[Fraction]:
        """``actions`` are those of the state's choices."""


class Share(NamedTuple):
    """A steady state's reward: 1 wherever the condition holds. That may take inner operators to decide."""

    condition: Expression


class Written:
    """As in a model's text. All items that apply add up, and a deadlock's loop earns nothing.

    ``moves`` is given for a Markov chain, whose one choice is a mix of the moves that are enabled.
    """

    def __init__(self, written: Rewards, moves: Callable[[State], list[tuple[Command, ...]]] | None) -> None:
        self.name, self._moves = written.name, moves
        terms: dict[str | None, list[Expression]] = {}
        for action, guard, amount in written.items:
            nothing = Expression("literal", (), amount.place, 0, "int")
            terms.setdefault(action, []).append(Expression("?", (guard, amount, nothing), amount.place))
        # By action, with "" for commands that have none, and None for the state itself.
        self.sums = {action: Expression("+", own, own[0].place) for action, own in terms.items()}
        self.varies = moves is not None and any(action is not None for action in terms)

    def in_state(self, state: State) -> Fraction:
        return amount_of(self.sums.get(None), state)

    def for_choices(self, state: State, actions: Sequence[str]) -> list[Fraction]:
        if self._moves and self.varies:
            amounts = [amount_of(self.of_action(move[0].action), state) for move in self._moves(state)]
            return [Fraction(sum(amounts), len(amounts) or 1)]
        return [amount_of(self.of_action(action), state) for action in actions]

    def of_action(self, action: str) -> Expression | None:
        """``[go]``, ``[] in module``, or nothing for a deadlock's loop."""
        return self.sums.get(action[1 : action.index("]")]) if action else None


def amount_of(expression: Expression | None, row: Row) -> Fraction:
    if expression is None:
        return Fraction(0)
    try:
        return Fraction(rational(expression.function(row), "a reward"))
    except Undefined as fault:
        raise expression.place.error(str(fault)) from None
