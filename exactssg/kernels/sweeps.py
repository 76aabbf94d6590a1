"""Compute lower and upper bounds by value iteration on integers, one component at a time, until they hold.

The side whose certificate needs ranks goes first. It starts from bounds that surely hold and is rounded
outwards, so it holds at every moment. Its player's move changes only when the bound does, so those moves
never close a trap. The other side starts where the first ends, goes on in the same direction, and holds once
a sweep changes nothing.

For probabilities and total rewards, the bounds rise from 0. Where endless play pays infinity they fall, from
an upper bound that is found by adding a bonus to every step. A large component that is slow to converge is
handed back to the caller.
"""

from collections.abc import Callable

from exactssg.kernels.arrays import Ints
from exactssg.kernels.rounding import Side

MAX = -1  # the kind of MAX's vertices in a flat game
INFINITE = 2**62  # the bound that represents an infinite reward
FALLING, ANY_WAY, RISING = -1, 0, 1  # the ways in which a sweep may move a bound
TICK = 1 << 21  # vertex updates between progress reports
# In sweeps: when the rate of convergence is first judged, and how many a small component may take.
FIRST_REVIEW, PATIENCE = 256, 8192
FIRST_REVIEW_IF_LARGE = 16


class Sweeper:
    """Iterates both sides' bounds on a flat game in place, and records the players' choices in ``moves``.

    ``patience`` is how many sweeps a component of ``large`` vertices or more may take. ``tick`` is called now
    and then with the progress.
    """

    def __init__(
        self,
        kinds: Ints,
        first_choice: Ints,
        lower: Side,
        upper: Side,
        moves: Ints,
        large: int,
        patience: int,
        tick: Callable[[int, int], None],
    ) -> None:
        self.kinds, self.first_choice, self.moves = kinds, first_choice, moves
        self.lower, self.upper, self.large, self.patience = lower, upper, large, patience
        self.tick, self.work, self.change = tick, 0, 0

    def enclose(self, ends: Ints, first: int, bonus: int) -> int:
        """Bound the components from number ``first`` on. Return the first that stalls, or else their count.

        Component ``i`` is the range of vertices that ends at ``ends[i]``, and comes after all that it can
        reach. The bounds fall if there is a ``bonus``, and otherwise rise.
        """
        start = ends[first - 1] if first else 0
        for component in range(first, len(ends)):
            stop = ends[component]
            if stop == start + 1 and not self._has_self_loop(start):
                self._sweep(self.lower, start, stop, ANY_WAY, 0)
                self._copy(self.lower, self.upper, start, stop)  # a near base, for less rounding
                self._sweep(self.upper, start, stop, ANY_WAY, 0)
            elif not (self._fall(start, stop, bonus) if bonus else self._rise(start, stop)):
                return component
            start = stop
        return len(ends)

    def _rise(self, start: int, stop: int) -> bool:
        """Raise a component's lower bounds and then its upper ones, and return whether both converged.

        If not, the upper bounds are set to a crude one that holds.
        """
        is_settled = self._converge(self.lower, start, stop, RISING, 0)
        self._copy(self.lower, self.upper, start, stop)
        if is_settled and self._converge(self.upper, start, stop, RISING, 0):
            return True
        self._give_up(start, stop)
        return False

    def _fall(self, start: int, stop: int, bonus: int) -> bool:
        """Bound a component from above with a bonus, lower both sides from there, and return whether they
        converged.

        If not, a side that does not hold yet is set to a crude bound that does.
        """
        self._copy(self.lower, self.upper, start, stop)  # the lower bounds are still 0
        is_finite = self._converge(self.upper, start, stop, RISING, bonus)
        for vertex in range(start, stop):
            is_finite = is_finite and self.upper.bounds[vertex] < INFINITE
        if not is_finite:
            self._give_up(start, stop)
            return False
        if self._converge(self.upper, start, stop, FALLING, 0):
            self._copy(self.upper, self.lower, start, stop)
            if self._converge(self.lower, start, stop, FALLING, 0):
                return True
        for vertex in range(start, stop):
            self.lower.bounds[vertex] = 0
        return False

    def _copy(self, source: Side, target: Side, start: int, stop: int) -> None:
        """Copy one side's bounds to the other, for the vertices from ``start`` up to ``stop``."""
        for vertex in range(start, stop):
            target.bounds[vertex] = source.bounds[vertex]

    def _converge(self, side: Side, start: int, stop: int, sense: int, bonus: int) -> bool:
        """Sweep one side until no bound changes by more than half the bonus, and return True.

        Return False as soon as the rate of convergence so far shows that this would take too long.
        """
        is_large = stop - start >= self.large
        sweeps, review, earlier = 0, (FIRST_REVIEW_IF_LARGE if is_large else FIRST_REVIEW) // 2, 0
        while self.patience or not is_large:
            change = self.change = self._sweep(side, start, stop, sense, bonus)
            if change <= bonus // 2:
                return True
            sweeps += 1
            if sweeps == review:
                bits = _bit_length(change)
                needed = sweeps // 2 * bits // max(1, earlier - bits)
                if earlier and sweeps + needed > (self.patience if is_large else PATIENCE):
                    return False
                review, earlier = 2 * review, bits
        return False

    def _sweep(self, side: Side, start: int, stop: int, sense: int, bonus: int) -> int:
        """Apply one Bellman update, plus the bonus, to each vertex of a range. Return the greatest change.

        A bound only moves in the direction ``sense``. The moves of the player who must secure this side are
        updated too.
        """
        self.work += stop - start
        if self.work > TICK:
            self.work = 0
            self.tick(start, self.change if sense else 0)
        change, goes_first = 0, sense == -side.direction
        for vertex in range(start, stop):
            first, current, is_max = self.first_choice[vertex], side.bounds[vertex], self.kinds[vertex] == MAX
            best = move = -1
            for choice in range(first, self.first_choice[vertex + 1]):
                branch = side.first_branch[choice]
                is_deterministic = side.first_branch[choice + 1] == branch + 1 and not side.pays
                worth = side.bounds[side.targets[branch]] if is_deterministic else side.worth(choice, current)
                if choice == first or (worth > best if is_max else worth < best):
                    best, move = worth, choice
            if bonus and best < INFINITE:
                best = side.capped(best + bonus)
            gain = sense * (best - current)
            if is_max == (side.direction < 0) and (gain > 0 or not goes_first):
                self.moves[vertex] = move - first
            if gain > 0 or sense == ANY_WAY:
                side.bounds[vertex], change = best, max(change, gain)
        return change

    def _has_self_loop(self, vertex: int) -> bool:
        """Return whether some branch of a vertex leads back to that vertex."""
        for branch in range(self._first_branch(vertex), self._first_branch(vertex + 1)):
            if self.upper.targets[branch] == vertex:
                return True
        return False

    def _give_up(self, start: int, stop: int) -> None:
        """Set a component's upper bounds to a crude one: that of its best exit, or infinity if there are
        rewards.
        """
        level = INFINITE if self.upper.pays else 0
        for vertex in range(start, stop):
            level = max(level, self.upper.bounds[vertex])
            for branch in range(self._first_branch(vertex), self._first_branch(vertex + 1)):
                level = max(level, self.upper.bounds[self.upper.targets[branch]])
        for vertex in range(start, stop):
            self.upper.bounds[vertex] = level

    def _first_branch(self, vertex: int) -> int:
        """Return the index of the first branch of a vertex's first choice."""
        return self.upper.first_branch[self.first_choice[vertex]]


def _bit_length(number: int) -> int:
    """Return the bit length of a non-negative integer. Unlike ``int.bit_length``, it compiles to C."""
    bits = 0
    while number >> bits:
        bits += 1
    return bits
