"""Evaluate a reward structure on all states, or all choices, of a transition graph.

Rewards are returned as indices into a list of the distinct amounts, so each exact number is held once.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from proofs_check.errors import InputError
from proofs_check.frontends.explicit.tabulated import TableRewards
from proofs_check.frontends.prism.expressions import Expression, State
from proofs_check.frontends.prism.interpreter import Interpreter
from proofs_check.frontends.prism.reward_structures import ModelRewards, Structure, amount_of
from proofs_check.kernel.progress import Tick
from proofs_check.kernel.vectorized.arrays import Array, Numbering, by_kind, classes, in_blocks, ranges
from proofs_check.state_space.expressions import Frame
from proofs_check.state_space.graph import Graph
from proofs_check.state_space.moves import MoveFinder


def evaluate_rewards(
    graph: Graph, structure: Structure, by_choice: bool, tick: Tick
) -> tuple[Array, Sequence[Fraction]]:
    """Return the reward of each state, or with ``by_choice`` of each choice, as indices into a list.

    The reward of a choice includes that of its state. The result is cached on the graph.
    """
    if (structure, by_choice) not in graph.derived:
        graph.derived[structure, by_choice] = _derive_rewards(graph, structure, by_choice, tick)
    indices, amounts = graph.derived[structure, by_choice]
    return indices, amounts


def _derive_rewards(
    graph: Graph, structure: Structure, by_choice: bool, tick: Tick
) -> tuple[Array, Sequence[Fraction]]:
    """Compute the rewards of all states or choices, as read-only indices and a list of amounts."""
    evaluator = _RewardEvaluator(graph, structure)
    work = evaluator.of_choices if by_choice else evaluator.of_states
    indices = np.concatenate(in_blocks(work, len(graph), tick, "deriving the rewards")).astype(np.int32)
    indices.flags.writeable = False
    # Amounts that were only intermediate results are replaced by zero.
    is_used = np.zeros(len(evaluator.amounts), bool)
    is_used[indices] = True
    return indices, tuple(amount if used else Fraction(0) for amount, used in zip(evaluator.amounts, is_used))


class _RewardEvaluator:
    """Evaluates one reward structure on blocks of states. Each method returns indices into ``amounts``."""

    def __init__(self, graph: Graph, structure: Structure) -> None:
        self._graph = graph
        self._structure = structure
        self._layout = graph.states.layout
        self.amounts = Numbering([Fraction(0)], Fraction.as_integer_ratio)
        self._finder: MoveFinder | None = None
        if isinstance(structure, TableRewards):
            fractions = structure.table.of_states.fraction_table()  # the choices share this table
            self._table_indices = np.array(list(map(self.amounts.of, fractions)))
        elif structure.varies:
            assert isinstance(graph.system, Interpreter)
            self._finder = MoveFinder(graph.system.model, self._layout)

    def of_states(self, block: slice) -> Array:
        """Return the state reward of each state in the block."""
        structure = self._structure
        if isinstance(structure, ModelRewards):
            return self._evaluate(structure.sums.get(None), self._graph.states.words[:, block])
        assert isinstance(structure, TableRewards)
        return np.asarray(self._table_indices[np.asarray(structure.table.of_states.codes[block])])

    def of_choices(self, block: slice) -> Array:
        """Return, for each choice of the block's states, its state's reward plus its action's reward."""
        first = self._graph.first_choice[block.start : block.stop + 1]
        choices, sources = ranges(first[:-1], np.diff(first))
        for_state = self.of_states(block)[sources]
        for_action = self._action_rewards(self._graph.states.words[:, block], choices, sources)
        groups, examples = classes([for_state, for_action], len(for_action))
        amounts = self.amounts
        sums = [amounts.of(amounts[for_state[x]] + amounts[for_action[x]]) for x in examples.tolist()]
        return np.array(sums)[groups]

    def _action_rewards(self, words: Array, choices: Array, sources: Array) -> Array:
        """Return the action reward of each choice. ``sources`` gives its state, as a column of ``words``."""
        graph, structure = self._graph, self._structure
        if isinstance(structure, TableRewards):
            codes = structure.table.of_choices.codes[choices[0] : choices[-1] + 1]
            return np.asarray(self._table_indices[np.asarray(codes)])
        assert isinstance(structure, ModelRewards)
        if self._finder:
            return self._chain_action_rewards(structure, self._finder, words)
        indices = np.zeros(len(choices), np.int64)
        for action, members in by_kind(graph.actions[choices]):
            expression = structure.of_action(graph.action_names[action])
            indices[members] = self._evaluate(expression, words.take(sources[members], 1))
        return indices

    def _chain_action_rewards(self, structure: ModelRewards, finder: MoveFinder, words: Array) -> Array:
        """Return the action reward of each state's one choice in a Markov chain.

        That choice mixes the enabled moves uniformly, so its reward depends on how many each action has.
        """
        moves = finder.moves(words)
        frame = Frame(self._layout, words)
        counts = [
            np.bincount(moves.states[members], minlength=frame.size) for _, members in by_kind(moves.actions)
        ]
        expressions = [total for action, total in structure.sums.items() if action is not None]
        inputs = counts + frame.inputs(expressions)
        return self._tabulate(frame, lambda state: structure.for_choices(state, ())[0], inputs)

    def _evaluate(self, expression: Expression | None, words: Array) -> Array:
        """Return the amount that a reward expression gives in each state. None gives zero everywhere."""
        frame = Frame(self._layout, words)
        inputs = frame.inputs([expression] if expression else [])
        return self._tabulate(frame, lambda state: amount_of(expression, state), inputs)

    def _tabulate(self, frame: Frame, amount: Callable[[State], Fraction], inputs: list[Array]) -> Array:
        """Return ``amount`` of each state, calling it once for each group of states that agree on ``inputs``.

        An error that it raises is given the state's description.
        """

        def index_of_amount(state: State) -> int:
            try:
                return self.amounts.of(amount(state))
            except InputError as error:
                error.cause = f"state {self._graph.system.describe(state)}: {error.cause}"
                raise

        groups, indices = frame.tabulated(index_of_amount, inputs)
        return np.array(indices)[groups]
