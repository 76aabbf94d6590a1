"""The rows that the exact algorithms work on: vertices are positions, and numbers are ``fmpq``."""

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
    """Three parallel sequences. Vertices with equal weights share one tuple."""

    kinds: Sequence[str]
    successors: Sequence[tuple[int, ...]]  # distinct; none at a sink
    weights: Sequence[tuple[fmpq, ...]]  # a random vertex's probabilities; a sink's (payoff,); else ()

    def first_choices(self) -> Choices:
        return [successors[0] if successors else -1 for successors in self.successors]

    def owned_by(self, kind: str) -> list[int]:
        return [vertex for vertex, own in enumerate(self.kinds) if own == kind]


def best_of(
    first: int, targets: Iterable[int], values: Sequence[fmpq] | Mapping[int, fmpq], maximizing: bool
) -> int:
    """The target of best value. ``first`` wins a tie, and after it the earliest."""
    best, worth = first, values[first]
    for target in targets:
        other = values[target]
        if other is not worth and (exceeds(other, worth) if maximizing else exceeds(worth, other)):
            best, worth = target, other
    return best


def rounded(value: fmpq) -> float:
    """For guesses only."""
    return int(value.p) / int(value.q)


@contextmanager
def bulk_allocation() -> Iterator[None]:
    """Pause the cycle collector, which would rescan millions of tuples that hold no cycle."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
