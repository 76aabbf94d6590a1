"""The mean of a choice over integer bounds, rounded outwards."""

from typing import TypeAlias

from exactssg.kernels.arrays import Ints

Floats: TypeAlias = "memoryview[float]"
LEAST_CHANCE = 2.0**-200  # what stands for any smaller probability
ROUNDING = 2.0**-52  # twice what one operation on doubles can be off by
UNDERFLOW = 2.0**-100  # more than LEAST_CHANCE can be off by, times any gaps
LARGEST, INFINITE = 2**59, 2**62  # with rewards, as in the judge's twin


class Side:
    """The upper bounds if ``direction`` is 1, and the lower ones if it is -1."""

    def __init__(
        self, bounds: Ints, direction: int, first_branch: Ints, targets: Ints, shares: Ints, chances: Floats
    ) -> None:
        self.bounds, self.direction = bounds, direction
        self.first_branch, self.targets, self.shares, self.chances = first_branch, targets, shares, chances
        self.pays = self.overflowed = False

    def pay(self, earnings: Ints, gains: Ints) -> None:
        """Each choice has the gain at its place."""
        self.earnings, self.gains, self.pays = earnings, gains, True

    def worth(self, choice: int, base: int) -> int:
        """Its mean and its gain. ``base`` is near the result, if the choice matters."""
        start, stop = self.first_branch[choice], self.first_branch[choice + 1]
        if not self.pays:
            return self.mean(choice, base)
        likeliest = start  # as a base, it leaves the least to round
        for branch in range(start, stop):
            if self.bounds[self.targets[branch]] == INFINITE:
                return INFINITE
            if self.chances[self.shares[branch]] > self.chances[self.shares[likeliest]]:
                likeliest = branch
        worth = self.bounds[self.targets[likeliest]]
        worth = self.mean(choice, worth) if stop > start + 1 else worth
        return self.capped(worth + self.gains[self.earnings[choice]])

    def capped(self, worth: int) -> int:
        if -LARGEST <= worth <= LARGEST:
            return worth
        self.overflowed = True
        return -LARGEST if worth < 0 else INFINITE if self.direction > 0 else LARGEST

    def excesses(self, first_choice: Ints, found: Ints) -> None:
        """By how much each choice's worth passes its vertex's bound."""
        for vertex in range(len(first_choice) - 1):
            for choice in range(first_choice[vertex], first_choice[vertex + 1]):
                found[choice] = self.worth(choice, self.bounds[vertex]) - self.bounds[vertex]

    def mean(self, choice: int, base: int) -> int:
        """Doubles do the sum, on the gaps to a base and with a margin for their error.

        The result never passes the furthest outcome, which keeps an end component level.
        """
        start, stop = self.first_branch[choice], self.first_branch[choice + 1]
        total = size = 0.0
        furthest = self.direction * (self.bounds[self.targets[start]] - base)
        for branch in range(start, stop):
            gap = self.direction * (self.bounds[self.targets[branch]] - base)
            term, furthest = self.chances[self.shares[branch]] * gap, max(furthest, gap)
            total += term
            size += abs(term)
        total += size * (stop - start + 3) * ROUNDING + min(size, UNDERFLOW)
        whole = int(total)
        return base + self.direction * min(furthest, whole + (whole < total))
