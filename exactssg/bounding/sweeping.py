"""Find integer bounds by sweeps, on a copy of the game that is laid out in the order of the sweeps."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactssg.bounding.closing import Closer, Overflow
from exactssg.bounding.parts import components_from, laid_out
from exactssg.bounding.qualitative import Mask
from exactssg.bounding.sides import Bounds, Gains, sides_of
from exactssg.core.monitor import checkpoint
from exactssg.kernels.arrays import Array
from exactssg.kernels.sweeps import Sweeper
from proofs_check.rules.reachability import Flat

LARGE = 400  # vertices. A smaller component that stalls is left to the exact solver


class Swept(NamedTuple):
    order: Array  # successors first, but for cycles
    stalled: bool  # somewhere the sweeps gave up
    overflowed: bool


def sweep(
    game: Flat,
    roots: NDArray[Any],
    decided: Mask,
    lower: Bounds,
    upper: Bounds,
    moves: Array,
    scale: Fraction,
    gains: Gains | None = None,
) -> Swept:
    """Narrow the bounds, and set the moves, at what the roots reach before a vertex that is decided."""
    order, ends = components_from(game, roots, decided)
    part, members, choices = laid_out(game, order)
    bounds, chosen, gains = (
        (lower[members], upper[members]),
        np.zeros_like(order),
        gains and gains.of(choices),
    )
    sides = sides_of(part, *bounds, gains)

    def tick(done: int, change: int) -> None:
        moving = f", and the next still move by {float(change / scale):.1e}" * bool(change)
        checkpoint(f"bounding: {done:,} of {len(order):,} vertices{moving}")

    # Where the sides fall, a bonus on every step first makes MIN's moves end play.
    bonus = (
        int(max(2, np.abs(gains.ceilings[gains.earnings]).max(initial=0) // 4))
        if gains and gains.falls
        else 0
    )
    sweeper = Sweeper(part.kinds.data, part.first_choice.data, *sides, chosen.data, LARGE, tick)
    component, stalled, overflowed = -1, False, False
    while (component := sweeper.enclose(ends.data, component + 1, bonus)) < len(ends):
        own = np.arange(ends[component - 1] if component else 0, ends[component], dtype=np.int32)
        try:
            # A model's own order is often the geometry's, which suits both sweeps and caches.
            stalled |= len(own) < LARGE or not _close(
                part, own[np.argsort(order[own])], bounds, chosen, scale, gains
            )
        except Overflow:
            stalled = overflowed = True
    lower[members], upper[members], moves[order] = *bounds, chosen
    return Swept(order, stalled, overflowed or bool(sides[0].overflowed or sides[1].overflowed))


def _close(
    game: Flat,
    component: Array,
    bounds: tuple[Bounds, Bounds],
    moves: Array,
    scale: Fraction,
    gains: Gains | None,
) -> bool:
    part, members, choices = laid_out(game, component, len(bounds[0]))
    lower, upper = (side[members] for side in bounds)
    if (found := Closer(part, gains and gains.of(choices), scale).enclose(lower, upper)) is not None:
        bounds[0][members], bounds[1][members], moves[component] = lower, upper, found
    return found is not None
