"""Do these bounds enclose the expected reward of this game? It is ``rules.reachability`` with rewards.

Each choice has a reward, and a sink a payoff. Endless play pays its *total*, or else *infinity*; in a game
with no cycle there is *none*. Rewards and bounds are never negative, unless there is none or the game is
*signed*, in which case ``rules.signs`` stands in for (3). Bounds may be infinite.

A choice is worth its reward plus the mean over its outcomes. Away from the sinks:

1. ``upper`` is at least the worth, by ``upper``, of MIN's move or of each choice of MAX;
2. ``lower`` is at most the worth, by ``lower``, of MAX's move or of each choice of MIN;
3. if endless play pays its total and ``lower`` is finite and positive, each choice in (2) *advances*: it has
   a positive reward, or may lead to a lower rank;
4. if it pays infinity and ``upper`` is finite, each choice in (1) may lead to a lower rank; and
5. if ``lower`` is infinite, each choice in (2) may lead to an infinite ``lower`` of a lower level. Or else it
   leads only to such, of no higher level, and advances or endless play pays infinity.

For ``F0`` the reward is paid only at the goal, so a vertex is a state and the reward so far, x. A *tail*
stands for every x from its own on, with bounds that grow by ``slope`` times the difference.

``docs/rewards.md`` has the proofs.
"""

from collections.abc import Callable, Iterable, Sequence
from math import inf
from typing import Literal, NamedTuple

from proofs_check.digits import between
from proofs_check.kernel.numbers import Rational, exceeds, is_infinite
from proofs_check.rules.reachability import MAX, Flaw

Endless = Literal["total", "infinity", "none"]
LOWER, UPPER = 0, 1  # places in an entry
Fault = tuple[str, str]  # of a choice: a condition, and what it does


class Entry(NamedTuple):
    lower: Rational  # or math.inf
    upper: Rational
    move: int
    rank: int
    level: int
    slope: Rational | None = None  # of a tail
    reach: int = 0  # of a tail: it falls towards the goal
    bias: Rational = 0  # for ``rules.long_run`` and ``rules.signs``


class Choice(NamedTuple):
    reward: Rational
    outcomes: Sequence[tuple[Rational, Entry]]


Rule = Callable[[Entry, bool, Sequence[Choice]], Flaw | None]  # on an entry, whether it is MAX's, its choices


def flaw_at_sink(entry: Entry, payoff: Rational, is_signed: bool) -> Flaw | None:
    if not is_signed and entry.lower < 0:
        return _flaw("range", entry, "that is negative")
    if _above(entry.lower, payoff) or _above(payoff, entry.upper):
        return _flaw("wrong-value", entry, f"play ends there with {between(payoff, payoff)}")
    return None


def by_choices(
    entry: Entry, maximizing: bool, choices: Sequence[Choice], fault: Callable[[Choice, int], Fault | None]
) -> Flaw | None:
    """The move answers to both sides, and every other choice to the side that its owner would gain on."""
    if not 0 <= entry.move < len(choices):
        return Flaw("illegal-move", f"it has no choice number {entry.move}")
    if _above(entry.lower, entry.upper):
        return _flaw("range", entry, "that is empty")
    for index, choice in enumerate(choices):
        for side in (LOWER, UPPER) if index == entry.move else (UPPER,) if maximizing else (LOWER,):
            if found := fault(choice, side):
                is_switch = found[0] == "wrong-value" and index != entry.move
                return _flaw(
                    "not-locally-optimal" if is_switch else found[0], entry, f"choice {index} {found[1]}"
                )
    return None


def flaw(
    entry: Entry,
    maximizing: bool,
    choices: Sequence[Choice],
    endless: Endless,
    pays: bool = True,
    is_signed: bool = False,
) -> Flaw | None:
    """What is wrong with an entry, if anything. Unless it ``pays``, a reward counts only as an advance."""
    lower, upper = entry[:2]
    if endless != "none" and not is_signed and (lower < 0 or any(c.reward < 0 for c in choices)):
        return _flaw("range", entry, "it or a reward is negative")

    def fault(choice: Choice, side: int) -> Fault | None:
        if found := shortfall(choice if pays else Choice(0, choice.outcomes), side, entry[side]):
            return found
        if side == LOWER and is_infinite(lower):
            is_shown = _stays_infinite(entry, choice, endless)
        elif side == LOWER:
            is_shown = endless != "total" or is_signed or not lower or _advances(entry, choice)
        else:
            is_shown = endless != "infinity" or is_infinite(upper) or _nears_the_end(entry, choice)
        return None if is_shown else ("not-the-value", "is not shown by the ranks to keep to that")

    return by_choices(entry, maximizing, choices, fault)


def first_flaw(
    arrays: Sequence[Sequence[int]],
    numbers: Sequence[Rational],
    amounts: Sequence[Rational],
    rule: Rule,
    is_signed: bool,
    entry: Callable[[int], Entry],
    part: Iterable[int],
) -> tuple[int, Flaw] | None:
    """As in ``rules.reachability``. After a flat game's arrays come its rewards, as places in ``amounts``."""
    kinds, first_choice, first_branch, targets, shares, earnings = arrays

    def choice(c: int) -> Choice:
        branches = range(first_branch[c], first_branch[c + 1])
        return Choice(amounts[earnings[c]], [(numbers[shares[b]], entry(targets[b])) for b in branches])

    for x in part:
        if kinds[x] >= 0:
            found = flaw_at_sink(entry(x), amounts[kinds[x]], is_signed)
        else:
            found = rule(entry(x), kinds[x] == MAX, [*map(choice, range(*first_choice[x : x + 2]))])
        if found:
            return x, found
    return None


def flaw_in_tail(entry: Entry, maximizing: bool, choices: Sequence[Choice]) -> Flaw | None:
    """For ``F0``, beyond ``flaw`` at the tail's first x. The outcomes must be tails too.

    The slopes meet the same conditions, so that they hold for every greater x. And wherever the tail is
    positive, MAX can still reach the goal, to cash in a reward that MIN lets grow for ever.
    """
    if entry.slope is None or any(after.slope is None for c in choices for _, after in c.outcomes):
        return _flaw("missing", entry, "a tail must lead to tails")
    slopes = [Choice(c.reward, [(p, _sloped(after)) for p, after in c.outcomes]) for c in choices]
    if found := flaw(_sloped(entry), maximizing, slopes, "total", pays=False):
        return Flaw(found.condition, f"in its slope, {found.cause}")
    nears = (any(a.slope and a.reach < entry.reach for _, a in c.outcomes) for c in choices)
    if (entry.slope or entry.lower) and not (entry.slope and (any if maximizing else all)(nears)):
        return _flaw("not-the-value", entry, "nothing shows that the goal can be reached")
    return None


def _sloped(entry: Entry) -> Entry:
    slope = inf if is_infinite(entry.lower) else entry.slope
    return entry._replace(lower=slope, upper=slope)


def shortfall(choice: Choice, side: int, bound: Rational) -> Fault | None:
    """Unless the choice is worth at least a lower bound, or at most an upper one."""
    is_endless = any(is_infinite(after[side]) for _, after in choice.outcomes)
    if is_endless or is_infinite(bound):
        holds = is_infinite(bound) if side == UPPER else is_endless
    else:
        unit = bound.denominator  # so that sums need no long gcd
        worth = choice.reward * unit + sum([p * (after[side] * unit) for p, after in choice.outcomes])
        excess = (worth - bound.numerator).numerator
        holds = excess <= 0 if side == UPPER else excess >= 0
    return None if holds else ("wrong-value", f"is worth {'more' if side == UPPER else 'less'}")


def _nears_the_end(entry: Entry, choice: Choice) -> bool:
    return any(after.rank < entry.rank for _, after in choice.outcomes)


def _advances(entry: Entry, choice: Choice) -> bool:
    return bool(choice.reward > 0) or _nears_the_end(entry, choice)


def _stays_infinite(entry: Entry, choice: Choice, endless: Endless) -> bool:
    levels = [after.level for _, after in choice.outcomes if is_infinite(after.lower)]
    if min(levels) < entry.level:
        return True
    is_closed = len(levels) == len(choice.outcomes) and max(levels) == entry.level
    return is_closed and (endless == "infinity" or _advances(entry, choice))


def _above(a: Rational, b: Rational) -> bool:
    return not is_infinite(b) and (is_infinite(a) or exceeds(a, b))


def _flaw(condition: str, entry: Entry, but: str) -> Flaw:
    return Flaw(condition, f"it is said to be {between(entry.lower, entry.upper)}, but {but}")
