"""Find integer bounds by sweeps, on a copy of the game that is laid out in the order of the sweeps."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactssg.core.monitor import checkpoint
from exactssg.kernels.arrays import Array
from exactssg.kernels.sweeps import Sweeper
from exactssg.solving.bounds.parts import components_from, laid_out, owners_of
from exactssg.solving.bounds.qualitative import Mask
from exactssg.solving.bounds.sides import Gains, Units, chances_of, sides_of
from exactssg.solving.bounds.slow_components import Closer, Overflow
from proofs_check.kernel.vectorized.graphs import ArrayGame

LARGE = 400  # vertices. A smaller component that stalls is left to the exact solver
_PATIENCE = 96  # sweeps
_ALL = slice(None)


class Swept(NamedTuple):
    order: Array  # successors first, but for cycles
    stalled: bool  # somewhere the sweeps gave up
    overflowed: bool
    is_slow: bool  # somewhere it took a factorization


def sweep(
    game: ArrayGame,
    roots: NDArray[Any],
    decided: Mask,
    lower: Units,
    upper: Units,
    moves: Array,
    scale: Fraction,
    gains: Gains | None = None,
) -> Swept:
    """Narrow the bounds, and set the moves, at what the roots reach before a vertex that is decided."""
    order, ends = components_from(game, roots, decided)
    if is_whole := bool(gains and gains.most_steps and len(order) >= LARGE and _has_cycle(game, order, ends)):
        ends = ends[-1:]  # with a discount, even the smallest cycle is slow to settle
    layout = np.sort(order) if is_whole else order
    part, members, choices = laid_out(game, layout)
    bounds, chosen, gains = (
        (lower[members], upper[members]),
        np.zeros_like(order),
        gains and gains.of(choices),
    )
    sides = sides_of(part, *bounds, gains, chances := chances_of(game))

    def tick(done: int, change: int) -> None:
        moving = f", and the next still move by {float(change / scale):.1e}" * bool(change)
        checkpoint(f"bounding: {done:,} of {len(order):,} vertices{moving}")

    # Where the sides fall, a bonus on every step first makes MIN's moves end play.
    bonus = (
        int(max(2, np.abs(gains.ceilings[gains.earnings]).max(initial=0) // 4))
        if gains and gains.falls
        else 0
    )
    patience = 0 if is_whole else _PATIENCE
    sweeper = Sweeper(part.kinds.data, part.first_choice.data, *sides, chosen.data, LARGE, patience, tick)
    component, stalled, overflowed, is_slow = -1, False, False, False
    while (component := sweeper.enclose(ends.data, component + 1, bonus)) < len(ends):
        own = np.arange(ends[component - 1] if component else 0, ends[component], dtype=np.int32)
        if len(own) < LARGE or overflowed:
            stalled = True
            continue
        # A model's own order is often its geometry's, which suits both sweeps and caches.
        own = own[np.argsort(layout[own])]
        piece, places, inner = (part, _ALL, _ALL) if is_whole else laid_out(part, own, len(members))
        closer = Closer(piece, chances, gains and gains.of(inner), scale)
        closed = [side[places].copy() for side in bounds]
        try:
            found = closer.enclose(*closed)
        except Overflow:
            found, overflowed = None, True
        if found is not None:
            bounds[0][places], bounds[1][places], chosen[own] = *closed, found
        stalled, is_slow = stalled or found is None, is_slow or closer.is_slow
    lower[members], upper[members], moves[layout] = *bounds, chosen
    return Swept(order, stalled, overflowed or bool(sides[0].overflowed or sides[1].overflowed), is_slow)


def _has_cycle(game: ArrayGame, order: Array, ends: Array) -> bool:
    """Unrolled steps have none, and one sweep settles them."""
    if len(ends) < len(order):
        return True
    looping = game.targets[game.targets == owners_of(game.first_branch[game.first_choice])]
    return bool(np.isin(looping, order).any())
