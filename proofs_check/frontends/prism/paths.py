"""Turn a path formula into a monitor: a deterministic automaton that reads the states of a play.

A monitor's memory is a number, which starts at 0. Reading a state gives the next memory, or ``WON`` or
``LOST`` once the formula is decided.

LTL is translated by *formula progression*. An *obligation* is what the rest of the play must satisfy, held as
a disjunction of conjunctions of subformulas. Reading a state rewrites it into the obligation from the next
state on. A co-safe formula holds exactly if its obligation becomes true after finitely many steps. ``X``
always takes a step, even before ``true``, as in PRISM's rewards.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any, NamedTuple

from proofs_check.frontends.prism.expressions import Expression, shape

TEMPORAL = ("F", "G", "X", "U", "W", "R")
WON, LOST = -1, -2  # in place of a monitor's memory: the formula is satisfied, or violated
MOST_TRANSITIONS = 1 << 16

Formula = tuple[Any, ...]  # an operator and its operands; ("atom", number, truth); or ("constant", truth)
Obligation = frozenset[frozenset[Formula]]  # a disjunction of conjunctions
_TRUE: Obligation = frozenset({frozenset()})
_FALSE: Obligation = frozenset()
_DUAL = {"&": "|", "|": "&", "U": "R", "R": "U", "X": "X"}


class Until(NamedTuple):
    """The monitor of ``stay U[earliest, latest] goal``.

    It is won if ``goal`` holds after a number of steps from ``earliest`` to ``latest``, and ``stay`` holds
    until then. The memory is the number of steps taken. Without an upper bound, steps are counted only up to
    the lower one.
    """

    stay: Expression
    goal: Expression
    earliest: int = 0
    latest: int | None = None

    @property
    def conditions(self) -> Sequence[Expression]:
        """Return the conditions whose truth values ``advance`` takes, in that order."""
        return self.stay, self.goal

    @property
    def last(self) -> int:
        """Return the greatest value of the memory."""
        return self.earliest if self.latest is None else self.latest

    @property
    def may_be_lost(self) -> bool:
        """Return whether ``advance`` can ever give ``LOST``, judging by the formula's form."""
        return self.stay.value is not True or self.latest is not None

    @property
    def stages(self) -> list[tuple[int, int]]:
        """Return the two ranges of memory values below ``last`` within which the monitor behaves alike.

        Each is given by its first step and its length, and the later range comes first.
        """
        return [(self.earliest, self.last - self.earliest), (0, self.earliest)]

    def advance(self, steps: int, truths: Sequence[bool]) -> int:
        """Return the next memory, or ``WON`` or ``LOST``, after a state with these truth values."""
        stay, goal = truths
        if goal and steps >= self.earliest:
            return WON
        return LOST if not stay or steps == self.latest else min(steps + 1, self.last)


class Automaton(NamedTuple):
    """The monitor of a co-safe LTL formula, as a transition table.

    The memory is a state of the automaton, called a *phase*. ``table[phase][letter]`` is the next phase,
    where bit i of the letter says whether condition i holds.
    """

    conditions: Sequence[Expression]
    table: Sequence[Sequence[int]]

    @property
    def last(self) -> int:
        """Return the greatest phase."""
        return len(self.table) - 1

    @property
    def may_be_lost(self) -> bool:
        """Return whether some transition gives ``LOST``."""
        return any(LOST in row for row in self.table)

    def advance(self, phase: int, truths: Sequence[bool]) -> int:
        """Return the next phase, or ``WON`` or ``LOST``, after a state where the conditions have these
        values.
        """
        return self.table[phase][sum(truth << bit for bit, truth in enumerate(truths))]


def is_temporal(node: Expression) -> bool:
    """Return whether an expression has a temporal operator, outside of any nested P, R, S or filter."""
    return node.operator in TEMPORAL or (
        node.operator not in ("P", "filter") and any(map(is_temporal, node.operands))
    )


def automaton(path: Expression, resolve: Callable[[Expression], Expression]) -> tuple[Automaton, bool]:
    """Return the monitor of an LTL formula, and whether it monitors the formula's negation.

    A co-safe formula is monitored itself, and a safety formula by its negation. Any other is unsupported.
    ``resolve`` resolves the names in a condition on states.
    """
    conditions: dict[object, Expression] = {}

    def atom(node: Expression) -> Formula:
        found = resolve(node)
        if found.operator == "literal":
            return "constant", found.value
        key = shape(found)
        conditions.setdefault(key, found)
        return "atom", list(conditions).index(key), True

    formula = _normal_form(path, atom)
    negated = _has_release(formula)
    if negated:
        formula = _negation(formula)
        if _has_release(formula):
            raise path.place.unsupported("LTL that is neither co-safe nor a safety property")
    phases = {_obligation(formula): 0}
    pending = list(phases)
    table = []
    for obligation in pending:  # the list grows while we walk it
        if len(phases) << len(conditions) > MOST_TRANSITIONS:
            raise path.place.error(f"its automaton has over {MOST_TRANSITIONS:,} transitions, the limit")
        row = []
        for letter in range(1 << len(conditions)):
            rest = _disjunction(
                _conjunction(_progress(part, letter) for part in parts) for parts in obligation
            )
            if rest == _TRUE:
                row.append(WON)
            elif rest == _FALSE:
                row.append(LOST)
            else:
                if rest not in phases:
                    phases[rest] = len(phases)
                    pending.append(rest)
                row.append(phases[rest])
        table.append(row)
    return Automaton(list(conditions.values()), table), negated


def _normal_form(node: Expression, atom: Callable[[Expression], Formula]) -> Formula:
    """Return a path formula in negation normal form: with only &, |, X, U and R, and negation only in atoms.

    ``atom`` converts each subformula that has no temporal operator.
    """
    operator = node.operator
    if operator != "!" and not is_temporal(node):
        return atom(node)
    if operator in TEMPORAL and node.value is not None:
        raise node.place.unsupported("a step bound within LTL")
    if operator not in (*TEMPORAL, "!", "&", "|", "=>", "<=>"):
        raise node.place.error(f"{operator} takes no path formula")
    parts = [_normal_form(operand, atom) for operand in node.operands]
    first, *rest = parts
    if operator in ("F", "G"):
        return ("U", ("constant", True), first) if operator == "F" else ("R", ("constant", False), first)
    if operator == "W":
        return "R", rest[0], ("|", *parts)
    if operator == "=>":
        return "|", _negation(first), rest[0]
    if operator == "<=>":
        return "|", ("&", *parts), ("&", *map(_negation, parts))
    return _negation(first) if operator == "!" else (operator, *parts)


def _negation(formula: Formula) -> Formula:
    """Return the negation of a formula in negation normal form, again in that form."""
    if formula[0] in _DUAL:
        return _DUAL[formula[0]], *map(_negation, formula[1:])
    return *formula[:-1], not formula[-1]


def _has_release(formula: Formula) -> bool:
    """Return whether a formula contains the release operator R. One that does not is co-safe."""
    return formula[0] == "R" or (formula[0] in _DUAL and any(map(_has_release, formula[1:])))


def _progress(formula: Formula, letter: int) -> Obligation:
    """Return the obligation that a co-safe formula leaves for the next state, after reading this letter."""
    operator, *parts = formula
    if operator not in _DUAL:
        holds = parts[0] if operator == "constant" else letter >> parts[0] & 1 == parts[1]
        return _TRUE if holds else _FALSE
    if operator == "X":
        return _obligation(parts[0])
    now = [_progress(part, letter) for part in parts]
    if operator == "U":
        return _disjunction([now[1], _conjunction([now[0], _obligation(formula)])])
    return _conjunction(now) if operator == "&" else _disjunction(now)


def _obligation(formula: Formula) -> Obligation:
    """Return the obligation that consists of this one formula."""
    return frozenset({frozenset({formula})})


def _disjunction(options: Iterable[Obligation]) -> Obligation:
    """Return the disjunction of obligations, dropping each conjunction that is a superset of another."""
    sets = frozenset[frozenset[Formula]]().union(*options)
    return frozenset(parts for parts in sets if not any(other < parts for other in sets))


def _conjunction(demands: Iterable[Obligation]) -> Obligation:
    """Return the conjunction of obligations, multiplied out into a disjunction of conjunctions."""
    return reduce(lambda a, b: _disjunction([frozenset(x | y for x in a for y in b)]), demands, _TRUE)
