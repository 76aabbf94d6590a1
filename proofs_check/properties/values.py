"""A property on a model: derive its operators' games, and read its answer off their verified values.

Inner operators come first. An operator's game is derived from the verified values of those before it, so
whatever is read here rests on ``verify`` alone.
"""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from fractions import Fraction
from math import inf
from typing import NamedTuple, Self

from proofs_check.errors import FalseEvidence, InputError
from proofs_check.flaws import Flawed
from proofs_check.frontends.prism.arithmetic import rational
from proofs_check.frontends.prism.expressions import Expression, State
from proofs_check.frontends.prism.filters import NO_STATE, REDUCTIONS, Filter
from proofs_check.frontends.prism.reals import Infinity, Undefined
from proofs_check.frontends.prism.reals import Number as LanguageNumber
from proofs_check.kernel.certificate import Certificate
from proofs_check.kernel.horizon_bounds import Rounding
from proofs_check.kernel.numbers import Integers, is_infinite
from proofs_check.kernel.progress import Tick, silent
from proofs_check.objectives.objective import Number
from proofs_check.properties.intervals import Interval, TooWide, enclosure
from proofs_check.properties.operator_values import OperatorValues
from proofs_check.properties.products import Product
from proofs_check.properties.query import Query
from proofs_check.state_space.plain import StateSpace, number_of


class Span(NamedTuple):
    """Bounds on a number in all initial states. If it is exact in each, they are its least and greatest."""

    lower: Number
    upper: Number
    is_exact: bool


Result = bool | Span


class PropertyValues:
    """The verified values of a query's first operators, or of all.

    It never changes: verifying a certificate returns a copy.
    """

    def __init__(self, query: Query, space: StateSpace[Integers], tick: Tick = silent) -> None:
        self.query, self.system, self.space, self.tick = query, query.system, space, tick
        self.operators: tuple[OperatorValues, ...] = ()
        self._initial = frozenset(self.system.initial_states)
        self._filtered: dict[int, Interval] = {}  # by a filter's slot
        self._answering_bounds: list[Interval] | None = None

    def verifying(self, product: Product[Integers], certificate: Certificate[Integers] | Rounding) -> Self:
        """Verify the certificate of one operator's game, and return the values with that result in place."""
        index = next((i for i, stated in enumerate(self.query.operators) if stated is product.stated), None)
        if index is None or index > len(self.operators) or product.space is not self.space:
            raise FalseEvidence("the game is not that of this property on this model")
        if product.is_restricted:
            raise FalseEvidence("the game has some moves fixed")
        verified = OperatorValues.of(product, certificate, self.tick)
        values = copy(self)
        values.operators = (*self.operators[:index], verified, *self.operators[index + 1 :])
        values._filtered, values._answering_bounds = {}, None
        return values

    def answering(self) -> Sequence[State]:
        """Return the states that the result is about: the initial ones, or those of a ``range`` filter."""
        report = self.query.report
        if report and report.kind == "range":
            return [state for state, _ in self._states_of(report, report.operand)]
        return self.system.initial_states

    def answering_bounds(self) -> list[Interval]:
        """Return the bounds on the answer in each of those states."""
        if self._answering_bounds is None:
            self._answering_bounds = list(map(self.bounds_in, self.answering()))
        return self._answering_bounds

    def result(self) -> Result:
        """Return bounds on the answer in those states or, for a condition, whether it holds in them all."""
        lowers, uppers = zip(*self.answering_bounds())
        if self.query.answer.type != "bool":
            return Span(min(lowers), max(uppers), lowers == uppers)
        if all(lowers) != all(uppers):
            raise Flawed("the bounds do not decide the property", None, "undecided")
        return all(lowers)

    def listing(self) -> Iterator[tuple[State, Interval]]:
        """Yield each state that a filter asks to show, with bounds. ``print`` leaves out 0 and false."""
        report = self.query.report
        if report is None:
            return
        for state, _ in self._states_of(report):
            bounds = self.bounds_in(state)
            if any(bounds) or report.kind != "print":
                yield state, bounds

    def bounds_in(self, state: State) -> Interval:
        """Return a lower and an upper bound on the property's answer in a state."""
        try:
            lower, upper = map(self._as_answer, self._enclosure(self.query.answer, state))
        except Undefined as fault:
            raise self.query.answer.place.error(str(fault)) from None
        except TooWide:
            raise self._undecided(state, "the bounds do not enclose the answer") from None
        return lower, upper

    def holds(self, condition: Expression, state: State) -> bool:
        """Return whether a condition is true in a state. Raise ``Flawed`` if the bounds leave that open."""
        try:
            surely, perhaps = self._enclosure(condition, state)
        except TooWide:
            surely, perhaps = False, True
        if surely != perhaps:
            raise self._undecided(state, "the bounds do not decide an inner operator")
        return bool(surely)

    def satisfying(self, condition: Expression, alike_in: Expression | None) -> Iterable[tuple[State, int]]:
        """Return the states that meet a condition, in order, each with the number of states it stands for.

        A state may stand for later ones in which the expression ``alike_in`` has the same value.
        """
        states = map(self.space.states.row, range(len(self.space)))
        return ((state, 1) for state in states if self.holds(condition, state))

    def filter_bounds(self, asked: Filter) -> Interval:
        """Return bounds on a filter's value, which is the same in every state."""
        if asked.slot not in self._filtered:
            states, counts = zip(*self._states_of(asked, asked.operand))
            if asked.kind == "state" and sum(counts) > 1:
                raise asked.states.place.error(f"this filter takes one state, but {sum(counts):,} satisfy it")
            lows, highs = zip(*(self._enclosure(asked.operand, state) for state in states))
            try:
                reduction = REDUCTIONS[asked.kind]
                self._filtered[asked.slot] = reduction(lows, counts), reduction(highs, counts)
            except Undefined as fault:
                raise asked.states.place.error(str(fault)) from None
        return self._filtered[asked.slot]

    def _states_of(self, asked: Filter, alike_in: Expression | None = None) -> list[tuple[State, int]]:
        """Return the states that a filter ranges over, as ``satisfying`` does. There must be some."""
        states = list(self.satisfying(asked.states, alike_in))
        if not states:
            raise asked.states.place.error(NO_STATE)
        return states

    def _enclosure(self, expression: Expression, state: State) -> Interval:
        """Return bounds on an expression in a state, from those on the operators and filters it reads."""
        query, reads = self.query, expression.reads
        is_deadlock = bool(reads >> query.deadlock_slot & 1) and bool(
            self.space.deadlocks[self._number(state)]
        )
        lows: list[object] = [*state, state in self._initial, is_deadlock]
        reads_bounds = bool(reads >> len(lows))
        if reads_bounds:
            lows += [None] * (len(query.operators) + len(query.filters))
        highs = list(lows)
        for index, operator in enumerate(query.operators):
            if reads >> operator.slot & 1:
                lows[operator.slot], highs[operator.slot] = map(_in_the_language, self._slot(index, state))
        for asked in query.filters:
            if reads >> asked.slot & 1:
                lows[asked.slot], highs[asked.slot] = self.filter_bounds(asked)
        try:
            if reads_bounds:
                return enclosure(expression, lows, highs)
            value = expression.function(lows)
        except InputError as error:
            error.cause = f"state {self.system.describe(state)}: {error.cause}"
            raise
        return value, value

    def _slot(self, index: int, state: State) -> tuple[Number, Number]:
        """Return the bounds that expressions read for an operator. They apply any negation themselves."""
        values = self.operators[index]
        lower, upper = values.game_bounds(values.row_of(self._number(state)))
        return (-upper, -lower) if values.operator.objective.is_mirrored else (lower, upper)

    def _as_answer(self, value: "LanguageNumber | bool") -> Number | bool:
        """Return a value of the language as an answer. Only a property with a reward may be infinite."""
        if isinstance(value, Infinity) and any(operator.reward for operator in self.query.operators):
            return value.sign * inf
        return value if isinstance(value, bool) else Fraction(rational(value, "the answer"))

    def _number(self, state: State) -> int:
        return number_of(self.system, self.space.states, state)

    def _undecided(self, state: State, cause: str) -> Flawed:
        """Return the error for bounds that are too wide to evaluate something in a state."""
        return Flawed(cause, self.system.describe(state), "undecided")


def _in_the_language(value: Number) -> object:
    """Return a number as the language's arithmetic takes it."""
    return Infinity(1 if value > 0 else -1) if is_infinite(value) else value
