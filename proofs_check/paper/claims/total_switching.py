"""Compute the most strategies that total switching can visit on n binary MAX vertices.

The bound uses only statements 12 and 15. Name each strategy by the set of vertices at which it differs from
the current one, σ, whose switch set is S. Call a strategy *passed* once it is known to be at most a strategy
that was visited before σ, and *open* otherwise.

- The subsets of S name σ and its switches, which are at least σ. So they must all be open.
- The sets that are disjoint from S name strategies that are at most σ, and so are passed from now on.
- The next strategy is the one named S.

So how long a run can go on depends only on the set of open strategies. The run can use only those that are
connected to σ through open strategies, changing one vertex at a time. The order of the vertices does not
matter.

A strategy's name is stored as an integer with one bit for each vertex, so σ is 0. A set of strategies is an
integer with one bit for each name.

``python -m proofs_check.claims.total_switching N`` prints the bound, with nothing installed.
"""

import sys
from collections.abc import Iterator
from functools import cache
from typing import Any

# A set of strategies, or a numpy array of such sets. The checker cannot import numpy to name that type.
Strategies = Any


class Cube:
    """Bit operations on sets of strategies, which are the corners of a cube with ``size`` dimensions.

    ``everything`` is the set of all strategies. ``within[S]`` holds those that differ from σ only within S,
    and ``agreeing_at[x]`` those that agree with σ at x.
    """

    def __init__(self, size: int) -> None:
        self.vertices, names = range(size), range(2**size)
        self.everything = 2 ** len(names) - 1
        self.within = [sum(1 << name for name in names if name & S == name) for S in names]
        self.agreeing_at = [self.within[names[-1] - (1 << x)] for x in self.vertices]

    def flipped(self, strategies: Strategies, x: int) -> Strategies:
        """Return the set that results if each strategy changes its move at x."""
        return (strategies & self.agreeing_at[x]) << (1 << x) | strategies >> (1 << x) & self.agreeing_at[x]

    def swapped(self, strategies: Strategies, x: int) -> Strategies:
        """Return the set that results if the vertices x and x + 1 are exchanged."""
        only_at_x = self.agreeing_at[x + 1] & ~self.agreeing_at[x]
        differing = (strategies ^ strategies >> (1 << x)) & only_at_x
        return strategies ^ differing ^ differing << (1 << x)

    def after_switch(self, still_open: Strategies, S: int) -> Strategies:
        """Return the strategies that stay open after σ switches S, named relative to the new strategy."""
        disjoint_from_S = self.within[-1 - S]  # this index is the complement of S
        still_open = still_open & (self.everything ^ disjoint_from_S)
        for x in self.vertices:
            if S >> x & 1:
                still_open = self.flipped(still_open, x)
        return still_open

    def spread(self, reached: Strategies, still_open: Strategies) -> Strategies:
        """Return ``reached`` extended by its open neighbours, along each vertex in turn."""
        for x in self.vertices:
            reached = reached | self.flipped(reached, x) & still_open
        return reached

    def steps(self, still_open: int) -> Iterator[tuple[int, int]]:
        """Yield each switch set that σ may have, with the open strategies connected to its total switch."""
        for S, switches in enumerate(self.within):
            if S and switches & still_open == switches:
                remaining = self.after_switch(still_open, S)
                previous, reached = 0, 1  # the set that holds only the new current strategy
                while reached != previous:
                    previous, reached = reached, self.spread(reached, remaining)
                yield S, reached

    def in_order(self, strategies: int) -> int:
        """Return the set with its vertices renumbered, so that most symmetric sets become equal.

        The vertices are bubble-sorted by how many of the strategies agree with σ there.
        """
        counts = [(strategies & agreeing).bit_count() for agreeing in self.agreeing_at]
        for end in reversed(self.vertices):
            for x in range(end):
                if counts[x] > counts[x + 1]:
                    counts[x], counts[x + 1] = counts[x + 1], counts[x]
                    strategies = self.swapped(strategies, x)
        return strategies


def longest_run(size: int) -> int:
    """Return the most strategies that statements 12 and 15 let a run visit on ``size`` binary vertices."""
    cube = Cube(size)

    @cache
    def longest(still_open: int) -> int:
        return 1 + max((longest(cube.in_order(left)) for _, left in cube.steps(still_open)), default=0)

    return longest(cube.everything)


def main() -> None:
    """Print the longest run for the number of vertices on the command line."""
    if sys.argv[1:] not in [[str(size)] for size in range(7)]:
        print("error: give a number of vertices, from 0 to 6", file=sys.stderr)
        sys.exit(2)
    print(longest_run(int(sys.argv[1])))


if __name__ == "__main__":
    main()
