"""What every part of this package does with arrays."""

import os
from collections.abc import Callable, Hashable, Iterator, Sequence
from threading import Lock
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Tick = Callable[[str], None]  # hears what is being done, and may raise to stop it
BLOCK = 1 << 16  # states at a time, so that the work stays in the cache
_Result = TypeVar("_Result")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_blocks(work: Callable[[slice], _Result], size: int, tick: Tick, what: str) -> list[_Result]:
    """On all cores, since numpy lets threads run side by side.

    An error is that of the first block with one.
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
    """All of some ranges in a row, and for each member the range that it is from."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return np.arange(len(owners)) + (begins - (np.cumsum(counts) - counts))[owners], owners


def offsets(counts: Array) -> Array:
    """Where each of some ranges in a row starts, and where the last ends."""
    return np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])


def runs(keys: Array) -> tuple[Array, Array]:
    """Where each run of equal keys starts, and its length."""
    is_start = np.ones(len(keys) + 1, bool)
    np.not_equal(keys[1:], keys[:-1], out=is_start[1:-1])
    starts = np.flatnonzero(is_start)
    return starts[:-1], np.diff(starts)


def by_kind(kinds: Array) -> Iterator[tuple[int, Array]]:
    """Each kind but 0, and where it occurs."""
    places = np.flatnonzero(kinds)
    places = places[np.argsort(kinds[places], kind="stable")]
    for start, count in zip(*(array.tolist() for array in runs(kinds[places]))):
        yield int(kinds[places[start]]), places[start : start + count]


def classes(columns: Sequence[Array], size: int) -> tuple[Array, Array]:
    """Rows that agree in all columns make a class. Each row's class, and each class's first row, in order."""
    codes, count, most = np.zeros(size, np.int64), 1, max(4 * size, 1024)
    for column in columns if size else ():
        low, high = int(column.min()), int(column.max())
        if high - low >= most:
            column = np.unique(column, return_inverse=True)[1]
            low, high = 0, int(column.max())
        codes *= high - low + 1
        codes += column.astype(np.int64, copy=False) - low
        if (count := count * (high - low + 1)) > most:
            codes = np.unique(codes, return_inverse=True)[1]
            count = int(codes.max()) + 1
    firsts = np.full(count, size)
    np.minimum.at(firsts, codes, np.arange(size))
    examples = np.sort(firsts[firsts < size])
    firsts[codes[examples]] = np.arange(len(examples))
    return firsts[codes], examples


class Numbering(list[Any]):
    """Distinct things, in the order in which any thread first asks for their numbers."""

    def __init__(self, first: Sequence[Any] = (), key: Callable[[Any], Hashable] = lambda item: item) -> None:
        self._places: dict[Hashable, int] = {}
        self._key, self._lock = key, Lock()
        for item in first:
            self.of(item)

    def of(self, item: Any) -> int:
        key = self._key(item)
        with self._lock:
            if (place := self._places.setdefault(key, len(self))) == len(self):
                self.append(item)
        return place
