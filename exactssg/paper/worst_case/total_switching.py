"""Find the longest abstract run of total switching on binary games, with vectorized code.

The method, its terms and its proof are in ``proofs_check/paper/claims/total_switching.py``. A *position* is a
set of open strategies, stored as a bit mask.
"""

import time
from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from exactssg.core.monitor import checkpoint
from exactssg.paper.worst_case.abstract import Step
from exactssg.paper.worst_case.knowledge import Answer
from proofs_check.paper.claims.total_switching import Cube

Sets = NDArray[np.uint64]
MOST_VERTICES = 6  # so that a set of strategies fits one 64-bit word
_BLOCK = 1 << 14  # how many sets are processed at a time, so that they stay in the CPU's cache
_RUNS_OF_A_LENGTH = 20
_BIT_COUNTS = np.array([number.bit_count() for number in range(1 << 16)], np.uint8)


def exhaust(size: int, deadline: float) -> tuple[int, int] | None:
    """Return the length of the longest run and the number of positions searched, or None at the deadline.

    The search is breadth first: each layer holds the distinct positions after one more switch.
    """
    cube = Cube(size)
    layer, length, searched = np.array([cube.everything], np.uint64), 0, 0
    while len(layer):
        length, searched = length + 1, searched + len(layer)
        checkpoint(f"all runs of {length} strategies: {searched:,} positions")
        if searched > _BLOCK and time.monotonic() > deadline:
            return None
        allowed = ((S, layer[layer & switches == switches]) for S, switches in enumerate(cube.within) if S)
        left = np.concatenate([cube.after_switch(sets, S) for S, sets in allowed])
        blocks = np.split(left, range(_BLOCK, len(left), _BLOCK))
        layer = np.sort(np.concatenate([_in_order(cube, _connected(cube, block)) for block in blocks]))
        layer = layer[np.append(True, layer[1:] != layer[:-1])[: len(layer)]]  # drop duplicates
    return length, searched


def _connected(cube: Cube, still_open: Sets) -> Sets:
    """Return, for each set, its strategies that are connected to the current one through open strategies."""
    reached: Sets = np.ones_like(still_open)
    while True:
        extended = cube.spread(reached, still_open)
        if np.array_equal(extended, reached):
            return reached
        reached = extended


def _in_order(cube: Cube, sets: Sets) -> Sets:
    """Return ``Cube.in_order`` of each set, so that most symmetric sets become equal."""
    quarters = (_BIT_COUNTS[(sets & agreeing).view(np.uint16)] for agreeing in cube.agreeing_at)
    counts = [sum(bit_counts[part::4] for part in range(4)) for bit_counts in quarters]
    for end in reversed(cube.vertices):
        for x in range(end):
            first, second = counts[x : x + 2]
            sets = np.where(first > second, cube.swapped(sets, x), sets)
            counts[x : x + 2] = np.minimum(first, second), np.maximum(first, second)
    return sets


def long_runs(size: int, width: int, deadline: float) -> Iterator[list[Step]]:
    """Yield abstract runs of every length that a beam search of this ``width`` reaches.

    The beam keeps the positions that have the most open switches.
    """
    cube = Cube(size)

    def open_switches(position: tuple[int, tuple[int, ...]]) -> int:
        """Count the ordered pairs of open strategies that differ at just one vertex."""
        return sum((position[0] & cube.flipped(position[0], x)).bit_count() for x in cube.vertices)

    # Each entry is a position, with the switch sets of a run that leads to it.
    beam: list[tuple[int, tuple[int, ...]]] = [(cube.everything, ())]
    while beam and time.monotonic() < deadline:
        checkpoint(
            f"looking for long abstract runs: {len(beam[0][1]) + 1} strategies, of a beam of {width:,}"
        )
        ending = (earlier for still_open, earlier in beam[::-1] if not any(cube.steps(still_open)))
        yield from (_steps(size, switch_sets) for switch_sets in islice(ending, _RUNS_OF_A_LENGTH))
        following = {
            left: (*earlier, S) for still_open, earlier in beam for S, left in cube.steps(still_open)
        }
        distinct: dict[int, tuple[int, tuple[int, ...]]] = {}
        for position in sorted(following.items(), key=open_switches, reverse=True):
            distinct.setdefault(cube.in_order(position[0]), position)
            if len(distinct) == width:
                break
        beam = list(distinct.values())


def _steps(size: int, switch_sets: tuple[int, ...]) -> list[Step]:
    """Return the abstract run that starts from move 0 everywhere, and switches these sets in turn."""
    steps: list[Step] = []
    sigma = 0
    for S in (*switch_sets, 0):
        moves = {f"x{x + 1}": str(sigma >> x & 1) for x in range(size)}
        sigma ^= S
        answers: dict[str, Answer] = {
            f"x{x + 1}": (str(sigma >> x & 1),) if S >> x & 1 else () for x in range(size)
        }
        steps.append((moves, answers))
    return steps
