"""Run value iteration in floating point. Its results are only suggestions, and are never trusted."""

from typing import Any, TypeAlias

import numpy as np

from exactssg.kernels.arrays import Ints, ints

Floats: TypeAlias = "memoryview[Any]"  # of doubles
MAX = -1  # the kind of MAX's vertices in a flat game


class Iteration:
    """Value iteration on a flat game, with a faster sweep for a fixed policy.

    ``probabilities`` has an item for each branch, and ``rewards`` for each choice. Only the first ``size``
    vertices have choices.
    """

    def __init__(
        self,
        size: int,
        kinds: Ints,
        first_choice: Ints,
        first_branch: Ints,
        targets: Ints,
        probabilities: Floats,
        rewards: Floats,
    ) -> None:
        self.size, self.kinds, self.first_choice = size, kinds, first_choice
        self.first_branch, self.targets, self.probabilities, self.rewards = (
            first_branch,
            targets,
            probabilities,
            rewards,
        )
        self.chosen = ints(size)  # each vertex's best choice when it was last examined
        self.policy_first, self.policy_targets = ints(size + 1), ints(len(targets))
        self.policy_probabilities, self.policy_rewards = np.empty(len(targets)).data, np.empty(size).data

    def sweep(self, values: Floats, backwards: bool) -> float:
        """Update every value in place, as in Gauss-Seidel iteration, and return the greatest change."""
        change = 0.0
        for position in range(self.size):
            vertex = self.size - 1 - position if backwards else position
            best = self._best(vertex, values)
            change = max(change, abs(best - values[vertex]))
            values[vertex] = best
        return change

    def fix(self) -> float:
        """Copy the best choices found so far into the policy that ``follow`` uses.

        Return the mean probability of moving to a later vertex minus that of moving to an earlier one, which
        tells the caller in which direction to sweep.
        """
        drift, count = 0.0, 0
        for vertex in range(self.size):
            choice = self.chosen[vertex]
            for branch in range(self.first_branch[choice], self.first_branch[choice + 1]):
                target = self.policy_targets[count] = self.targets[branch]
                self.policy_probabilities[count], count = self.probabilities[branch], count + 1
                drift += self.probabilities[branch] * ((target > vertex) - (target < vertex))
            self.policy_first[vertex + 1], self.policy_rewards[vertex] = count, self.rewards[choice]
        return drift / self.size

    def follow(self, values: Floats, backwards: bool) -> None:
        """Update every value in place under the policy that ``fix`` stored. It is several times faster than
        ``sweep``.
        """
        for position in range(self.size):
            vertex = self.size - 1 - position if backwards else position
            value = self.policy_rewards[vertex]
            for branch in range(self.policy_first[vertex], self.policy_first[vertex + 1]):
                value += self.policy_probabilities[branch] * values[self.policy_targets[branch]]
            values[vertex] = value

    def step(self, values: Floats, later: Floats, fraction: float) -> None:
        """Write into ``later`` the values moved by this fraction of one Bellman update.

        A fraction below 1 keeps the values of a periodic chain from oscillating.
        """
        for vertex in range(self.size):
            later[vertex] = values[vertex] + fraction * (self._best(vertex, values) - values[vertex])

    def _best(self, vertex: int, values: Floats) -> float:
        """Return the value of a vertex's best choice for its owner, and record that choice in ``chosen``."""
        sign = 1.0 if self.kinds[vertex] == MAX else -1.0
        chosen = self.first_choice[vertex]
        best, branch = -1e308, self.first_branch[chosen]
        for choice in range(self.first_choice[vertex], self.first_choice[vertex + 1]):
            value, stop = self.rewards[choice], self.first_branch[choice + 1]
            while branch < stop:
                value += self.probabilities[branch] * values[self.targets[branch]]
                branch += 1
            chosen = choice if sign * value > best else chosen
            best = max(best, sign * value)
        self.chosen[vertex] = chosen
        return sign * best
