"""Guess that the values are the simplest fractions within their bounds, and test the guess on integers.

If all values share a small denominator, this makes them exact without any exact arithmetic for each vertex.
"""

from fractions import Fraction

import numpy as np

from exactssg.solving.bounds.bounds import Bounds
from exactssg.solving.bounds.estimates import SHIFT, Estimator
from exactssg.solving.bounds.extrapolation import Floats
from exactssg.solving.bounds.parts import subgame, with_exit_sink
from exactssg.solving.bounds.sides import excesses
from proofs_check.kernel.numbers import INFINITE
from proofs_check.kernel.vectorized.arrays import Array
from proofs_check.reading.simplest import simplest_between

_LARGEST_DENOMINATOR = 10**13  # beyond this denominator, almost any bounds would seem to fit


def sharpen(bounds: Bounds) -> bool:
    """Try to make the bounds exact wherever they were swept, and return whether that succeeded.

    If it did not, the bounds are left as they were.
    """
    if bounds.is_spliced or bounds.stalled or bounds.is_void or not 1 <= bounds.scale < 2**1000:
        return False
    part = np.concatenate(
        [bounds.order, np.flatnonzero((bounds.game.kinds >= 0) & (bounds.lower != INFINITE))]
    )
    lower, upper = bounds.lower[part], bounds.upper[part]
    if bounds.is_slow:
        values = np.clip(
            _values_under_the_moves(bounds), lower[: len(bounds.order)], upper[: len(bounds.order)]
        )
        for side, sign in ((lower, -1), (upper, 1)):
            side[: len(values)] = values + sign * 2.0**-46 * np.abs(values)
    scale = _common_denominator(lower, upper, bounds.scale)
    if scale is None:
        return False
    ratio = float(scale / bounds.scale)
    # Elsewhere a bound is 0, 1 or infinite.
    sides = [
        np.where(x == INFINITE, x, np.rint(x * ratio).astype(np.int64)) for x in (bounds.lower, bounds.upper)
    ]
    for side in sides:
        side[part] = np.rint((lower + upper) * (ratio / 2))
    if not bounds.would_hold(scale, *sides):
        return False
    bounds.lower, bounds.upper = sides
    bounds.scale, bounds.is_spliced = Fraction(scale), True
    return True


def _common_denominator(lower: Array, upper: Array, unit: Fraction) -> int | None:
    """Return a small denominator that has a fraction in, or very near, each interval; or else None.

    The intervals' ends are multiples of ``1 / unit``.
    """
    scale = 1
    while scale <= _LARGEST_DENOMINATOR and scale <= unit:
        middles, half = (lower + upper) * float(scale / unit / 2), float(scale / unit / 2)
        misfits = np.abs(middles - np.rint(middles)) > (upper - lower + 1000) * half
        if not misfits.any():
            return scale
        lower, upper = lower[misfits], upper[misfits]
        ends = (int(side[0]) * scale / unit for side in (lower, upper))
        scale *= max(2, simplest_between(*ends).denominator)
    return None


def _values_under_the_moves(bounds: Bounds) -> Floats:
    """Return estimates, in units, of the values at the swept vertices when both players follow the moves.

    They are closer to the values than the bounds of a game that mixes slowly.
    """
    part, members, choices = subgame(bounds.game, bounds.order)
    exits = np.where(np.arange(len(members)) < len(bounds.order), 0, bounds.lower[members])
    chosen = part.first_choice[:-1] + bounds.moves[bounds.order]
    rewards = bounds.rewards.for_choices(choices) if bounds.rewards else None
    step_rewards = excesses(part, exits, -1, rewards)[chosen]
    chain = Estimator(with_exit_sink(part)).chain(
        np.append(chosen, part.first_choice[-1]).astype(np.int32), SHIFT
    )
    return chain.totals(np.append(step_rewards, 0.0))[:-1]
