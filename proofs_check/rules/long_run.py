"""Do these bounds enclose the long-run average reward of this game, its *gain*?

Each vertex has finite bounds, which may differ from vertex to vertex, and a *bias*. There are no sinks. On
MAX's move, and on each choice of MIN:

1. ``lower`` is at most the mean of ``lower``; and
2. if every outcome has the vertex's own ``lower``, then ``lower + bias`` is at most the reward plus the mean
   of ``bias``.

The same holds for ``upper`` the other way round, on MIN's move and on each choice of MAX.

Let MAX make her moves. By (1) the expected ``lower`` never falls. It is bounded, so the squares of its
changes have a finite expected sum. A choice that (2) exempts changes it by some least amount with some least
probability, so such choices are made only finitely often in expectation. Add up (2) over the others among n
steps: the biases cancel but for a bounded rest, so the expected rewards are at least n times the first
``lower``, less a constant. So she gets at least ``lower``, whether the average is the lower limit or the
upper. MIN's side is the same. Nothing depends on the signs of the rewards.
"""

from collections.abc import Sequence

from proofs_check.kernel.numbers import is_infinite
from proofs_check.rules.reachability import Flaw
from proofs_check.rules.rewards import UPPER, Choice, Entry, Fault, by_choices, shortfall


def flaw(entry: Entry, maximizing: bool, choices: Sequence[Choice]) -> Flaw | None:
    return by_choices(entry, maximizing, choices, lambda choice, side: fault(entry, choice, side))


def fault(entry: Entry, choice: Choice, side: int) -> Fault | None:
    gain, (reward, outcomes) = entry[side], choice
    if is_infinite(gain) or any(is_infinite(after[side]) for _, after in outcomes):
        return "range", "has a bound that is not finite"
    if any(after[side] != gain for _, after in outcomes):
        return shortfall(Choice(0, outcomes), side, gain)
    unit = entry.bias.denominator  # so that sums need no long gcd
    excess = (reward - gain) * unit + sum([p * (x.bias * unit) for p, x in outcomes]) - entry.bias.numerator
    is_shown = excess <= 0 if side == UPPER else excess >= 0
    return None if is_shown else ("bias", "is not shown by the biases to keep to that")
