"""Breadth-first search for a model's states."""

from collections.abc import Sequence

from exactssg.kernels.arrays import longs
from exactssg.kernels.moves import Mover
from exactssg.kernels.table import Table

BATCH = 512  # words of successors; looking many states up at once hides the wait for memory


class Explorer:
    def __init__(self, mover: Mover) -> None:
        self.mover, self.words, self.states, self.explored = mover, mover.words, Table(mover.words), 0

    def add(self, words: Sequence[int]) -> None:
        self.states.intern(longs(words), 0)

    def explore(self, most: int) -> bool:
        """Go on for about so many states. True if there are more."""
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
