"""Allocate integer arrays for the kernels.

They are memoryviews, so that indexing them in uncompiled code gives plain Python integers.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactssg.core.errors import Undecided

Ints: TypeAlias = "memoryview[int]"
Array = NDArray[np.int32]
_LONGEST = 2**31 - 1  # an index into one array must fit in an item of another


def ints(length: int, fill: int = 0) -> Ints:
    """Return an array of this many 32-bit integers, all equal to ``fill``."""
    return (np.full(length, fill, np.int32) if fill else np.zeros(length, np.int32)).data


def longs(content: Sequence[int]) -> Ints:
    """Return an array of 64-bit integers with this content."""
    return np.array(content, np.int64).data


def grown(array: Ints, length: int) -> Ints:
    """Return a larger copy of an array, with at least ``length`` items. The new items are 0.

    It grows generously, since memory pages cost nothing until they are written.
    """
    if length > _LONGEST:
        raise Undecided(f"the model needs an array of over {_LONGEST:,} items")
    old = np.asarray(array)
    factor = 8 if len(old) < 1 << 22 else 2  # few copies while small, and little waste once large
    new = np.zeros(min(_LONGEST, max(length, factor * len(old))), old.dtype)
    new[: len(old)] = old
    return new.data
