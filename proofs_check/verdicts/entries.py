"""Do these numbers enclose the values of a property's games on this model?

A position of an operator's game is a state and a memory: what the path's monitor remembers or, for ``F0``,
the reward so far. Where the monitor has an outcome, the position is a sink. At any other, the state's owner
picks one of the choices that the interpreter derives.

A certificate has an entry for some positions, and for every position one step on from those. Each must
meet the conditions of ``rules.reachability`` or of ``rewards``, where the proofs are.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from math import inf
from typing import Any

from proofs_check.digits import Rational, is_infinite
from proofs_check.errors import InputError
from proofs_check.language.expressions import State
from proofs_check.language.interpreter import Step
from proofs_check.language.intervals import Interval
from proofs_check.language.paths import LOST, WON, Automaton
from proofs_check.language.query import Operator, Query
from proofs_check.reading.rationals import Constructor
from proofs_check.rules import reachability, rewards
from proofs_check.rules.reachability import Flaw
from proofs_check.verdicts.results import Entries, Memory, Reader, exactly

Forced = Callable[[State, Memory], int | None]


class Checker(Reader):
    """``number`` makes the rationals that the entries are in.

    Where ``forced`` gives a choice for a position, the last operator's game has no other there.
    """

    def __init__(
        self,
        query: Query,
        entries: Entries,
        states: Callable[[], Iterable[State]],
        number: Constructor = Fraction,
        forced: Forced | None = None,
    ) -> None:
        super().__init__(query, entries, states)
        self._number, self._forced = number, forced

    def check(self, state: State, step: Step) -> None:
        """Raise ``Refuted`` unless all of a state's entries are right. ``step`` is the system's."""
        for index, operator in enumerate(self.query.operators):
            entries = self.entries(index, state)
            truths = [self.holds(condition, state) for condition in operator.path.conditions if entries]
            for memory, entry in entries.items():
                following = operator.path.advance(0 if operator.form == "F0" else memory, truths)
                if following in (WON, LOST):
                    found = self._flaw_at_end(operator, state, memory, entry, following == WON)
                else:
                    found = self._flaw(index, state, step, memory, entry, following)
                if found:
                    raise self.refuted(state, *found)

    def _flaw_at_end(
        self, operator: Operator, state: State, memory: Memory, entry: Any, won: bool
    ) -> Flaw | None:
        if operator.reward is None:
            return reachability.flaw_at_sink(entry, self._exact(int(won)))
        if operator.form == "F0" and entry.slope not in (None, 1):
            return Flaw("wrong-value", "at the goal, the slope is 1")
        if operator.form == "F" and not won:
            return rewards.flaw_at_sink(entry, inf, operator.endless)
        payoff = operator.reward.in_state(state) if operator.form == "I" else memory * (operator.form == "F0")
        return rewards.flaw_at_sink(entry, self._exact(payoff), operator.endless)

    def _flaw(
        self, index: int, state: State, step: Step, memory: Memory, entry: Any, following: int
    ) -> Flaw | None:
        operator = self.query.operators[index]
        is_tail, maximizing = (
            operator.form == "F0" and entry.slope is not None,
            step.owner in operator.maximizers,
        )
        choices = self._choices(index, state, step, memory, following, is_tail)
        if (
            self._forced
            and operator is self.query.operators[-1]
            and (only := self._forced(state, memory)) is not None
        ):
            choices = [choices[only]] * len(choices)
        if operator.reward is None:
            may_recur = following == memory or isinstance(operator.path, Automaton)
            outcomes: list[Any] = [choice.outcomes for choice in choices]
            return reachability.flaw(entry, maximizing, outcomes, may_recur)
        found = rewards.flaw(entry, maximizing, choices, operator.endless, pays=operator.form != "F0")
        return found or (rewards.flaw_in_tail(entry, maximizing, choices) if is_tail else None)

    def _choices(
        self, index: int, state: State, step: Step, memory: Memory, following: int, is_tail: bool = False
    ) -> list[rewards.Choice]:
        operator, choices = self.query.operators[index], []
        for (_, outcomes), earned in zip(step.choices, self._earned(operator, state, step), strict=True):
            later = memory + earned if operator.form == "F0" else following
            ahead = [(self._exact(p), self.entry(index, y, later, is_tail)) for y, p in outcomes.items()]
            choices.append(rewards.Choice(earned and self._exact(earned), ahead))
        return choices

    def _earned(self, operator: Operator, state: State, step: Step) -> list[Memory]:
        if operator.reward is None or operator.form == "I":
            return [0] * len(step.choices)
        try:
            here, actions = operator.reward.in_state(state), [choice.action for choice in step.choices]
            return [here + own or 0 for own in operator.reward.for_choices(state, actions)]
        except InputError as error:
            error.cause = f"state {self.system.describe(state)}: {error.cause}"
            raise

    def _exact(self, value: Memory) -> Rational:
        return self._number(value.numerator, value.denominator)

    def worth(self, index: int, state: State, memory: Memory, move: int) -> Interval:
        """The bounds on a choice."""
        operator = self.query.operators[index]
        truths = [self.holds(condition, state) for condition in operator.path.conditions]
        following = operator.path.advance(int(memory) * (operator.form != "F0"), truths)
        reward, outcomes = self._choices(index, state, self.system.step(state), memory, following)[move]
        lower, upper = (
            inf
            if any(is_infinite(after[side]) for _, after in outcomes)
            else exactly(reward * (operator.form != "F0") + sum(p * after[side] for p, after in outcomes))
            for side in (0, 1)
        )
        return lower, upper
