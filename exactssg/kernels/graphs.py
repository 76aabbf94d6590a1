"""Select items and rows from flat arrays. Row ``i`` runs from ``first[i]`` up to ``first[i + 1]``."""

import numpy as np

from exactssg.kernels.arrays import Array, Ints


def gathered(items: Ints, positions: Ints) -> Array:
    """Return ``items[positions]``, without numpy's copy of the positions into 64-bit integers."""
    array = np.empty(len(positions), np.int32)
    found = array.data
    for index in range(len(positions)):
        found[index] = items[positions[index]]
    return array


def rows_in(first: Ints, order: Ints) -> tuple[Array, Array]:
    """Lay out the rows listed in ``order``. Return where each now starts, and each item's old position."""
    starts, count = np.zeros(len(order) + 1, np.int32), 0
    new_first = starts.data
    for row in range(len(order)):
        count += first[order[row] + 1] - first[order[row]]
        new_first[row + 1] = count
    positions = np.empty(count, np.int32)
    old = positions.data
    for row in range(len(order)):
        for item in range(new_first[row + 1] - new_first[row]):
            old[new_first[row] + item] = first[order[row]] + item
    return starts, positions
