"""An answer's values and strategy, by the user's own states and actions."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from exactssg.answers.optimal_play import OptimalPlay, simplest
from exactssg.answers.solved_property import SolvedProperty, require, require_secure_moves
from exactssg.building.names import Names, NoSuchState, names_of
from exactssg.building.python_models import NO_ACTION
from exactssg.core.errors import InputError, refusals
from proofs_check.errors import quote
from proofs_check.kernel.vectorized.arrays import read_only
from proofs_check.objectives.objective import Number
from proofs_check.properties.intervals import Interval
from proofs_check.properties.positions import Memory

_Item = TypeVar("_Item")
_SHOWN = 20


class ByState(Mapping[Any, _Item]):
    """A mapping from a model's states, as the user names them, to what ``item`` gives for their numbers."""

    def __init__(self, names: Names, item: Callable[[int], _Item]) -> None:
        self._names, self._item = names, item

    @property
    def _members(self) -> Sequence[int]:
        """The numbers of the states that are keys."""
        return range(len(self._names.graph))

    def __getitem__(self, state: Any) -> _Item:
        try:
            number = self._names.find(state)
        except InputError as error:
            raise NoSuchState(error.cause) from None
        return self._item(number)

    def __iter__(self) -> Iterator[Hashable]:
        return map(self._names.state, self._members)

    def __len__(self) -> int:
        return len(self._members)

    def __repr__(self) -> str:
        shown = [f"{state!r}: {self[state]!r}" for state in islice(self, _SHOWN)]
        if len(self) > _SHOWN:
            shown.append(f"… {len(self) - _SHOWN:,} more")
        return "{" + ", ".join(shown) + "}"

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (list(self.items()),)


@refusals()
def _bounds_everywhere(solved: SolvedProperty) -> Callable[[int], Interval]:
    """Solve the property in every state, and return a function that gives a state's verified bounds.

    The function takes the state's number.
    """
    states = np.arange(len(solved.graph))
    solved = solved.covering(states)
    solved.solver.narrow_answer(states, solved.precision)
    values = solved.values()

    @refusals()
    def bounds(state: int) -> Interval:
        """Return a state's bounds. Raise ``Undecided`` if they are wider than the precision."""
        found = values.bounds_in(solved.graph.states.row(state))
        require(solved.is_narrow(found))
        return found

    return bounds


def bounds_by_state(solved: SolvedProperty) -> ByState[tuple[Number, Number]]:
    """Return the bounds on a property in every state."""
    return ByState(names_of(solved.graph), _bounds_everywhere(solved))


def values_by_state(solved: SolvedProperty) -> ByState[Number | bool]:
    """Return a property's value in every state; with a precision, the simplest fraction within its bounds."""
    bounds = _bounds_everywhere(solved)
    return ByState(names_of(solved.graph), lambda state: simplest(*bounds(state)))


class Strategy(ByState[Hashable]):
    """An action for each state that has one, for when play starts there.

    Under a step bound, LTL or ``F0`` it ``has_memory``, and ``at`` gives the later moves.
    """

    def __init__(self, play: OptimalPlay, memory: Memory = 0) -> None:
        super().__init__(play.names, self._action)
        self._play, self._moves, self._memory, self.has_memory = play, play.moves, memory, play.has_memory

    def at(self, memory: Memory) -> "Strategy":
        """Return the moves at one value of the strategy's memory: a step, a phase or a reward so far.

        They cover the states where play can be with that memory.
        """
        return Strategy(self._play, memory if self.has_memory else 0)

    def __getitem__(self, state: Any) -> Hashable:
        action = super().__getitem__(state)
        if action is NO_ACTION:
            when = self._play.operator.memory_text(self._memory) if self._memory else ""
            raise NoSuchState(f"there is no move in state {quote(state)}{when}")
        return action

    @cached_property
    def _members(self) -> Sequence[int]:
        """Return the numbers of the states for which the strategy has an action."""
        has_move = (np.diff(self._names.graph.first_choice) > 1) & (not self._memory)
        return [x for x, surely in enumerate(has_move.tolist()) if surely or self._action(x) is not NO_ACTION]

    def _action(self, state: int) -> Hashable:
        """Return the action in the state with this number, or ``NO_ACTION`` if play cannot be there."""
        row = self._play.positions.find(state, self._memory)
        if row is None:
            return NO_ACTION
        actions = self._names.actions(state)
        return actions[int(self._moves[row]) % len(actions)]  # a settled position's move means nothing


def strategies_as_text(solved: SolvedProperty) -> dict[str, dict[str, str]]:
    """Return each player's moves for the last operator, in the form of a strategy file.

    They cover every position that play can reach.
    """
    if not solved.query.operators:
        return {}
    graph, names = solved.graph, names_of(solved.graph)
    starts = solved.values().states_reading(solved.query.operators[-1], np.array(graph.initial))
    values, rows = solved.with_optimal_moves(starts)
    require_secure_moves(values, rows)
    game, positions, operator = values.product.game.with_arrays(read_only), values.positions, values.operator
    chosen: dict[str, dict[str, str]] = {}
    latest: dict[int, int] = {}
    for row in rows[((game.kinds < 0) & (np.diff(game.first_choice) > 1))[rows]].tolist():
        state, move = positions.state(row), values.move(row)
        if operator.objective.remembers_reward and latest.get(state) == move:
            continue  # a move holds until the next that is listed
        latest[state] = move
        when = "" if positions.states is None else operator.memory_text(positions.memory(row))
        moves = chosen.setdefault(graph.system.players[graph.owners[state]], {})
        moves[graph.describe(state) + when] = names.move_text(state, move)
    return chosen
