"""Read a property's answer off the entries of its games. It is right if they all are."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from math import inf
from typing import Any, NamedTuple, Protocol

from proofs_check.certificates.tables import Memory, Rows, Table
from proofs_check.errors import FalseEvidence, InputError
from proofs_check.frontends.prism.arithmetic import rational
from proofs_check.frontends.prism.expressions import Expression, State
from proofs_check.frontends.prism.filters import NO_STATE, REDUCTIONS, Filter
from proofs_check.frontends.prism.reals import Infinity, Undefined
from proofs_check.kernel.numbers import Constructor, Rational, is_infinite
from proofs_check.properties.intervals import Interval, TooWide, enclosure
from proofs_check.properties.query import Query
from proofs_check.reading.rationals import as_fraction

Number = Fraction | float  # a float is infinite


class Span(NamedTuple):
    """Bounds on a number in all initial states. If it is exact in each, they are its least and greatest."""

    lower: Number
    upper: Number
    is_exact: bool


Result = bool | Span


class Flawed(FalseEvidence):
    """The evidence does not prove what it says. If it ``is_false``, some of that is proved to be false."""

    def __init__(
        self, cause: str, state: str | None = None, condition: str = "", is_false: bool = False
    ) -> None:
        super().__init__(cause, state, condition, is_false)
        self.state, self.condition, self.is_false = state, condition, is_false
        self.reason = f"state {state}: {cause}" if state else cause

    def __str__(self) -> str:
        return self.reason


class Listed(Protocol):
    """A model's states, numbered in increasing order."""

    def __len__(self) -> int: ...

    def row(self, number: int) -> State: ...

    def number(self, state: State) -> int | None: ...


def exactly(value: Rational) -> Number:
    return value if is_infinite(value) else as_fraction(value)


def in_the_language(value: Rational) -> object:
    return Infinity(1 if value > 0 else -1) if is_infinite(value) else as_fraction(value)


class Reader:
    """``tables`` has each operator's entries, and ``number`` makes the rationals that they are in."""

    def __init__(
        self, query: Query, states: Listed, tables: Sequence[Table], number: Constructor = Fraction
    ) -> None:
        self.query, self.system, self.states, self.number = query, query.system, states, number
        self.rows = [Rows(table, number) for table in tables]
        self._filtered: dict[int, Interval] = {}

    @cached_property
    def answering(self) -> Sequence[State]:
        """The states that the result is about: the initial ones, or those of a ``range`` filter."""
        report = self.query.report
        if report and report.kind == "range":
            return [state for state, _ in self._among(report, report.operand)]
        return self.system.initial_states

    def result(self) -> Result:
        """A condition must hold in each of those states."""
        lowers, uppers = zip(*map(self.bounds_in, self.answering))
        if self.query.answer.type != "bool":
            return Span(min(lowers), max(uppers), lowers == uppers)
        if all(lowers) != all(uppers):
            raise Flawed("the bounds do not decide the property", None, "undecided")
        return all(lowers)

    def listing(self) -> Iterator[tuple[State, Interval]]:
        """The answer in each state that a filter asks to show. ``print`` leaves out 0 and false."""
        for state, _ in self._among(report) if (report := self.query.report) else ():
            if any(bounds := self.bounds_in(state)) or (report and report.kind != "print"):
                yield state, bounds

    def bounds_in(self, state: State) -> Interval:
        """On the answer in a state."""
        try:
            lower, upper = map(self._as_answer, self.enclosure(self.query.answer, state))
        except Undefined as fault:
            raise self.query.answer.place.error(str(fault)) from None
        except TooWide:
            raise self.flawed(state, "undecided", "the bounds do not enclose the answer") from None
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
            raise self.flawed(state, "undecided", "the bounds do not decide an inner operator")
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
                    ends = self.entry(index, state, 0)[:2]
                    ends = (-ends[1], -ends[0]) if operator.is_mirrored else ends
                    lows[operator.slot], highs[operator.slot] = map(in_the_language, ends)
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
            states, counts = zip(*self._among(found, found.operand))
            if found.kind == "state" and sum(counts) > 1:
                raise found.states.place.error(f"this filter takes one state, but {sum(counts):,} satisfy it")
            lows, highs = zip(*(self.enclosure(found.operand, state) for state in states))
            try:
                reduction = REDUCTIONS[found.kind]
                self._filtered[found.slot] = reduction(lows, counts), reduction(highs, counts)
            except Undefined as fault:
                raise found.states.place.error(str(fault)) from None
        return self._filtered[found.slot]

    def _among(self, found: Filter, alike_in: Expression | None = None) -> list[tuple[State, int]]:
        if not (among := list(self.satisfying(found.states, alike_in))):
            raise found.states.place.error(NO_STATE)
        return among

    def satisfying(self, condition: Expression, alike_in: Expression | None) -> Iterable[tuple[State, int]]:
        """In order, each with how many it stands for. It may stand for later ones ``alike_in`` a value."""
        states = map(self.states.row, range(len(self.states)))
        return ((state, 1) for state in states if self.holds(condition, state))

    @cached_property
    def _initial(self) -> frozenset[State]:
        return frozenset(self.system.initial_states)

    def _number_of(self, state: State) -> int:
        if (number := self.states.number(state)) is None:
            raise self.flawed(state, "missing", "the model reaches it, but it is not listed")
        return number

    def row_of(self, operator: int, state: State, memory: Memory, in_tail: bool = False) -> int:
        """For ``F0``, a tail stands for any memory from its own on."""
        rows, number = self.rows[operator], self._number_of(state)
        if not in_tail and (row := rows.find(number, memory)) is not None:
            return row
        for row in rows.of_state(number) if rows.table.slopes is not None else ():
            if rows.table.slopes[row] >= 0 and rows.memory(row) <= memory:
                return row
        when = self.query.operators[operator].memory_text(memory) * (memory > 0)
        raise self.flawed(state, "missing", f"its value is needed{when}")

    def entry(self, operator: int, state: State, memory: Memory, in_tail: bool = False) -> Any:
        rows = self.rows[operator]
        entry = rows.entry(row := self.row_of(operator, state, memory, in_tail))
        if further := memory - rows.memory(row):
            rise = further.numerator * entry.slope / further.denominator
            lower, upper = (end if is_infinite(end) else end + rise for end in entry[:2])
            return entry._replace(lower=lower, upper=upper)
        return entry

    def flawed(self, state: State, condition: str, cause: str, is_false: bool = False) -> Flawed:
        return Flawed(cause, self.system.describe(state), condition, is_false)
