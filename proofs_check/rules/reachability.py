"""Do these bounds enclose the value of this game?

A vertex is a sink, or its owner picks one of its choices, each a distribution over vertices. A random
vertex has one choice, and an arc of MAX or MIN is a choice with one outcome. A certificate gives each
vertex an entry: bounds ``0 <= lower <= upper <= 1``, the owner's move, and a rank. At a sink the bounds
must enclose the payoff. At any other vertex:

1. ``upper`` is at least the mean of ``upper`` over MIN's move, or over each choice of MAX;
2. ``lower`` is at most the mean of ``lower`` over MAX's move, or over each choice of MIN; and
3. if ``lower`` is positive, each choice in (2) may lead to a vertex of lower rank.

*Upper.* By (1), while MIN makes her moves the expected ``upper`` of the token never rises. It is never
negative, and at a sink at least the payoff. So MAX gets at most ``upper``, in any number of steps.

*Lower.* By (2), while MAX makes her moves the expected ``lower`` never falls. Ranks cannot fall for ever,
so by (3), from a positive ``lower`` the token comes to a sink or to a ``lower`` of 0 within as many steps
as there are vertices, with a probability bounded away from 0. So it almost surely does, and she gets at
least ``lower``.

Where the two sides meet, they are the value. Each condition looks at one vertex and its successors, so
vertices can be checked in any order. A vertex whose bounds are proved already may count as a sink, since
play from there is worth something between them. So a part can be narrowed, and checked alone.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from proofs_check.digits import show
from proofs_check.kernel.numbers import Rational, exceeds

MAX, MIN, RANDOM = -1, -2, -3
_LOWER, _UPPER = 0, 1  # places in an entry


class Entry(NamedTuple):
    lower: Rational
    upper: Rational
    move: int  # which of the vertex's choices, from 0
    rank: int


class Flaw(NamedTuple):
    condition: str
    cause: str


class Flat(NamedTuple):
    """A game in integer arrays. Vertex ``x`` has the choices from ``first_choice[x]`` up to
    ``first_choice[x + 1]``, and likewise a choice has branches. Neither is ever without any.
    """

    kinds: Any  # MAX, MIN or RANDOM; at a sink, whose choices do not count, its payoff's place in numbers
    first_choice: Any
    first_branch: Any
    targets: Any  # by branch
    probability_indices: Any  # by branch: its probability's place in numbers. They are positive, and sum to 1
    numbers: Sequence[Rational]


Choice = Sequence[tuple[Rational, Entry]]


def flaw_at_sink(entry: Entry, payoff: Rational) -> Flaw | None:
    if exceeds(entry.lower, payoff) or exceeds(payoff, entry.upper):
        return Flaw("wrong-value", f"it has {_described(entry)}, but play ends there with {show(payoff)}")
    return _out_of_range(entry)


def flaw(entry: Entry, maximizing: bool, choices: Sequence[Choice], may_recur: bool = True) -> Flaw | None:
    """What is wrong with an entry, if anything. A vertex that is on no cycle needs no rank."""
    lower, _, move, rank = entry
    if not 0 <= move < len(choices):
        return Flaw("illegal-move", f"it has no choice number {move}")
    if found := _out_of_range(entry):
        return found
    is_exact = lower is entry.upper and all(after.lower is after.upper for _, after in choices[move])
    for index in (move, *range(move), *range(move + 1, len(choices))):
        for side in (_LOWER, _UPPER) if index == move else (_UPPER,) if maximizing else (_LOWER,):
            if not (is_exact and index == move and side == _UPPER):  # the same sum again
                excess = _excess(choices[index], side, entry[side])
            if excess < 0 if side == _LOWER else excess > 0:
                mean = show(sum(p * after[side] for p, after in choices[index]))
                if index == move:
                    return Flaw("wrong-value", f"it has {_described(entry)}, but its move gives {mean}")
                return Flaw(
                    "not-locally-optimal", f"it has {_described(entry)}, but choice {index} gives {mean}"
                )
    if lower and may_recur:
        for choice in (choices[move],) if maximizing else choices:
            if min([after.rank for _, after in choice]) >= rank:
                cause = f"it has {_described(entry)}, but the ranks do not show that play comes to an end"
                return Flaw("not-the-value", cause)
    return None


def first_flaw(game: Flat, entry: Callable[[int], Entry], part: Iterable[int]) -> tuple[int, Flaw] | None:
    """Check some vertices, or all. The bounds at the others must have been proved."""
    kinds, first_choice, first_branch, targets, shares, numbers = game
    for x in part:
        if kinds[x] >= 0:
            found = flaw_at_sink(entry(x), numbers[kinds[x]])
        else:
            choices = [
                [(numbers[shares[b]], entry(targets[b])) for b in range(first_branch[c], first_branch[c + 1])]
                for c in range(first_choice[x], first_choice[x + 1])
            ]
            found = flaw(entry(x), kinds[x] == MAX, choices)
        if found:
            return x, found
    return None


def _excess(choice: Choice, side: int, bound: Rational) -> Any:
    """It has the sign of a side's mean less a bound. Times the bound's denominator, sums need no long gcd."""
    if len(choice) == 1 and choice[0][1][side] is bound:
        return 0
    unit = bound.denominator
    return (sum([p * (after[side] * unit) for p, after in choice]) - bound.numerator).numerator


def _out_of_range(entry: Entry) -> Flaw | None:
    lower, upper = entry[:2]
    if lower.numerator < 0 or exceeds(lower, upper) or upper.numerator > upper.denominator:
        return Flaw("range", f"it has {_described(entry)}, which is not within [0, 1]")
    return None


def _described(entry: Entry) -> str:
    lower, upper = entry[:2]
    return f"value {show(lower)}" if lower == upper else f"bounds {show(lower)} and {show(upper)}"
