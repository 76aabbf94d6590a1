"""The most strategies that total switching can visit on n binary MAX vertices, by statements 12 and 15.

Name a strategy by the set of vertices at which it differs from the current one, σ, whose switch set is S.

- Those within S, which are σ and its switches, are at least σ. So none of them has been *passed*: shown to
  be at most a strategy that was visited before σ.
- Those that avoid S are at most σ, and so are passed from now on. The next strategy is S.

So how long a run can go on depends only on the *open* strategies, those not yet passed. All that it may
still need are connected to σ through open ones, a vertex at a time, and the order of the vertices does not
matter. A set of strategies is an integer with a bit for each.

``python -m proofs_check.paper.claims.total_switching N`` prints the bound, with nothing installed.
"""

import sys
from collections.abc import Iterator
from functools import cache
from typing import Any

Strategies = Any  # an integer, or an array of them


class Cube:
    def __init__(self, size: int) -> None:
        self.vertices, names = range(size), range(2**size)
        self.everything = 2 ** len(names) - 1
        self.within = [sum(1 << name for name in names if name & S == name) for S in names]
        self.agreeing_at = [self.within[names[-1] - (1 << x)] for x in self.vertices]

    def flipped(self, strategies: Strategies, x: int) -> Strategies:
        """Each with its other move at x."""
        return (strategies & self.agreeing_at[x]) << (1 << x) | strategies >> (1 << x) & self.agreeing_at[x]

    def swapped(self, strategies: Strategies, x: int) -> Strategies:
        """With the vertices x and x + 1 exchanged."""
        only_at_x = self.agreeing_at[x + 1] & ~self.agreeing_at[x]
        differing = (strategies ^ strategies >> (1 << x)) & only_at_x
        return strategies ^ differing ^ differing << (1 << x)

    def after_switch(self, still_open: Strategies, S: int) -> Strategies:
        still_open = still_open & (self.everything ^ self.within[-1 - S])
        for x in self.vertices:
            still_open = self.flipped(still_open, x) if S >> x & 1 else still_open
        return still_open

    def spread(self, reached: Strategies, still_open: Strategies) -> Strategies:
        for x in self.vertices:
            reached = reached | self.flipped(reached, x) & still_open
        return reached

    def steps(self, still_open: int) -> Iterator[tuple[int, int]]:
        """Each switch set that σ may have, and what is then open and connected to the next strategy."""
        for S, switches in enumerate(self.within):
            if S and switches & still_open == switches:
                left, reached = self.after_switch(still_open, S), 1
                while reached != (reached := self.spread(reached, left)):
                    pass
                yield S, reached

    def in_order(self, strategies: int) -> int:
        """With the vertices sorted by a count, so that most mirror images become equal."""
        counts = [(strategies & agreeing).bit_count() for agreeing in self.agreeing_at]
        for end in reversed(self.vertices):
            for x in range(end):
                if counts[x] > counts[x + 1]:
                    counts[x], counts[x + 1], strategies = (
                        counts[x + 1],
                        counts[x],
                        self.swapped(strategies, x),
                    )
        return strategies


def longest_run(size: int) -> int:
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
