"""Find a PRISM model's reachable states, by breadth-first search."""

from collections.abc import Sequence

from exactssg.kernels.arrays import longs
from exactssg.kernels.moves import Mover
from exactssg.kernels.table import Table

BATCH = 512  # words of successors; looking many states up at once hides the wait for memory


class Explorer:
    """A breadth-first search over packed states.

    The hash table ``states`` is also the queue: its first ``explored`` keys have been expanded.
    """

    def __init__(self, mover: Mover) -> None:
        self.mover, self.words, self.states, self.explored = mover, mover.words, Table(mover.words), 0

    def add(self, words: Sequence[int]) -> None:
        """Add a packed state to the search, unless it is known already."""
        self.states.intern(longs(words), 0)

    def explore(self, most: int) -> bool:
        """Expand about ``most`` more states, and return whether any remain to be expanded."""
        stop = self.explored + most
        while self.explored < min(stop, self.states.count):
            self.mover.end = 0
            while self.explored < self.states.count and self.mover.end < BATCH:
                for word in range(self.words):
                    self.mover.machine.state[word] = self.states.keys[self.explored * self.words + word]
                self.mover.expand()
                self.explored += 1
            self.states.intern_all(self.mover.successors, self.mover.end, self.words)
        return self.explored < self.states.count
