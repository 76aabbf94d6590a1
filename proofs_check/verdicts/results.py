"""Read a property's answer off the entries of its games. It is right if they all are."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from math import inf
from typing import Any, NamedTuple

from proofs_check.digits import Rational, is_infinite
from proofs_check.errors import FalseEvidence, InputError
from proofs_check.language.arithmetic import rational
from proofs_check.language.expressions import Expression, State
from proofs_check.language.filters import REDUCTIONS, Filter
from proofs_check.language.intervals import Interval, TooWide, enclosure
from proofs_check.language.query import Query
from proofs_check.language.reals import Infinity, Undefined
from proofs_check.reading.rationals import as_fraction

Number = Fraction | float  # a float is infinite
Memory = int | Fraction
Entries = Callable[[int, State], Mapping[Any, Any]]  # a state's entries in one operator's game, by memory


class Span(NamedTuple):
    """Bounds on a number in all initial states. If it is exact in each, they are its least and greatest."""

    lower: Number
    upper: Number
    is_exact: bool


Result = bool | Span


class Refuted(FalseEvidence):
    def __init__(self, cause: str, state: str | None = None, condition: str = "") -> None:
        super().__init__(cause, state, condition)
        self.state, self.condition = state, condition
        self.reason = f"state {state}: {cause}" if state else cause

    def __str__(self) -> str:
        return self.reason


def exactly(value: Rational) -> Number:
    return value if is_infinite(value) else as_fraction(value)


def in_the_language(value: Rational) -> object:
    return Infinity(1) if is_infinite(value) else as_fraction(value)


class Reader:
    """``states`` gives all of the model's, in order. Only a filter asks for them."""

    def __init__(self, query: Query, entries: Entries, states: Callable[[], Iterable[State]]) -> None:
        self.query, self.system, self.entries, self._states = query, query.system, entries, states
        self._filtered: dict[int, Interval] = {}

    def result(self) -> Result:
        """A condition must hold in every initial state. A ``range`` filter names other states."""
        report = self.query.report
        states = self._among(report) if report and report.kind == "range" else self.system.initial_states
        lowers, uppers = zip(*map(self.bounds_in, states))
        if self.query.answer.type != "bool":
            return Span(min(lowers), max(uppers), lowers == uppers)
        if all(lowers) != all(uppers):
            raise Refuted("the bounds do not decide the property", None, "undecided")
        return all(lowers)

    def listing(self) -> Iterator[tuple[State, Interval]]:
        """The answer in each state that a filter asks to show. ``print`` leaves out 0 and false."""
        for state in self._among(report) if (report := self.query.report) else ():
            if any(bounds := self.bounds_in(state)) or (report and report.kind != "print"):
                yield state, bounds

    def bounds_in(self, state: State) -> Interval:
        """On the answer in a state."""
        try:
            lower, upper = map(self._as_answer, self.enclosure(self.query.answer, state))
        except Undefined as fault:
            raise self.query.answer.place.error(str(fault)) from None
        except TooWide:
            raise self.refuted(state, "undecided", "the bounds do not enclose the answer") from None
        return lower, upper

    def _as_answer(self, value: Any) -> Number | bool:
        if isinstance(value, Infinity) and any(operator.reward for operator in self.query.operators):
            return value.sign * inf
        return value if isinstance(value, bool) else Fraction(rational(value, "the answer"))

    def holds(self, condition: Expression, state: State) -> bool:
        try:
            surely, perhaps = self.enclosure(condition, state)
        except TooWide:
            surely, perhaps = False, True
        if surely != perhaps:
            raise self.refuted(state, "undecided", "the bounds do not decide an inner operator")
        return bool(surely)

    def enclosure(self, expression: Expression, state: State) -> Interval:
        query, reads = self.query, expression.reads
        deadlock = reads >> query.deadlock_slot & 1 and self.system.step(state).deadlock
        lows: list[object] = [*state, state in self._initial, deadlock]
        if is_exact := not reads >> len(lows):
            highs = lows
        else:
            lows += [None] * (len(query.operators) + len(query.filters))
            highs = list(lows)
            for index, operator in enumerate(query.operators):
                if reads >> operator.slot & 1:
                    lows[operator.slot], highs[operator.slot] = map(
                        in_the_language, self.entry(index, state, 0)[:2]
                    )
            for found in query.filters:
                if reads >> found.slot & 1:
                    lows[found.slot], highs[found.slot] = self.filtered(found)
        try:
            return (expression.function(lows),) * 2 if is_exact else enclosure(expression, lows, highs)
        except InputError as error:
            error.cause = f"state {self.system.describe(state)}: {error.cause}"
            raise

    def filtered(self, found: Filter) -> Interval:
        if found.slot not in self._filtered:
            lows, highs = zip(*(self.enclosure(found.operand, state) for state in self._among(found)))
            if found.kind == "state" and len(lows) > 1:
                raise found.states.place.error(f"this filter takes one state, but {len(lows):,} satisfy it")
            try:
                self._filtered[found.slot] = REDUCTIONS[found.kind](lows), REDUCTIONS[found.kind](highs)
            except Undefined as fault:
                raise found.states.place.error(str(fault)) from None
        return self._filtered[found.slot]

    def _among(self, found: Filter) -> Iterator[State]:
        is_initial = (found.states.operator, found.states.value) == ("slot", self.query.init_slot)
        is_empty = True
        for state in sorted(self._initial) if is_initial else self._states():
            if self.holds(found.states, state):
                is_empty = False
                yield state
        if is_empty:
            raise found.states.place.error("no state satisfies this filter")

    @cached_property
    def _initial(self) -> frozenset[State]:
        return frozenset(self.system.initial_states)

    def entry(self, operator: int, state: State, memory: Memory, in_tail: bool = False) -> Any:
        """For ``F0``, a tail stands for any memory from its own on."""
        entries = self.entries(operator, state)
        if memory in entries and not in_tail:
            return entries[memory]
        for start, tail in entries.items() if self.query.operators[operator].form == "F0" else ():
            if tail.slope is not None and start <= memory:
                rise = (memory - start).numerator * tail.slope / (memory - start).denominator
                lower, upper = (end if is_infinite(end) else end + rise for end in tail[:2])
                return tail._replace(lower=lower, upper=upper)
        when = self.query.operators[operator].memory_text(memory) * (memory > 0)
        raise self.refuted(state, "missing", f"its value is needed{when}")

    def refuted(self, state: State, condition: str, cause: str) -> Refuted:
        return Refuted(cause, self.system.describe(state), condition)
