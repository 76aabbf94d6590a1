"""Value iteration in doubles. It only suggests."""

from typing import Any, TypeAlias

from exactssg.kernels.arrays import Ints

Floats: TypeAlias = "memoryview[Any]"  # of doubles
MAX = -1  # as in a flat game


class Iteration:
    """``chances`` is by branch and ``rewards`` by choice. Only the first ``size`` vertices have choices."""

    def __init__(
        self,
        size: int,
        kinds: Ints,
        first_choice: Ints,
        first_branch: Ints,
        targets: Ints,
        chances: Floats,
        rewards: Floats,
    ) -> None:
        self.size, self.kinds, self.first_choice = size, kinds, first_choice
        self.first_branch, self.targets, self.chances, self.rewards = first_branch, targets, chances, rewards

    def sweep(self, values: Floats, backwards: bool) -> float:
        """In place, after Gauss and Seidel. Returns the greatest change."""
        change = 0.0
        for place in range(self.size):
            vertex = self.size - 1 - place if backwards else place
            best = self._best(vertex, values)
            change = max(change, abs(best - values[vertex]))
            values[vertex] = best
        return change

    def step(self, values: Floats, later: Floats, share: float) -> None:
        """Go this share of one step. Stopping short keeps a periodic chain from swinging."""
        for vertex in range(self.size):
            later[vertex] = values[vertex] + share * (self._best(vertex, values) - values[vertex])

    def _best(self, vertex: int, values: Floats) -> float:
        sign = 1.0 if self.kinds[vertex] == MAX else -1.0
        best, branch = -1e308, self.first_branch[self.first_choice[vertex]]
        for choice in range(self.first_choice[vertex], self.first_choice[vertex + 1]):
            worth, stop = self.rewards[choice], self.first_branch[choice + 1]
            while branch < stop:
                worth += self.chances[branch] * values[self.targets[branch]]
                branch += 1
            best = max(best, sign * worth)
        return sign * best
