"""The likeliest plays under optimal strategies.

A play is followed until the property is settled, or a little way into a part that it never leaves. Its payoff
counts what the rest is worth. So the plays exclude each other, and their mean payoff is the value.
"""

import heapq
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import count, islice
from math import log
from typing import Any

from exactssg.answers.answer import Answer
from exactssg.core.display import Printed
from exactssg.core.monitor import checkpoint
from exactssg.insight.chains import Chain, Path, Play
from proofs_check.kernel.numbers import is_infinite
from proofs_check.objectives.objective import Number
from proofs_check.properties.intervals import Interval

_TRAPPED_STEPS, _TRAPPED_COST = 8, log(1000)  # how far a play is followed, and how unlikely that may get


@dataclass(frozen=True, repr=False)
class Explanation(Printed):
    answer: Answer
    bounds: Interval
    """On the value that is explained: that of the last operator, in the state where the plays start."""
    plays: list[Play]
    """The likeliest that add to it: they satisfy the formula, or earn something, or pay an infinite value."""
    others: list[Play]
    """The likeliest of those that do not."""

    @property
    def covered(self) -> Number:
        """What ``plays`` add to the value."""
        payoffs = [(play.probability, play.payoff or 0) for play in self.plays]
        endless = (payoff for _, payoff in payoffs if is_infinite(payoff))
        return next(endless, None) or sum((chance * payoff for chance, payoff in payoffs), Fraction(0))


def explanation_of(answer: Answer, chain: Chain, state: int, most: int) -> Explanation:
    start, objective = chain.optimal.start(state), chain.optimal.operator.objective
    bounds = chain.optimal.bounds(start)

    def adds(end: int, has_earned: bool) -> bool:
        if is_infinite(bounds[0]):
            return is_infinite(chain.rest(end))
        # A play that has earned anything is worth something just if one that has earned 1 is.
        earned = [Fraction(1)] if has_earned else []
        return bool(chain.rest(end) and objective.counts_endless_play) or bool(
            objective.value_of_play(earned, chain.rest(end), bool(chain.is_sink[end]))
        )

    plays = list(map(chain.play, islice(_ending(chain, start, most, adds), most)))
    wanted = 1 if plays else most
    others = islice(_ending(chain, start, wanted, lambda *end: not adds(*end)), wanted)
    return Explanation(answer, bounds, plays, list(map(chain.play, others)))


def _ending(chain: Chain, start: int, most: int, is_wanted: Callable[[int, bool], bool]) -> Iterator[Path]:
    """Best first, in doubles. The k likeliest plays come to a vertex by its k likeliest ways."""
    visits, ticket = Counter[tuple[int, bool]](), count()
    queue: list[Any] = [(0.0, next(ticket), (start, Fraction(1), None), False, (), 0.0)]
    while queue:
        cost, number, trail, has_earned, inside, spent = heapq.heappop(queue)
        row = trail[0]
        if not number & 0xFFF:
            checkpoint(f"looking for the likeliest plays: {len(visits):,} positions")
        if not inside:
            visits[row, has_earned] += 1
            is_end = chain.is_sink[row] or chain.is_trapped[row]
            if visits[row, has_earned] > most or (is_end and not is_wanted(row, has_earned)):
                continue
        is_enough = row in inside or len(inside) >= _TRAPPED_STEPS or spent > _TRAPPED_COST
        if chain.is_sink[row] or is_enough or chain.stays(row):
            yield _unwound(trail)
            continue
        inside += (row,) * int(chain.is_trapped[row])
        for target, chance in chain.successors(row):
            more, earns = (
                log(chance.denominator) - log(chance.numerator),
                has_earned or bool(chain.reward(row, target)),
            )
            further = (target, chance, trail), earns, inside, spent + more * bool(inside)
            heapq.heappush(queue, (cost + more, next(ticket), *further))


def _unwound(trail: Any) -> Path:
    path = []
    while trail:
        path.append(trail[:2])
        trail = trail[2]
    return path[::-1]
