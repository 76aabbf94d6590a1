"""Find integer bounds by sweeps, on a copy of the game that is laid out in the order of the sweeps."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactssg.bounding.parts import components_from, laid_out
from exactssg.bounding.qualitative import Mask
from exactssg.core.arena import rounded
from exactssg.core.monitor import checkpoint
from exactssg.kernels.arrays import Array
from exactssg.kernels.rounding import LEAST_CHANCE, Side
from exactssg.kernels.sweeps import Sweeper
from proofs_check.rules.reachability import Flat
from proofs_check.rules.rewards import Endless

Bounds = NDArray[np.int64]


class Gains(NamedTuple):
    """A game's rewards, in the units of its bounds."""

    earnings: Array  # by choice, a place in the two tables
    floors: Bounds
    ceilings: Bounds
    endless: Endless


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
    gains: Gains | None = None,
) -> Swept:
    """Narrow the bounds, and set the moves, at what the roots reach before a vertex that is decided."""
    order, ends = components_from(game, roots, decided)
    part, members, choices = laid_out(game, order)
    bounds, chosen = (lower[members], upper[members]), np.zeros_like(order)
    sides = sides_of(part, *bounds, gains and gains._replace(earnings=gains.earnings[choices]))

    def tick(done: int) -> None:
        checkpoint(f"bounding: {done:,} of {len(order):,} vertices")

    # Where endless play pays infinity, a bonus on every step first makes MIN's moves end it.
    bonus = max(2, gains.ceilings[gains.earnings].max() // 4) if gains and gains.endless == "infinity" else 0
    sweeper = Sweeper(part.kinds.data, part.first_choice.data, *sides, chosen.data, tick)
    sweeper.enclose(ends.data, int(bonus))
    lower[members], upper[members], moves[order] = *bounds, chosen
    return Swept(order, bool(sweeper.stalled), bool(sides[1].overflowed))


def sides_of(game: Flat, lower: Bounds, upper: Bounds, gains: Gains | None) -> tuple[Side, Side]:
    chances = np.maximum([rounded(number) for number in game.numbers], LEAST_CHANCE)
    arrays: tuple[Any, ...] = game.first_branch.data, game.targets.data, game.shares.data, chances.data
    sides = Side(lower.data, -1, *arrays), Side(upper.data, 1, *arrays)
    if gains:
        sides[0].pay(gains.earnings.data, gains.floors.data)
        sides[1].pay(gains.earnings.data, gains.ceilings.data)
    return sides
