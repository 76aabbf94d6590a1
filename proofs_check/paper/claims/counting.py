"""The paper's bounds as whole numbers. ``bounds`` derives them symbolically, and a test compares the two."""

from math import comb


def fibonacci(index: int) -> int:
    """Return the Fibonacci number F(index), where F(1) = F(2) = 1."""
    current, following = 0, 1
    for _ in range(index):
        current, following = following, current + following
    return current


def distinct_switch_sets(size: int) -> int:
    """Return a bound on how many strategies total switching visits on ``size`` binary MAX vertices.

    The switch sets in a run all differ, and a switch set of k vertices uses up k of the 2^size strategies. So
    no run is longer than one that has the smallest switch sets.
    """
    length, left = 0, 2**size
    for k in range(size + 1):
        taken = min(comb(size, k), left // max(1, k))
        length, left = length + taken, left - taken * max(1, k)
    return length


def batch_calls(batch: int, degree: int) -> int:
    """Return the bound on the recursive calls in one call that fixes ``batch`` vertices of this degree."""
    return int(degree**batch + batch * (degree - 1) + 1) // 2
