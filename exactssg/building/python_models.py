"""A table that comes from Python, with the user's own states and actions."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from enum import Enum
from fractions import Fraction
from typing import Any

import numpy as np

from exactssg.building.floats import Change, Numbers
from exactssg.core.errors import InputError
from proofs_check.errors import quote
from proofs_check.frontends.explicit.model_tables import ModelTable, RewardTable
from proofs_check.frontends.explicit.tabulated import Tabulated
from proofs_check.kernel.vectorized.arrays import Array, classes

ADVICE = "give exact fractions, or rescale them with normalize=True"


class _Loop(Enum):
    LOOP = "none"

    def __repr__(self) -> str:
        return "none"


NO_ACTION = _Loop.LOOP  # that of an absorbing state's loop


class Texts(Sequence[str]):
    """Of some objects, each made when it is needed."""

    def __init__(self, objects: Sequence[Any]) -> None:
        self._objects = objects

    def __len__(self) -> int:
        return len(self._objects)

    def __getitem__(self, place: Any) -> Any:
        return "" if (found := self._objects[place]) is NO_ACTION else str(found)


class Given(Tabulated):
    """``numbers`` gives each state's number. ``actions`` go with the table's ``action_names``."""

    def __init__(
        self,
        table: ModelTable,
        normalize: bool,
        states: Sequence[Hashable],
        numbers: Mapping[Any, int],
        actions: Sequence[Hashable],
        read: Iterable[Numbers],
        advice: str = ADVICE,
    ) -> None:
        super().__init__(table._replace(names=Texts(states), action_names=Texts(actions)), normalize, advice)
        self.states, self.numbers, self.actions = states, numbers, actions
        self.change: Change | None = max(filter(None, (own.change for own in read)), default=None)


class Numbered(Mapping[Any, int]):
    """The numbers of states that are 0, 1, …, and of any ``others``."""

    def __init__(self, count: int, others: Mapping[Any, int] | None = None) -> None:
        self.count, self._others = count, others or {}

    def __getitem__(self, state: Any) -> int:
        if isinstance(state, int | np.integer) and 0 <= state < self.count:
            return int(state)
        return self._others[state]

    def __iter__(self) -> Any:
        return iter([*range(self.count), *self._others])

    def __len__(self) -> int:
        return self.count + len(self._others)


def named(given: Any, what: str, default: str | None = None) -> dict[str, Any]:
    """Labels or rewards, by the names that a property will use."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        if default is None:
            raise InputError(f"expected a dict by name, found {type(given).__name__}", what)
        return {default: given}
    for name in given:
        if not isinstance(name, str) or not name or '"' in name or "\n" in name:
            raise InputError(f"a name is text on one line without a double quote, not {quote(name)}", what)
        if what == "labels" and name in ("init", "deadlock"):
            raise InputError(f'the label "{name}" is built in', what)
    return dict(given)


def marked(given: Any, states: Sequence[Any], numbers: Mapping[Any, int], what: str) -> Array:
    """The states that a function accepts, that a mask has, or that are listed."""
    if callable(given):
        return np.fromiter(calling(given, states, what), bool, len(states))
    members = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if isinstance(numbers, Numbered) and members and all(isinstance(x, bool | np.bool_) for x in members):
        if len(members) != len(states):
            raise InputError(f"the mask has {len(members):,} entries for {len(states):,} states", what)
        return np.array(members, bool)
    is_marked = np.zeros(len(states), bool)
    for state in members:
        if not isinstance(state, Hashable) or state not in numbers:
            raise InputError(f"{quote(state)} is no state of the model", what)
        is_marked[numbers[state]] = True
    return is_marked


def calling(function: Callable[..., Any], states: Sequence[Any], what: str, *more: Iterable[Any]) -> Any:
    """The results. A fault of the function's own keeps its traceback, and is told the state."""
    if not callable(function):
        raise InputError(f"expected a function, found {type(function).__name__}", what)
    results: list[Any] = []
    try:
        results.extend(map(function, states, *more))
    except Exception as error:
        error.add_note(f"while evaluating {what} in state {states[len(results)]}")
        raise
    return results


def players_of(owners: Sequence[Any], describe: Callable[[int], str]) -> tuple[list[str], Array]:
    """In the order in which they first own a state."""
    names = list(map(str, owners))
    if (nameless := next((x for x in dict.fromkeys(names) if x in ("", "None")), None)) is not None:
        raise InputError(f"it names no player for state {describe(names.index(nameless))}", "player")
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    return list(numbers) or ["1"], np.fromiter(map(numbers.__getitem__, names), np.int32, len(names))


def mean_rewards(name: str, table: ModelTable, amounts: Numbers, by_branch: Array) -> RewardTable:
    """Where each branch has an amount, a choice earns their mean."""
    first, counts = table.first_branch[:-1], np.diff(table.first_branch)
    places = np.minimum.reduceat(by_branch, first)
    is_mixed = places != np.maximum.reduceat(by_branch, first)
    branches, starts = np.repeat(is_mixed, counts), np.cumsum(counts[is_mixed]) - counts[is_mixed]
    if len(starts):
        shares, earned = table.probability_indices[branches], by_branch[branches]
        kinds, examples = classes([shares, earned], len(shares))
        chances = np.array([table.probabilities[x] for x in shares[examples].tolist()], object)
        products = chances * np.array([amounts[x] for x in earned[examples].tolist()], object)
        sums = (np.add.reduceat(own[kinds], starts) for own in (products, chances))
        places[is_mixed] = [amounts.of(Fraction(total, mass or 1)) for total, mass in zip(*sums)]
    return RewardTable(
        name, tuple(amounts), np.zeros(len(table.owners), np.int32), places, bool(len(starts)), by_branch
    )
