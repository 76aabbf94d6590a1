"""Find integer bounds by value iteration, one strongly connected component after another.

A *sweep* updates each vertex of a component in turn, in place. The sweeps run on a copy of the game whose
vertices are in that order.
"""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactssg.core.monitor import checkpoint
from exactssg.kernels.arrays import Array
from exactssg.kernels.sweeps import Sweeper
from exactssg.solving.bounds.parts import components_from, owners_of, subgame
from exactssg.solving.bounds.qualitative import Mask
from exactssg.solving.bounds.sides import IntegerRewards, Units, float_probabilities, sides_of
from exactssg.solving.bounds.slow_components import Overflow, SlowComponent
from proofs_check.kernel.vectorized.graphs import ArrayGame

LARGE = 400  # vertices. A smaller component that stalls is left to the exact solver
_PATIENCE = 96  # sweeps that a large component may take before it is solved in doubles
_ALL = slice(None)


class SweepResult(NamedTuple):
    """Which vertices were swept, and how well that went."""

    order: Array  # the vertices that were swept. Except in cycles, each comes after its successors
    stalled: bool  # somewhere the sweeps gave up
    overflowed: bool  # the values need a smaller scale
    is_slow: bool  # somewhere it took a factorization


def sweep(
    game: ArrayGame,
    roots: NDArray[Any],
    decided: Mask,
    lower: Units,
    upper: Units,
    moves: Array,
    scale: Fraction,
    rewards: IntegerRewards | None = None,
) -> SweepResult:
    """Narrow the bounds, and set the moves, at all vertices that the roots reach before a ``decided`` one.

    ``lower``, ``upper`` and ``moves`` are changed in place. A large component in which the sweeps converge
    too slowly is handed to ``SlowComponent``.
    """
    order, ends = components_from(game, roots, decided)
    is_one_component = bool(
        rewards and rewards.most_steps and len(order) >= LARGE and _has_cycle(game, order, ends)
    )
    if is_one_component:
        ends = ends[-1:]  # with a discount, even the smallest cycle is slow to settle
    layout = np.sort(order) if is_one_component else order
    part, members, choices = subgame(game, layout)
    bounds, chosen = (lower[members], upper[members]), np.zeros_like(order)
    rewards = rewards.for_choices(choices) if rewards else None
    probabilities = float_probabilities(game)
    sides = sides_of(part, *bounds, rewards, probabilities)

    def tick(done: int, change: int) -> None:
        """Report how many vertices are bounded, and the latest change in units."""
        moving = f", and the next still move by {float(change / scale):.1e}" if change else ""
        checkpoint(f"bounding: {done:,} of {len(order):,} vertices{moving}")

    # To iterate from above, a bonus on every step first makes MIN's moves end play.
    bonus = 0
    if rewards and rewards.from_above:
        bonus = int(max(2, np.abs(rewards.ceilings[rewards.indices]).max(initial=0) // 4))
    patience = 0 if is_one_component else _PATIENCE
    sweeper = Sweeper(part.kinds.data, part.first_choice.data, *sides, chosen.data, LARGE, patience, tick)
    component, stalled, overflowed, is_slow = -1, False, False, False
    # The kernel returns at each component in which its sweeps stall.
    while (component := sweeper.enclose(ends.data, component + 1, bonus)) < len(ends):
        vertices = np.arange(ends[component - 1] if component else 0, ends[component], dtype=np.int32)
        if len(vertices) < LARGE or overflowed:
            stalled = True
            continue
        # The model's order of states often follows its geometry, which suits both sweeps and caches.
        vertices = vertices[np.argsort(layout[vertices])]
        piece, indices, piece_choices = (
            (part, _ALL, _ALL) if is_one_component else subgame(part, vertices, len(members))
        )
        slow = SlowComponent(
            piece, probabilities, rewards.for_choices(piece_choices) if rewards else None, scale
        )
        new_bounds = [side[indices].copy() for side in bounds]
        try:
            new_moves = slow.enclose(*new_bounds)
        except Overflow:
            new_moves, overflowed = None, True
        if new_moves is not None:
            bounds[0][indices], bounds[1][indices], chosen[vertices] = *new_bounds, new_moves
        stalled, is_slow = stalled or new_moves is None, is_slow or slow.is_slow
    lower[members], upper[members], moves[layout] = *bounds, chosen
    return SweepResult(
        order, stalled, overflowed or bool(sides[0].overflowed or sides[1].overflowed), is_slow
    )


def _has_cycle(game: ArrayGame, order: Array, ends: Array) -> bool:
    """Return whether the components from ``components_from`` contain a cycle, or a vertex with a loop.

    A game with unrolled steps has none, and one sweep settles it.
    """
    if len(ends) < len(order):
        return True
    looping = game.targets[game.targets == owners_of(game.first_branch[game.first_choice])]
    return bool(np.isin(looping, order).any())
