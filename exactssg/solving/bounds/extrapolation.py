"""Speed up an iteration in doubles. Nothing here is relied on."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
_MEMORY = 6
_SETBACK = 10  # times the least change so far
_LEFT = 0.6  # of the change, at most, after a leap


class Series:
    """Watches a linear iteration that works in place. Once its changes are geometric, it adds them all."""

    def __init__(self, values: Floats) -> None:
        self._values, self._earlier = values, values.copy()
        self._change: Floats | None = None

    def leap(self) -> bool:
        before, change = self._change, self._values - self._earlier
        self._change, self._earlier[:] = change, self._values
        if before is None or not (size := _product(before, before)):
            return False
        along, length = _product(change, before), _product(change, change)
        ratio = along / size
        if not (ratio < 1 and length - ratio * along < (_LEFT * (1 - ratio)) ** 2 * length):
            return False
        self._values += ratio / (1 - ratio) * change
        return True


def _product(a: Floats, b: Floats) -> float:
    """Not by BLAS, whose threads take longer to wake than this takes."""
    return float(np.einsum("i,i", a, b))


class Extrapolator:
    """Mixes the latest results so that their changes cancel as far as they can, after Anderson (1965)."""

    def __init__(self, size: int) -> None:
        self._results, self._changes = np.empty((_MEMORY, size)), np.empty((_MEMORY, size))
        self._products, self._count, self._least = np.zeros((_MEMORY, _MEMORY)), 0, np.inf
        self._latest: tuple[Floats, Floats] | None = None

    def forget(self) -> None:
        self._latest = None

    def mix(self, start: Floats, result: Floats) -> Floats:
        """Where to start next, given what the iteration made of the last start."""
        change = result - start
        earlier, self._latest = self._latest, (result.copy(), change)
        if (size := _product(change, change) ** 0.5) > _SETBACK * self._least or earlier is None:
            self._count, self._least = 0, size  # the best moves have changed, so the past misleads
            return result
        slot, self._count = self._count % _MEMORY, self._count + 1
        self._least, used = min(self._least, size), slice(min(self._count, _MEMORY))
        np.subtract(result, earlier[0], out=self._results[slot])
        np.subtract(change, earlier[1], out=self._changes[slot])
        self._products[slot, used] = self._products[used, slot] = self._changes[used] @ self._changes[slot]
        lengths = np.sqrt(self._products.diagonal()[used])
        if not (np.isfinite(lengths).all() and lengths.all()):
            self._count = 0
            return result
        angles = self._products[used, used] / np.outer(lengths, lengths)
        weights = np.linalg.lstsq(angles, self._changes[used] @ change / lengths, 1e-12)[0] / lengths
        return result - weights @ self._results[used]  # type: ignore[no-any-return]
