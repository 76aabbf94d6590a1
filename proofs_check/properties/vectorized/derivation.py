"""``Derivation`` on numpy. The games that it makes cannot be written to."""

from functools import cached_property
from typing import Any

import numpy as np

from proofs_check.frontends.prism.expressions import Expression
from proofs_check.frontends.prism.reward_structures import Structure
from proofs_check.kernel.induction import Stage
from proofs_check.kernel.numbers import Integers, NumberArray
from proofs_check.kernel.vectorized.arrays import Array, read_only, runs
from proofs_check.kernel.vectorized.graphs import ArrayGame
from proofs_check.kernel.vectorized.numbers import tabulated
from proofs_check.properties import products as plain_products
from proofs_check.properties.derivation import Derivation
from proofs_check.properties.positions import Positions
from proofs_check.properties.products import Ingredients
from proofs_check.properties.vectorized import products
from proofs_check.properties.vectorized.values import VectorizedValues
from proofs_check.state_space.graph import Graph
from proofs_check.state_space.rewards import evaluate_rewards


class VectorizedDerivation(Derivation):
    """Makes the games of one operator, for all states at once. ``Derivation`` documents each method."""

    values: VectorizedValues
    space: Graph

    def letters(self, states: Integers | None = None) -> Array:
        if states is None:
            return self._all_letters
        if "_all_letters" in vars(self):
            return np.asarray(self._all_letters[np.asarray(states)])
        return self._letters(np.asarray(states))

    @cached_property
    def _all_letters(self) -> Array:
        return read_only(self._letters(None))

    def _letters(self, states: Array | None) -> Array:
        """Return each state's letter, which has one bit for each condition of the path formula."""
        letters = np.zeros(len(self.space if states is None else states), np.int32)
        for bit, condition in enumerate(self.operator.path.conditions):
            letters += self.values.truths(condition, states) * np.int32(1 << bit)
        return letters

    def truths(self, condition: Expression, states: Integers | None = None) -> Array:
        return self.values.truths(condition, None if states is None else np.asarray(states))

    def _array(self, integers: list[int]) -> Array:
        return np.array(integers, np.int32)

    def _by_choice(self, by_state: Integers) -> Array:
        return np.repeat(np.asarray(by_state, np.int32), np.diff(self.space.first_choice))

    def _rewards_of(self, structure: Structure, by_choice: bool) -> NumberArray[Array]:
        return NumberArray(*evaluate_rewards(self.space, structure, by_choice, self.values.tick))

    def _tabulated(self, numbers: NumberArray[Integers]) -> NumberArray[Array]:
        return tabulated(numbers.with_arrays(read_only))

    def _unfold(
        self, parts: Ingredients[Any], positions: Positions[Integers]
    ) -> tuple[ArrayGame, Array | None]:
        listed = positions.with_arrays(read_only)
        if listed.states is None:
            letters = self.letters()
        else:
            starts, counts = runs(listed.states)
            letters = np.repeat(self.letters(listed.states[starts]), counts)
        if parts.operator.objective.remembers_reward:  # each choice leads to a memory of its own
            game, choices = plain_products.unfold(parts, positions, letters.tolist())
            return game.with_arrays(read_only), read_only(choices)
        arrays, model_choices = products.unfold(parts, listed, letters, self.values.tick)
        return arrays.with_arrays(read_only), model_choices

    def _game_on_states(self, parts: Ingredients[Any]) -> ArrayGame:
        return products.game_on_states(parts).with_arrays(read_only)

    def _stage(self, parts: Ingredients[Any], letters: Integers, step: int, rounds: int) -> Stage[Array]:
        return products.stage_at(parts, np.asarray(letters), step, rounds)
