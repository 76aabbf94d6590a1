"""Derive an operator's game, from the model and from the verified values of the operators inside it."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain, repeat

from proofs_check.flaws import Flawed
from proofs_check.frontends.prism.expressions import Expression
from proofs_check.frontends.prism.paths import Until
from proofs_check.frontends.prism.reward_structures import SteadyStateReward, Structure
from proofs_check.kernel.game import Game
from proofs_check.kernel.induction import Horizon, Stage
from proofs_check.kernel.numbers import Constructor, Extended, Integers, NumberArray, is_infinite
from proofs_check.properties import products
from proofs_check.properties.operator import Operator
from proofs_check.properties.operator_values import OperatorValues
from proofs_check.properties.positions import Positions
from proofs_check.properties.products import Ingredients, Product
from proofs_check.properties.values import PropertyValues
from proofs_check.state_space.plain import plain_rewards


class Derivation:
    """Makes the games of one operator, state by state. ``rational`` makes their numbers."""

    def __init__(self, values: PropertyValues, index: int, rational: Constructor = Fraction) -> None:
        self.values, self.space, self.operator = values, values.space, values.query.operators[index]
        self._rational = rational

    def product(
        self, positions: Positions[Integers], is_mirrored: bool = False, is_signed: bool = False
    ) -> Product[Integers]:
        """Return the product game on these positions. Raise ``Flawed`` if a successor is not among them."""
        positions = positions.private_copy(len(self.space))
        operator = self.operator.with_signs(len(self.space.system.players), is_mirrored, is_signed)
        objective, parts = operator.objective, self._ingredients(operator)
        last = None if objective.remembers_reward else operator.path.last
        for memory in positions.memories:
            if memory < 0 or (last is not None and (memory % 1 or memory > last)):
                raise Flawed(f"the property has no position{operator.memory_text(memory)}", None, "missing")
        if objective.remembers_reward:
            earned = [parts.probabilities.converted(positions.memory(row)) for row in range(len(positions))]
            tails = [positions.is_tail(row) for row in range(len(positions))]
            objective = objective.on_positions(NumberArray.of(earned), tails)
        elif positions.tails is not None:
            raise Flawed("only a reward so far has tails", None, "missing")
        game, choices = self._unfold(parts, positions)
        return Product(self.space, self.operator, operator, positions, game, objective, choices)

    def horizon(self, after: OperatorValues | None = None) -> Product[Integers]:
        """Return the game on the model's states, with the step bound as its objective.

        If the steps have no upper bound, ``after`` must have every state's values from the lower bound on.
        """
        operator, path = self.operator, self.operator.path
        assert isinstance(path, Until) and operator.counts_steps
        parts, letters = self._ingredients(operator), self.letters()
        if path.latest is not None:
            payoffs = self._stage(parts, letters, path.last, 0).payoffs
            last = payoffs, payoffs
        elif after is not None and self._follows_the_bound(after):
            certificate = after.verified.certificate
            last = self._tabulated(certificate.lower), self._tabulated(certificate.upper)
        else:
            raise Flawed(f"the evidence lacks a state at step {path.last}", None, "missing")
        stages = [self._stage(parts, letters, step, rounds) for step, rounds in path.stages]
        horizon = Horizon(stages, last, parts.probabilities.converted(operator.objective.discount))
        positions, game = Positions[Integers](len(self.space)), self._game_on_states(parts)
        return Product(self.space, operator, operator, positions, game, horizon, after=after)

    def _follows_the_bound(self, after: OperatorValues) -> bool:
        """Return whether these are this operator's values in every state, at the last step that counts."""
        product, positions = after.product, after.positions
        is_ours = (
            product.stated is self.operator and product.space is self.space and not product.is_restricted
        )
        is_whole = len(positions) == len(self.space) and tuple(positions.memories) == (
            self.operator.path.last,
        )
        return is_ours and is_whole

    def letters(self, states: Integers | None = None) -> Integers:
        """Return for some states, or for all, the integer whose bit i is the path's condition i there."""
        truths = [self.truths(condition, states) for condition in self.operator.path.conditions]
        count = len(self.space if states is None else states)
        return [sum(column[index] << bit for bit, column in enumerate(truths)) for index in range(count)]

    def truths(self, condition: Expression, states: Integers | None = None) -> Integers:
        """Return whether a condition holds in each of some states, or of all."""
        numbers = range(len(self.space)) if states is None else states
        return [self.values.holds(condition, self.space.states.row(number)) for number in numbers]

    def rewards(self) -> NumberArray[Integers] | None:
        """Return the operator's rewards by choice or, if play ends with its state's reward, by state."""
        reward = self.operator.reward
        if reward is None:
            return None
        if isinstance(reward, SteadyStateReward):
            return NumberArray(self._by_choice(self.truths(reward.condition)), (Fraction(0), Fraction(1)))
        return self._rewards_of(reward, by_choice=not self.operator.objective.pays_state_reward)

    def _ingredients(self, operator: Operator) -> Ingredients[Integers]:
        """Return the model's probabilities and the operator's payoffs and rewards, in the game's type."""
        objective, rewards = operator.objective, self.rewards()
        probabilities = self._numbers(self.space.probabilities.codes, self.space.probabilities.table)
        if rewards is not None:
            table = [-amount for amount in rewards.table] if objective.is_mirrored else rewards.table
            rewards = self._numbers(rewards.codes, table)
        if objective.pays_state_reward and rewards is not None:
            payoffs = rewards
        else:
            payoffs = self._numbers(self._array([0, 1]), objective.payoffs)
        return Ingredients(
            self.space, operator, probabilities, payoffs, rewards if objective.earns_rewards else None
        )

    def _numbers(self, codes: Integers, table: Sequence[Extended]) -> NumberArray[Integers]:
        """Return an array whose table is converted to the game's type of rationals."""
        converted = [x if is_infinite(x) else self._rational(x.numerator, x.denominator) for x in table]
        return NumberArray(codes, tuple(converted), rational=self._rational)

    # The vectorized derivation replaces what follows.

    def _array(self, integers: list[int]) -> Integers:
        """Return integers in the type of array that this derivation works on."""
        return integers

    def _by_choice(self, by_state: Integers) -> Integers:
        """Repeat each state's integer for each of its choices."""
        first = self.space.first_choice
        repeated = (repeat(int(item), first[state + 1] - first[state]) for state, item in enumerate(by_state))
        return list(chain.from_iterable(repeated))

    def _rewards_of(self, structure: Structure, by_choice: bool) -> NumberArray[Integers]:
        """Return what a reward structure gives each choice, or else each state."""
        return plain_rewards(self.space, structure, by_choice)

    def _tabulated(self, numbers: NumberArray[Integers]) -> NumberArray[Integers]:
        """Return the same numbers as indices into a table, with no scale."""
        return replace(NumberArray.of(list(numbers)), rational=self._rational)

    def _unfold(
        self, parts: Ingredients[Integers], positions: Positions[Integers]
    ) -> tuple[Game[Integers], Integers | None]:
        """Return the product game on some positions, and the model's choice behind each of its choices."""
        if positions.states is None:
            return products.unfold(parts, positions, self.letters())
        states = sorted(set(positions.states))
        letter_of = dict(zip(states, self.letters(states)))
        return products.unfold(parts, positions, [letter_of[state] for state in positions.states])

    def _game_on_states(self, parts: Ingredients[Integers]) -> Game[Integers]:
        """Return the game that has one vertex for each state of the model, for backward induction."""
        return products.game_on_states(parts)

    def _stage(
        self, parts: Ingredients[Integers], letters: Integers, step: int, rounds: int
    ) -> Stage[Integers]:
        """Return a stage of backward induction: the states where play ends at a step, and their payoffs."""
        return products.stage_at(parts, letters, step, rounds)
