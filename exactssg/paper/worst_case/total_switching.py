"""Total switching's longest run on binary games. The method and its proof are in the judge's module."""

import time
from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from exactssg.core.monitor import checkpoint
from exactssg.paper.worst_case.abstract import Step
from proofs_check.paper.claims.total_switching import Cube

Sets = NDArray[np.uint64]
MOST_VERTICES = 6  # whose strategies fit one word
_BLOCK = 1 << 14  # sets that stay in the cache
_RUNS_OF_A_LENGTH = 20
_BITS = np.array([number.bit_count() for number in range(1 << 16)], np.uint8)


def exhaust(size: int, deadline: float) -> tuple[int, int] | None:
    """The longest run and the number of positions searched, unless time runs out."""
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
        layer = layer[np.append(True, layer[1:] != layer[:-1])[: len(layer)]]
    return length, searched


def _connected(cube: Cube, still_open: Sets) -> Sets:
    reached: Sets = np.ones_like(still_open)
    while not np.array_equal(reached, reached := cube.spread(reached, still_open)):
        pass
    return reached


def _in_order(cube: Cube, sets: Sets) -> Sets:
    quarters = (_BITS[(sets & agreeing).view(np.uint16)] for agreeing in cube.agreeing_at)
    counts = [sum(own[part::4] for part in range(4)) for own in quarters]
    for end in reversed(cube.vertices):
        for x in range(end):
            first, second = counts[x : x + 2]
            sets = np.where(first > second, cube.swapped(sets, x), sets)
            counts[x : x + 2] = np.minimum(first, second), np.maximum(first, second)
    return sets


def long_runs(size: int, width: int, deadline: float) -> Iterator[list[Step]]:
    """Allowed runs of every length that a beam reaches: it keeps the positions with most open switches."""
    cube = Cube(size)

    def open_switches(position: tuple[int, tuple[int, ...]]) -> int:
        return sum((position[0] & cube.flipped(position[0], x)).bit_count() for x in cube.vertices)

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
    steps: list[Step] = []
    sigma = 0
    for S in (*switch_sets, 0):
        moves = {f"x{x + 1}": str(sigma >> x & 1) for x in range(size)}
        sigma ^= S
        steps.append((moves, {f"x{x + 1}": (str(sigma >> x & 1),) * (S >> x & 1) for x in range(size)}))
    return steps
