"""Explain a value by the likeliest plays under optimal strategies.

A play is followed until the property is settled, or a little way into a *trap*, a set of states that it never
leaves. Its payoff includes the value of the rest. So the plays exclude each other, and the mean payoff of all
of them is the value.
"""

import heapq
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import count, islice
from math import log

from exactssg.answers.answer import Answer
from exactssg.core.display import Printed
from exactssg.core.monitor import checkpoint
from exactssg.insight.chains import Chain, Path, Play
from proofs_check.kernel.numbers import is_infinite
from proofs_check.objectives.objective import Number
from proofs_check.properties.intervals import Interval

_TRAPPED_STEPS = 8  # a play is followed for at most so many steps into a trap
_TRAPPED_COST = log(1000)  # and only while those steps have a probability of at least 1/1000

_Trail = tuple[int, Fraction, "_Trail | None"]  # a row, the probability of the step to it, and the way before


@dataclass(frozen=True, repr=False)
class Explanation(Printed):
    """The plays that explain an answer, as ``explain`` returns them."""

    answer: Answer
    bounds: Interval
    """The bounds on the value that is explained: the last operator's, where the plays start."""
    plays: list[Play]
    """The likeliest plays that add to the value, by satisfying the formula or by earning a reward."""
    others: list[Play]
    """The likeliest plays that add nothing to the value."""

    @property
    def covered(self) -> Number:
        """The part of the value that ``plays`` account for: the sum of probability times payoff."""
        payoffs = [(play.probability, play.payoff or 0) for play in self.plays]
        infinite = (payoff for _, payoff in payoffs if is_infinite(payoff))
        return next(infinite, None) or sum(
            (probability * payoff for probability, payoff in payoffs), Fraction(0)
        )


def explanation_of(answer: Answer, chain: Chain, state: int, most: int) -> Explanation:
    """Return the ``most`` likeliest plays from a state that add to its value, and the likeliest other one.

    If no play adds to the value, there are up to ``most`` others.
    """
    start, objective = chain.optimal.start(state), chain.optimal.operator.objective
    bounds = chain.optimal.bounds(start)

    def adds_to_value(end: int, has_earned: bool) -> bool:
        """Return whether a play that ends at this row adds to the value, given whether it has earned."""
        if is_infinite(bounds[0]):
            return is_infinite(chain.value_from(end))
        # A play that has earned anything is worth something exactly if one that has earned 1 is.
        earned = [Fraction(1)] if has_earned else []
        return bool(chain.value_from(end) and objective.counts_endless_play) or bool(
            objective.value_of_play(earned, chain.value_from(end), bool(chain.is_sink[end]))
        )

    def adds_nothing(end: int, has_earned: bool) -> bool:
        return not adds_to_value(end, has_earned)

    plays = list(map(chain.play, islice(_likeliest_paths(chain, start, most, adds_to_value), most)))
    wanted = 1 if plays else most
    others = islice(_likeliest_paths(chain, start, wanted, adds_nothing), wanted)
    return Explanation(answer, bounds, plays, list(map(chain.play, others)))


def _likeliest_paths(
    chain: Chain, start: int, most: int, is_wanted: Callable[[int, bool], bool]
) -> Iterator[Path]:
    """Yield the wanted paths from a row to a sink or into a trap, the likeliest first.

    ``is_wanted`` is given the row at which a path reaches a sink or a trap, and whether it has earned a
    reward by then. Only the first ``most`` paths can be relied on to be the likeliest.

    This is a best-first search, in doubles, in which a step costs the negative logarithm of its probability.
    The k likeliest paths come to each row by one of its k likeliest ways, so no row is expanded more often.
    """
    visits, numbers = Counter[tuple[int, bool]](), count()
    # An entry has a path's cost, a number that breaks ties, the path, and whether it has earned a reward.
    # Then come the rows that it has passed in a trap, and the cost of the steps from those.
    queue: list[tuple[float, int, _Trail, bool, tuple[int, ...], float]] = [
        (0.0, next(numbers), (start, Fraction(1), None), False, (), 0.0)
    ]
    while queue:
        cost, number, trail, has_earned, in_trap, trap_cost = heapq.heappop(queue)
        row = trail[0]
        if not number & 0xFFF:
            checkpoint(f"looking for the likeliest plays: {len(visits):,} positions")
        if not in_trap:
            visits[row, has_earned] += 1
            is_end = chain.is_sink[row] or chain.is_trapped[row]
            if visits[row, has_earned] > most or (is_end and not is_wanted(row, has_earned)):
                continue
        is_enough = row in in_trap or len(in_trap) >= _TRAPPED_STEPS or trap_cost > _TRAPPED_COST
        if chain.is_sink[row] or is_enough or chain.stays(row):
            yield _as_path(trail)
            continue
        if chain.is_trapped[row]:
            in_trap += (row,)
        for target, probability in chain.successors(row):
            step_cost = log(probability.denominator) - log(probability.numerator)
            earns = has_earned or bool(chain.reward(row, target))
            later_trap_cost = trap_cost + step_cost if in_trap else trap_cost
            longer = target, probability, trail
            heapq.heappush(queue, (cost + step_cost, next(numbers), longer, earns, in_trap, later_trap_cost))


def _as_path(trail: _Trail | None) -> Path:
    """Return a linked list of steps, which has the last one first, as a path from the start."""
    path = []
    while trail:
        path.append(trail[:2])
        trail = trail[2]
    return path[::-1]
