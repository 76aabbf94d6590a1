"""The form of a game that the exact algorithms work on: one row for each vertex.

A vertex is identified by its *position*, its index in the game. Numbers are FLINT's rationals, ``fmpq``.
"""

import gc
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from flint import fmpq

from proofs_check.kernel.numbers import exceeds

MAX, MIN, RANDOM, SINK = "max", "min", "random", "sink"
KINDS = (MAX, MIN, RANDOM, SINK)
ZERO, ONE = fmpq(0), fmpq(1)
CERTAIN = (ONE,)

Values = list[fmpq]
Choices = list[int]  # the successor chosen at each MAX and MIN vertex; unused elsewhere


class Arena(NamedTuple):
    """A game's vertices, as three parallel sequences. Vertices with equal weights share one tuple."""

    kinds: Sequence[str]
    successors: Sequence[tuple[int, ...]]  # distinct; none at a sink
    weights: Sequence[tuple[fmpq, ...]]  # a random vertex's probabilities; a sink's (payoff,); else ()

    def first_choices(self) -> Choices:
        """Return the first successor of each vertex, or -1 for a sink."""
        return [successors[0] if successors else -1 for successors in self.successors]

    def owned_by(self, kind: str) -> list[int]:
        """Return the positions of the vertices of this kind."""
        return [vertex for vertex, vertex_kind in enumerate(self.kinds) if vertex_kind == kind]


def best_of(
    first: int, targets: Iterable[int], values: Sequence[fmpq] | Mapping[int, fmpq], maximizing: bool
) -> int:
    """Return the vertex of greatest value, or least unless ``maximizing``, among ``first`` and ``targets``.

    ``first`` wins a tie, and after it the earliest target.
    """
    best, best_value = first, values[first]
    for target in targets:
        other = values[target]
        if other is not best_value and (
            exceeds(other, best_value) if maximizing else exceeds(best_value, other)
        ):
            best, best_value = target, other
    return best


def rounded(value: fmpq) -> float:
    """Return the value as a float. Use it only for guesses, never for a result."""
    return int(value.p) / int(value.q)


@contextmanager
def bulk_allocation() -> Iterator[None]:
    """Pause the garbage collector, which would otherwise rescan millions of tuples that form no cycle."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
