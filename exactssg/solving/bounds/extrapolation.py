"""Speed up an iteration in doubles by extrapolation. Nothing relies on the results."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
_MEMORY = 6  # how many earlier results are mixed
_SETBACK = 10  # the mixing restarts if a change is this many times the least so far
_MOST_REMAINING = 0.6  # the greatest fraction of the change that may remain after a jump


class GeometricSeries:
    """Watches a linear iteration that changes ``values`` in place, to extrapolate it to its limit."""

    def __init__(self, values: Floats) -> None:
        self._values, self._earlier = values, values.copy()
        self._change: Floats | None = None

    def jump_to_limit(self) -> bool:
        """Jump to the limit if the last two changes look like a geometric series, and return whether so."""
        before, change = self._change, self._values - self._earlier
        self._change, self._earlier[:] = change, self._values
        if before is None:
            return False
        size = _dot(before, before)
        if not size:
            return False
        along, length = _dot(change, before), _dot(change, change)
        ratio = along / size
        if not (ratio < 1 and length - ratio * along < (_MOST_REMAINING * (1 - ratio)) ** 2 * length):
            return False
        self._values += ratio / (1 - ratio) * change
        return True


def _dot(a: Floats, b: Floats) -> float:
    """Return the dot product of two vectors.

    It does not use BLAS, whose threads take longer to wake than this takes.
    """
    return float(np.einsum("i,i", a, b))


class Extrapolator:
    """Anderson acceleration (1965): it mixes the latest results so that their changes nearly cancel."""

    def __init__(self, size: int) -> None:
        self._results, self._changes = np.empty((_MEMORY, size)), np.empty((_MEMORY, size))
        self._dot_products, self._count, self._least = np.zeros((_MEMORY, _MEMORY)), 0, np.inf
        self._latest: tuple[Floats, Floats] | None = None

    def forget(self) -> None:
        """Discard the earlier results, so that the next call of ``mix`` starts afresh."""
        self._latest = None

    def mix(self, start: Floats, result: Floats) -> Floats:
        """Return the values to iterate from next, given that the iteration took ``start`` to ``result``."""
        change = result - start
        earlier, self._latest = self._latest, (result.copy(), change)
        size = _dot(change, change) ** 0.5
        if size > _SETBACK * self._least or earlier is None:
            self._count, self._least = 0, size  # the best moves have changed, so the past misleads
            return result
        slot, self._count = self._count % _MEMORY, self._count + 1
        self._least, used = min(self._least, size), slice(min(self._count, _MEMORY))
        np.subtract(result, earlier[0], out=self._results[slot])
        np.subtract(change, earlier[1], out=self._changes[slot])
        self._dot_products[slot, used] = self._dot_products[used, slot] = (
            self._changes[used] @ self._changes[slot]
        )
        lengths = np.sqrt(self._dot_products.diagonal()[used])
        if not (np.isfinite(lengths).all() and lengths.all()):
            self._count = 0
            return result
        angles = self._dot_products[used, used] / np.outer(lengths, lengths)
        weights = np.linalg.lstsq(angles, self._changes[used] @ change / lengths, 1e-12)[0] / lengths
        return result - weights @ self._results[used]  # type: ignore[no-any-return]
