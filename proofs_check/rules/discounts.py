"""Do these bounds enclose the discounted reward of this game? The reward of step n counts times discount^n.

The bounds are finite, and at a sink they enclose the payoff. Elsewhere a choice is worth its reward plus the
discounted mean over its outcomes, and:

1. ``upper`` is at least the worth, by ``upper``, of MIN's move or of each choice of MAX;
2. ``lower`` is at most the worth, by ``lower``, of MAX's move or of each choice of MIN.

Let MAX make her moves. By (2), the expectation of what n steps earn, plus discount^n times the ``lower`` that
they come to, never falls as n grows. The second term tends to 0, so she gets at least ``lower``. MIN's side
is the same. Nothing depends on the signs of the rewards.
"""

from collections.abc import Sequence

from proofs_check.kernel.numbers import Rational, is_infinite
from proofs_check.rules.reachability import Flaw
from proofs_check.rules.rewards import Choice, Entry, Fault, by_choices, shortfall


def flaw(entry: Entry, maximizing: bool, choices: Sequence[Choice], discount: Rational) -> Flaw | None:
    return by_choices(entry, maximizing, choices, lambda choice, side: fault(entry, choice, side, discount))


def fault(entry: Entry, choice: Choice, side: int, discount: Rational) -> Fault | None:
    if is_infinite(entry[side]) or any(is_infinite(after[side]) for _, after in choice.outcomes):
        return "range", "has a bound that is not finite"
    discounted = Choice(choice.reward, [(p * discount, after) for p, after in choice.outcomes])
    return shortfall(discounted, side, entry[side])
