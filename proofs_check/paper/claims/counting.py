"""The paper's bounds as whole numbers. ``bounds`` derives them, and a test holds the two together."""

from math import comb


def fibonacci(index: int) -> int:
    """F(1) = F(2) = 1."""
    current, following = 0, 1
    for _ in range(index):
        current, following = following, current + following
    return current


def distinct_switch_sets(size: int) -> int:
    """For total switching: a run's switch sets all differ, and one of k vertices uses up k strategies."""
    length, left = 0, 2**size
    for k in range(size + 1):
        taken = min(comb(size, k), left // max(1, k))
        length, left = length + taken, left - taken * max(1, k)
    return length


def batch_calls(batch: int, degree: int) -> int:
    """The most recursive calls in one call that fixes ``batch`` vertices."""
    return int(degree**batch + batch * (degree - 1) + 1) // 2
