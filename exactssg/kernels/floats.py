"""Value iteration in doubles. It only suggests."""

from typing import Any, TypeAlias

import numpy as np

from exactssg.kernels.arrays import Ints, ints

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
        self.chosen = ints(size)  # the best at the latest look
        self.own_first, self.own_targets = ints(size + 1), ints(len(targets))
        self.own_chances, self.own_rewards = np.empty(len(targets)).data, np.empty(size).data

    def sweep(self, values: Floats, backwards: bool) -> float:
        """In place, after Gauss and Seidel. Returns the greatest change."""
        change = 0.0
        for place in range(self.size):
            vertex = self.size - 1 - place if backwards else place
            best = self._best(vertex, values)
            change = max(change, abs(best - values[vertex]))
            values[vertex] = best
        return change

    def fix(self) -> float:
        """Copy out the chosen branches. Returns how much more of them leads forwards than backwards."""
        lean, count = 0.0, 0
        for vertex in range(self.size):
            choice = self.chosen[vertex]
            for branch in range(self.first_branch[choice], self.first_branch[choice + 1]):
                target = self.own_targets[count] = self.targets[branch]
                self.own_chances[count], count = self.chances[branch], count + 1
                lean += self.chances[branch] * ((target > vertex) - (target < vertex))
            self.own_first[vertex + 1], self.own_rewards[vertex] = count, self.rewards[choice]
        return lean / self.size

    def follow(self, values: Floats, backwards: bool) -> None:
        """A sweep on the choices that were fixed, which is several times faster."""
        for place in range(self.size):
            vertex = self.size - 1 - place if backwards else place
            worth = self.own_rewards[vertex]
            for branch in range(self.own_first[vertex], self.own_first[vertex + 1]):
                worth += self.own_chances[branch] * values[self.own_targets[branch]]
            values[vertex] = worth

    def step(self, values: Floats, later: Floats, share: float) -> None:
        """Go this share of one step. Stopping short keeps a periodic chain from swinging."""
        for vertex in range(self.size):
            later[vertex] = values[vertex] + share * (self._best(vertex, values) - values[vertex])

    def _best(self, vertex: int, values: Floats) -> float:
        sign = 1.0 if self.kinds[vertex] == MAX else -1.0
        chosen = self.first_choice[vertex]
        best, branch = -1e308, self.first_branch[chosen]
        for choice in range(self.first_choice[vertex], self.first_choice[vertex + 1]):
            worth, stop = self.rewards[choice], self.first_branch[choice + 1]
            while branch < stop:
                worth += self.chances[branch] * values[self.targets[branch]]
                branch += 1
            chosen = choice if sign * worth > best else chosen
            best = max(best, sign * worth)
        self.chosen[vertex] = chosen
        return sign * best
