"""Small operations on numpy arrays, which all vectorized code shares."""

import os
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from threading import Lock
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from proofs_check.kernel.numbers import Integers
from proofs_check.kernel.progress import Tick

Array = NDArray[Any]

BLOCK = 1 << 16  # states at a time, so that the work stays in the cache

_Result = TypeVar("_Result")


def cores() -> int:
    """Return the number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def read_only(items: Any) -> Array:
    """Return a numpy view of some integers that cannot be written to."""
    if isinstance(items, range):
        view = np.arange(items.start, items.stop, items.step)
    else:
        view = np.asarray(items, None if len(items) else np.int32).view()
    view.flags.writeable = False
    return view


def in_blocks(work: Callable[[slice], _Result], size: int, tick: Tick, what: str) -> list[_Result]:
    """Call ``work`` on consecutive slices of ``range(size)``, and return the results in order.

    It uses all cores, since numpy lets threads run side by side. An error is that of the first block with
    one. ``what`` names the work in reports of progress.
    """
    blocks = [slice(start, min(size, start + BLOCK)) for start in range(0, max(1, size), BLOCK)]
    if len(blocks) == 1:
        tick(what)
        return [work(blocks[0])]
    from concurrent.futures import ThreadPoolExecutor

    threads, results = ThreadPoolExecutor(cores()), []
    try:
        for block, result in zip(blocks, threads.map(work, blocks)):
            tick(f"{what}: {block.stop:,} of {size:,}")
            results.append(result)
    finally:
        threads.shutdown(cancel_futures=True)
    return results


def ranges(begins: Array, counts: Array) -> tuple[Array, Array]:
    """Concatenate ranges, given their starts and lengths. Return their members, and the range of each."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return np.arange(len(owners)) + (begins - (np.cumsum(counts) - counts))[owners], owners


def offsets(counts: ArrayLike) -> Array:
    """Return where each of some consecutive ranges starts, given their lengths, and where the last ends."""
    return np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])


def runs(keys: Array) -> tuple[Array, Array]:
    """Return where each run of equal keys starts, and its length."""
    is_start = np.ones(len(keys) + 1, bool)
    np.not_equal(keys[1:], keys[:-1], out=is_start[1:-1])
    starts = np.flatnonzero(is_start)
    return starts[:-1], np.diff(starts)


def pair_keys(firsts: Integers, seconds: Integers) -> Array:
    """Return one integer for each pair of 32-bit integers, such that they compare as the pairs do."""
    return np.asarray(np.asarray(firsts, np.int64) << 32 | np.asarray(seconds))


def are_increasing_pairs(firsts: Integers, seconds: Integers, limit: int) -> bool:
    """Return whether some pairs of natural numbers increase strictly, with each second below the limit."""
    major, minor = np.asarray(firsts, np.int64), np.asarray(seconds, np.int64)
    if major.min() < 0 or minor.min() < 0 or minor.max() >= limit:
        return False
    steps = np.diff(major)
    return bool(((steps > 0) | ((steps == 0) & (np.diff(minor) > 0))).all())


def by_kind(kinds: Array) -> Iterator[tuple[int, Array]]:
    """Yield each value in the array but 0, with the indices at which it occurs."""
    indices = np.flatnonzero(kinds)
    indices = indices[np.argsort(kinds[indices], kind="stable")]
    for start, count in zip(*(array.tolist() for array in runs(kinds[indices]))):
        yield int(kinds[indices[start]]), indices[start : start + count]


def classes(columns: Iterable[Array], size: int) -> tuple[Array, Array]:
    """Group the rows that agree in all columns. Return each row's group, and each group's first row."""
    codes, count, most = np.zeros(size, np.int64), 1, max(4 * size, 1024)
    for column in columns if size else ():
        low, high = int(column.min()), int(column.max())
        if high - low >= most:
            column = np.unique(column, return_inverse=True)[1]
            low, high = 0, int(column.max())
        codes *= high - low + 1
        codes += column.astype(np.int64, copy=False) - low
        count *= high - low + 1
        if count > most:
            codes = np.unique(codes, return_inverse=True)[1]
            count = int(codes.max()) + 1
    firsts = np.full(count, size)
    np.minimum.at(firsts, codes, np.arange(size))
    examples = np.sort(firsts[firsts < size])
    firsts[codes[examples]] = np.arange(len(examples))
    return firsts[codes], examples


class Numbering(list[Any]):
    """A list of distinct items, in the order in which any thread first asks for their indices."""

    def __init__(self, first: Sequence[Any] = (), key: Callable[[Any], Hashable] = lambda item: item) -> None:
        self._indices: dict[Hashable, int] = {}
        self._key, self._lock = key, Lock()
        for item in first:
            self.of(item)

    def of(self, item: Any) -> int:
        """Return the index of an item, appending it if it is new."""
        key = self._key(item)
        with self._lock:
            index = self._indices.setdefault(key, len(self))
            if index == len(self):
                self.append(item)
        return index
