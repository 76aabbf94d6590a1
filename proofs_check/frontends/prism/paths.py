"""A path formula as a monitor: it reads a play's states, and remembers a number, until it has an outcome.

LTL is read by *progression*. What is still owed is a disjunction of sets of subformulas, and reading a state
rewrites it into what is owed from the next state on. A co-safe formula holds just if nothing is left owing
after finitely many steps. ``X`` always takes a step, even before ``true``, as in PRISM's rewards.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any, NamedTuple

from proofs_check.frontends.prism.expressions import Expression, shape

TEMPORAL = ("F", "G", "X", "U", "W", "R")
WON, LOST = -1, -2
MOST_TRANSITIONS = 1 << 16

Formula = tuple[Any, ...]  # an operator and its operands; ("atom", number, truth); or ("constant", truth)
Owed = frozenset[frozenset[Formula]]
_NOTHING: Owed = frozenset({frozenset()})
_IMPOSSIBLE: Owed = frozenset()
_DUAL = {"&": "|", "|": "&", "U": "R", "R": "U", "X": "X"}


class Until(NamedTuple):
    """After some steps, from ``earliest`` to ``latest``, ``goal`` holds, and ``stay`` has until then.

    The memory is the steps taken. Without an upper bound, they are counted only up to the lower one.
    """

    stay: Expression
    goal: Expression
    earliest: int = 0
    latest: int | None = None

    @property
    def conditions(self) -> Sequence[Expression]:
        return self.stay, self.goal

    @property
    def last(self) -> int:
        return self.earliest if self.latest is None else self.latest

    @property
    def may_be_lost(self) -> bool:
        return self.stay.value is not True or self.latest is not None

    @property
    def stages(self) -> list[tuple[int, int]]:
        """The runs of steps before the last in which it acts alike, latest first: a step, and how many."""
        return [(self.earliest, self.last - self.earliest), (0, self.earliest)]

    def advance(self, steps: int, truths: Sequence[bool]) -> int:
        stay, goal = truths
        if goal and steps >= self.earliest:
            return WON
        return LOST if not stay or steps == self.latest else min(steps + 1, self.last)


class Automaton(NamedTuple):
    """The memory is a phase. ``table[phase][letter]`` is the next; bit i of a letter is condition i."""

    conditions: Sequence[Expression]
    table: Sequence[Sequence[int]]

    @property
    def last(self) -> int:
        return len(self.table) - 1

    @property
    def may_be_lost(self) -> bool:
        return any(LOST in row for row in self.table)

    def advance(self, phase: int, truths: Sequence[bool]) -> int:
        return self.table[phase][sum(truth << bit for bit, truth in enumerate(truths))]


def is_temporal(node: Expression) -> bool:
    """The path formulas of inner operators and filters do not count."""
    return node.operator in TEMPORAL or (
        node.operator not in ("P", "filter") and any(map(is_temporal, node.operands))
    )


def automaton(path: Expression, resolve: Callable[[Expression], Expression]) -> tuple[Automaton, bool]:
    """For a co-safe formula; or, with True, for the negation of a safety formula."""
    conditions: dict[object, Expression] = {}

    def atom(node: Expression) -> Formula:
        found = resolve(node)
        if found.operator == "literal":
            return "constant", found.value
        conditions.setdefault(key := shape(found), found)
        return "atom", list(conditions).index(key), True

    formula = _normal_form(path, atom)
    if (negated := _releases(formula)) and _releases(formula := _negation(formula)):
        raise path.place.unsupported("LTL that is neither co-safe nor a safety property")
    phases, table = {_owing(formula): 0}, []
    for owed in (pending := list(phases)):  # the list grows while we walk it
        if len(phases) << len(conditions) > MOST_TRANSITIONS:
            raise path.place.error(f"its automaton has over {MOST_TRANSITIONS:,} transitions, the limit")
        row = []
        for letter in range(1 << len(conditions)):
            rest = _either(_both(_progress(part, letter) for part in parts) for parts in owed)
            if rest not in (_NOTHING, _IMPOSSIBLE) and rest not in phases:
                phases[rest] = len(phases)
                pending.append(rest)
            row.append(WON if rest == _NOTHING else LOST if rest == _IMPOSSIBLE else phases[rest])
        table.append(row)
    return Automaton(list(conditions.values()), table), negated


def _normal_form(node: Expression, atom: Callable[[Expression], Formula]) -> Formula:
    """With only &, |, X, U and R, and negation only in atoms."""
    operator = node.operator
    if operator != "!" and not is_temporal(node):
        return atom(node)
    if operator in TEMPORAL and node.value is not None:
        raise node.place.unsupported("a step bound within LTL")
    if operator not in (*TEMPORAL, "!", "&", "|", "=>", "<=>"):
        raise node.place.error(f"{operator} takes no path formula")
    a, *rest = parts = [_normal_form(operand, atom) for operand in node.operands]
    if operator in ("F", "G"):
        return ("U", ("constant", True), a) if operator == "F" else ("R", ("constant", False), a)
    if operator == "W":
        return "R", rest[0], ("|", *parts)
    if operator == "=>":
        return "|", _negation(a), rest[0]
    if operator == "<=>":
        return "|", ("&", *parts), ("&", *map(_negation, parts))
    return _negation(a) if operator == "!" else (operator, *parts)


def _negation(formula: Formula) -> Formula:
    if formula[0] in _DUAL:
        return _DUAL[formula[0]], *map(_negation, formula[1:])
    return *formula[:-1], not formula[-1]


def _releases(formula: Formula) -> bool:
    return formula[0] == "R" or (formula[0] in _DUAL and any(map(_releases, formula[1:])))


def _progress(formula: Formula, letter: int) -> Owed:
    operator, *parts = formula
    if operator not in _DUAL:
        holds = parts[0] if operator == "constant" else letter >> parts[0] & 1 == parts[1]
        return _NOTHING if holds else _IMPOSSIBLE
    if operator == "X":
        return _owing(parts[0])
    now = [_progress(part, letter) for part in parts]
    if operator == "U":
        return _either([now[1], _both([now[0], _owing(formula)])])
    return _both(now) if operator == "&" else _either(now)


def _owing(formula: Formula) -> Owed:
    return frozenset({frozenset({formula})})


def _either(options: Iterable[Owed]) -> Owed:
    """A set that asks more than another is dropped."""
    sets = frozenset[frozenset[Formula]]().union(*options)
    return frozenset(parts for parts in sets if not any(other < parts for other in sets))


def _both(demands: Iterable[Owed]) -> Owed:
    return reduce(lambda a, b: _either([frozenset(x | y for x in a for y in b)]), demands, _NOTHING)
