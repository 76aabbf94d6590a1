"""An answer's values and strategy, by the user's own states and actions."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from exactssg.answers.narrowing import narrow
from exactssg.answers.outlook import Outlook, simplest
from exactssg.answers.workings import Workings
from exactssg.building.names import Names, NoSuchState, names_of
from exactssg.building.python_models import NO_ACTION
from exactssg.core.errors import InputError, refusals
from proofs_check.certificates.tables import Memory
from proofs_check.errors import quote
from proofs_check.properties.intervals import Interval
from proofs_check.verdicts.results import Flawed, Number

_Item = TypeVar("_Item")
_SHOWN = 20


class ByState(Mapping[Any, _Item]):
    """``item`` takes a state's number, and gives None for one that is left out."""

    def __init__(self, names: Names, item: Callable[[int], _Item | None]) -> None:
        self._names, self._item = names, item

    @property
    def _members(self) -> Sequence[int]:
        return range(len(self._names.graph))

    def __getitem__(self, state: Any) -> _Item:
        try:
            number = self._names.find(state)
        except InputError as error:
            raise NoSuchState(error.cause) from None
        return self._item(number)  # type: ignore[return-value]

    def __iter__(self) -> Iterator[Hashable]:
        return map(self._names.state, self._members)

    def __len__(self) -> int:
        return len(self._members)

    def __repr__(self) -> str:
        shown = [f"{state!r}: {self[state]!r}" for state in islice(self, _SHOWN)]
        return "{" + ", ".join(shown + [f"… {len(self) - _SHOWN:,} more"] * (len(self) > _SHOWN)) + "}"

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (list(self.items()),)


def _everywhere(workings: Workings) -> Callable[[int], Interval]:
    states = np.arange(len(workings.graph))
    workings = workings.spread(states)
    narrow(workings.query, workings.games, states, workings.precision)
    checker = workings.judged()

    def bounds(state: int) -> Interval:
        with refusals():
            return checker.bounds_in(workings.graph.states.row(state))

    return bounds


def bounds_by_state(workings: Workings) -> ByState[tuple[Number, Number]]:
    return ByState(names_of(workings.graph), _everywhere(workings))


def values_by_state(workings: Workings) -> ByState[Number | bool]:
    bounds = _everywhere(workings)
    return ByState(names_of(workings.graph), lambda state: simplest(*bounds(state)))


class Strategy(ByState[Hashable]):
    """An action for each state that has one, for when play starts there.

    Under a step bound, LTL or ``F0`` it ``has_memory``, and ``at`` gives the later moves.
    """

    def __init__(self, outlook: Outlook, memory: Memory = 0) -> None:
        super().__init__(outlook.names, self._action)
        self._moves, self._outlook, self._memory, self.has_memory = (
            outlook.moves,
            outlook,
            memory,
            outlook.has_memory,
        )

    def at(self, memory: Memory) -> "Strategy":
        """At that step, in that phase or with that reward, in the states where play can be then."""
        return Strategy(self._outlook, memory if self.has_memory else 0)

    def __getitem__(self, state: Any) -> Hashable:
        if (action := super().__getitem__(state)) is NO_ACTION:
            when = self._outlook.operator.memory_text(self._memory) * bool(self._memory)
            raise NoSuchState(f"there is no move in state {quote(state)}{when}")
        return action

    @cached_property
    def _members(self) -> Sequence[int]:
        graph = self._names.graph
        is_sure = (np.diff(graph.first_choice) > 1) & (not self._memory)
        return [x for x, sure in enumerate(is_sure.tolist()) if sure or self._action(x) is not NO_ACTION]

    def _action(self, state: int) -> Hashable:
        outlook, actions = self._outlook, self._names.actions(state)
        try:
            row = outlook.start(state)
            if self._memory:
                row = outlook.checker.row_of(outlook.index, outlook.graph.states.row(state), self._memory)
        except Flawed:
            return NO_ACTION
        return actions[int(self._moves[row]) % len(actions)]  # a settled position's move means nothing
