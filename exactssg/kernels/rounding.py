"""Compute the value of a choice from integer bounds on its successors, rounded outwards so it is a
bound too.
"""

from typing import TypeAlias

from exactssg.kernels.arrays import Ints

Floats: TypeAlias = "memoryview[float]"
LEAST_CHANCE = 2.0**-200  # replaces any smaller probability
ROUNDING = 2.0**-52  # twice the relative error of one operation on doubles
UNDERFLOW = 2.0**-100  # exceeds the error that LEAST_CHANCE causes, times any gaps
# With rewards: the largest finite bound, and the one that represents infinity. The checker's vectorized
# rules use the same numbers.
LARGEST, INFINITE = 2**59, 2**62


class Side:
    """One side's integer bounds on a flat game: the upper ones if ``direction`` is 1, and the lower if it is
    -1.
    """

    def __init__(
        self,
        bounds: Ints,
        direction: int,
        first_branch: Ints,
        targets: Ints,
        probability_indices: Ints,
        probabilities: Floats,
    ) -> None:
        self.bounds, self.direction = bounds, direction
        self.first_branch, self.targets, self.probability_indices, self.probabilities = (
            first_branch,
            targets,
            probability_indices,
            probabilities,
        )
        self.pays = self.overflowed = False

    def pay(self, earnings: Ints, gains: Ints) -> None:
        """Give the choices rewards: choice ``c`` earns ``gains[earnings[c]]``, already rounded for
        this side.
        """
        self.earnings, self.gains, self.pays = earnings, gains, True

    def worth(self, choice: int, base: int) -> int:
        """Return a bound on a choice's value: the mean of its successors' bounds, plus its reward.

        To keep the rounding error small, ``base`` should be near the result whenever the choice matters.
        """
        start, stop = self.first_branch[choice], self.first_branch[choice + 1]
        if not self.pays:
            return self.mean(choice, base)
        likeliest = start  # as a base, it leaves the least to round
        for branch in range(start, stop):
            if self.bounds[self.targets[branch]] == INFINITE:
                return INFINITE
            if (
                self.probabilities[self.probability_indices[branch]]
                > self.probabilities[self.probability_indices[likeliest]]
            ):
                likeliest = branch
        worth = self.bounds[self.targets[likeliest]]
        worth = self.mean(choice, worth) if stop > start + 1 else worth
        return self.capped(worth + self.gains[self.earnings[choice]])

    def capped(self, worth: int) -> int:
        """Return a bound unchanged if it is in range. Otherwise set ``overflowed``, and return a limit in its
        place.
        """
        if -LARGEST <= worth <= LARGEST:
            return worth
        self.overflowed = True
        return -LARGEST if worth < 0 else INFINITE if self.direction > 0 else LARGEST

    def excesses(self, first_choice: Ints, found: Ints) -> None:
        """Write into ``found``, for each choice, the bound on its value minus the bound of its vertex."""
        for vertex in range(len(first_choice) - 1):
            for choice in range(first_choice[vertex], first_choice[vertex + 1]):
                found[choice] = self.worth(choice, self.bounds[vertex]) - self.bounds[vertex]

    def mean(self, choice: int, base: int) -> int:
        """Return the mean of the bounds of a choice's successors, rounded in this side's direction.

        The sum is done in doubles, on the differences from ``base``, with a margin for their error. The
        result never passes the most extreme successor, so equal bounds in an end component stay equal.
        """
        start, stop = self.first_branch[choice], self.first_branch[choice + 1]
        total = size = 0.0
        furthest = self.direction * (self.bounds[self.targets[start]] - base)
        for branch in range(start, stop):
            gap = self.direction * (self.bounds[self.targets[branch]] - base)
            term, furthest = self.probabilities[self.probability_indices[branch]] * gap, max(furthest, gap)
            total += term
            size += abs(term)
        total += size * (stop - start + 3) * ROUNDING + min(size, UNDERFLOW)
        whole = int(total)
        return base + self.direction * min(furthest, whole + (whole < total))
