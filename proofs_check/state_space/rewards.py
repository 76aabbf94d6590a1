"""A reward structure's amounts, for all states or all choices: each one's place in a list of them."""

from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from proofs_check.errors import InputError
from proofs_check.frontends.explicit.tabulated import Listed
from proofs_check.frontends.prism.expressions import Expression, State
from proofs_check.frontends.prism.interpreter import Interpreter
from proofs_check.frontends.prism.reward_structures import Structure, Written, amount_of
from proofs_check.kernel.vectorized.arrays import Array, Numbering, Tick, by_kind, classes, in_blocks, ranges
from proofs_check.state_space.expressions import Frame
from proofs_check.state_space.graph import Graph
from proofs_check.state_space.moves import MoveFinder


def earnings(
    graph: Graph, structure: Structure, by_choice: bool, tick: Tick
) -> tuple[Array, Sequence[Fraction]]:
    """A choice earns its own reward and its state's together."""
    if (structure, by_choice) not in graph.derived:
        graph.derived[structure, by_choice] = _derived(graph, structure, by_choice, tick)
    return graph.derived[structure, by_choice]  # type: ignore[no-any-return]


def _derived(
    graph: Graph, structure: Structure, by_choice: bool, tick: Tick
) -> tuple[Array, Sequence[Fraction]]:
    earner = _Earner(graph, structure)
    work = earner.of_choices if by_choice else earner.of_states
    places = np.concatenate(in_blocks(work, len(graph), tick, "deriving the rewards")).astype(np.int32)
    is_used = np.zeros(len(earner.amounts), bool)  # others were only met on the way
    is_used[places], places.flags.writeable = True, False
    return places, tuple(amount if used else Fraction(0) for amount, used in zip(earner.amounts, is_used))


class _Earner:
    def __init__(self, graph: Graph, structure: Structure) -> None:
        self._graph, self._structure, self._layout = graph, structure, graph.states.layout
        self.amounts, self._finder = Numbering([Fraction(0)], Fraction.as_integer_ratio), None
        if isinstance(structure, Listed):
            self._listed = np.array(list(map(self.amounts.of, structure.table.amounts)))
        elif structure.varies:
            assert isinstance(graph.system, Interpreter)
            self._finder = MoveFinder(graph.system.model, self._layout)

    def of_states(self, block: slice) -> Array:
        words, structure = self._graph.states.words[:, block], self._structure
        if isinstance(structure, Written):
            return self._of(structure.sums.get(None), words)
        assert isinstance(structure, Listed)
        return self._listed[np.asarray(structure.table.of_states[block])]

    def of_choices(self, block: slice) -> Array:
        first = self._graph.first_choice[block.start : block.stop + 1]
        choices, owners = ranges(first[:-1], np.diff(first))
        here, own = (
            self.of_states(block)[owners],
            self._own(self._graph.states.words[:, block], choices, owners),
        )
        places, examples = classes([here, own], len(own))
        sums = [self.amounts.of(self.amounts[here[x]] + self.amounts[own[x]]) for x in examples.tolist()]
        return np.array(sums)[places]

    def _own(self, words: Array, choices: Array, owners: Array) -> Array:
        graph, structure = self._graph, self._structure
        if isinstance(structure, Listed):
            return self._listed[np.asarray(structure.table.of_choices[choices[0] : choices[-1] + 1])]
        assert isinstance(structure, Written)
        if self._finder:
            return self._mixed(structure, self._finder, words)
        places = np.zeros(len(choices), np.int64)
        for action, own in by_kind(graph.actions[choices]):
            places[own] = self._of(
                structure.of_action(graph.action_names[action]), words.take(owners[own], 1)
            )
        return places

    def _mixed(self, structure: Written, finder: MoveFinder, words: Array) -> Array:
        """In a Markov chain it depends on how many moves each action has."""
        moves, frame = finder.moves(words), Frame(self._layout, words)
        counts = [np.bincount(moves.states[own], minlength=frame.size) for _, own in by_kind(moves.actions)]
        inputs = counts + frame.inputs([own for action, own in structure.sums.items() if action is not None])
        return self._tabulated(frame, lambda state: structure.for_choices(state, ())[0], inputs)

    def _of(self, expression: Expression | None, words: Array) -> Array:
        frame = Frame(self._layout, words)
        inputs = frame.inputs([expression] if expression else [])
        return self._tabulated(frame, lambda state: amount_of(expression, state), inputs)

    def _tabulated(self, frame: Frame, amount: Callable[[State], Fraction], inputs: list[Array]) -> Array:
        def place(state: State) -> int:
            try:
                return self.amounts.of(amount(state))
            except InputError as error:
                error.cause = f"state {self._graph.system.describe(state)}: {error.cause}"
                raise

        places, found = frame.tabulated(place, inputs)
        return np.array(found)[places]
