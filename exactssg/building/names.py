"""A model's states and moves as its user knows them, and as files write them."""

import re
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from math import inf
from typing import Any, NamedTuple

from exactssg.building.policies import Held
from exactssg.building.python_models import NO_ACTION, Given, Numbered
from exactssg.core.errors import InputError
from exactssg.core.tables import cell_number
from proofs_check.errors import quote, unknown
from proofs_check.frontends.explicit.tabulated import Tabulated
from proofs_check.frontends.prism.expressions import State
from proofs_check.frontends.prism.interpreter import valuation
from proofs_check.reading.rationals import as_fraction, exact_text, parse_rational
from proofs_check.state_space.graph import Graph
from proofs_check.verdicts.results import Number

Value = Number | bool
_INDEXED_BELOW = 1_000_000  # states; more are searched, since an index of them would be large
TYPES = "a number", "true or false"


class Valuation(tuple[int, ...]):
    """A state of a model that has variables: a tuple of their values, each also an attribute."""

    def __repr__(self) -> str:
        return valuation(vars(self), self)


class Numeral(NamedTuple):
    """A state by its place in a vector, whatever states are called."""

    place: int


class NoSuchState(InputError, KeyError):
    pass


def names_of(graph: Graph) -> "Names":
    if Names not in graph.derived:
        graph.derived[Names] = Names(graph)
    return graph.derived[Names]  # type: ignore[no-any-return]


class Names:
    """A state's number is its place in the graph. ``listed`` is a ``.sta`` file, for another numbering."""

    def __init__(self, graph: Graph, listed: Mapping[str, Sequence[int]] | None = None) -> None:
        self.system, self.graph = graph.system, graph
        self._own = graph.system.free.system if isinstance(graph.system, Held) else graph.system
        table = self.system.table if isinstance(self.system, Tabulated) else None
        self._texts = table.names if table else None
        self.has_names = self._texts is not None
        # A table's first variable is the state's number, and its last are labels.
        self._slots = [slot for slot, x in enumerate(self.system.variables) if x.name[:1] not in '#"']
        self.names = [self.system.variables[slot].name for slot in self._slots]
        self.order = list(listed or self.names)  # of the values in a valuation without names
        self.numbering: Sequence[int] = range(len(graph))
        if listed is not None:
            self.numbering = [self.named(dict(zip(listed, row))) for row in zip(*listed.values())]
        self.is_numbered = listed is not None
        self.are_storms = bool(table and table.storm_reads_it) and listed is None  # the numbers

    @cached_property
    def _numbers(self) -> dict[State, int]:
        """-1 where the variables do not tell states apart."""
        states, numbers = self.graph.states, dict[State, int]()
        columns = (states.layout.column(states.words, slot).tolist() for slot in self._slots)
        for number, row in enumerate(zip(*columns)):
            numbers[row] = -1 if row in numbers else number
        return numbers

    @property
    def vector_length(self) -> int:
        """A vector for an environment need not cover the states that were added for its ends."""
        numbers = self._own.numbers if isinstance(self._own, Given) else None
        return numbers.count if isinstance(numbers, Numbered) else len(self.numbering)

    @cached_property
    def _by_text(self) -> dict[str, int]:
        return {text: number for number, text in enumerate(self._texts or ())}

    @cached_property
    def constants(self) -> dict[str, int]:
        """The variables that have one value in all states. Storm leaves out one that nothing assigns."""
        columns = zip(
            self.names, map(set, zip(*self._numbers)), map(self.system.variables.__getitem__, self._slots)
        )
        return {name: (bool if x.type == "bool" else int)(*own) for name, own, x in columns if len(own) == 1}

    def describe(self, state: int) -> str:
        return self.graph.describe(state)

    def state(self, number: int) -> Hashable:
        if isinstance(self._own, Given):
            return self._own.states[number]
        if self._texts is not None or not self.names:
            return number if self._texts is None else self._texts[number]
        row = self.graph.states.row(number)
        state = Valuation(row[slot] for slot in self._slots)
        vars(state).update(zip(self.names, state))
        return state

    def find(self, written: object) -> int:
        """``7``, ``(1,true)``, ``(x=1,b=true)``, ``x=1 & b=true``, or the same as a list or a mapping.

        Where states have names, it is one of those, or the user's own state.
        """
        if isinstance(written, Numeral):
            return self.numbering[written.place]
        if self.has_names and not isinstance(written, Mapping):
            return self._called(written)
        if isinstance(written, str) and not re.fullmatch("[0-9]{1,18}", written := written.strip()):
            cells = [
                cell.partition("=") for cell in re.split("[,&]", written.removeprefix("(").removesuffix(")"))
            ]
            named = {name.strip(): value for name, _, value in cells}
            has_names = all(equals for _, equals, _ in cells) and len(named) == len(cells)
            written = named if has_names else ["".join(cell) for cell in cells]
        if isinstance(written, list | tuple):
            if len(written) != len(self.order):
                raise NoSuchState(
                    f"a state has a value for each of {', '.join(self.order) or 'no variables'}"
                )
            written = dict(zip(self.order, written))
        if isinstance(written, Mapping):
            return self.named(written)
        is_integer = isinstance(written, str) or (
            hasattr(written, "__index__") and not isinstance(written, bool)
        )
        if not is_integer or not 0 <= (place := int(str(written))) < len(self.numbering):
            raise NoSuchState(f"expected a state below {len(self.numbering):,}, found {quote(written)}")
        return self.numbering[place]

    def _called(self, written: Any) -> int:
        with suppress(KeyError, TypeError):
            if isinstance(self._own, Given):
                return self._own.numbers[written]
        if isinstance(written, str) or not isinstance(self._own, Given):
            with suppress(KeyError):
                return self._by_text[str(written)]
        raise NoSuchState(f"the model has no state {quote(written)}; its first is {quote(self.state(0))}")

    def named(self, values: Mapping[str, Any]) -> int:
        if stray := [name for name in values if name not in self.names]:
            raise NoSuchState(unknown("variable", str(stray[0]), self.names))
        if missing := [name for name in self.names if name not in values and name not in self.constants]:
            raise NoSuchState(f"the state has no value for {missing[0]}")
        row: Any = tuple(
            read_value(values[name] if name in values else self.constants[name]) for name in self.names
        )
        for (name, type, *_), value in zip(map(self.system.variables.__getitem__, self._slots), row):
            if isinstance(value, bool) != (type == "bool"):
                raise NoSuchState(f"{name} is {TYPES[type == 'bool']}, so it is not {str(value).lower()}")
        if isinstance(self.system, Tabulated) or len(self.graph) < _INDEXED_BELOW:
            number = self._numbers.get(row)
        else:
            number = (
                None if any(value % 1 for value in row) else self.graph.states.number(tuple(map(int, row)))
            )
        if number is None or number < 0:
            shown = valuation(self.names, row)
            cause = f"the model does not reach the state {shown}; are the constants the same?"
            raise NoSuchState(f"several states have the values {shown}" if number else cause)
        return number

    def actions(self, state: int) -> list[Hashable]:
        """By move. The loop that a state without any gets is ``NO_ACTION``."""
        choices, system = slice(*self.graph.first_choice[state : state + 2].tolist()), self.system
        if isinstance(system, Held):
            free, first = names_of(system.free).actions(state), system.free.first_choice[state]
            return [free[origin - first] if origin >= 0 else "mixed" for origin in system.origins[choices]]
        if isinstance(system, Given):
            return [system.actions[place] for place in system.table.actions[choices].tolist()]
        written = [self.graph.action_names[place] for place in self.graph.actions[choices].tolist()]
        if written == [""] and (self.graph.deadlocks[state] or self.has_names):
            return [NO_ACTION]
        return [
            self.move_text(state, move) if written.count(name) > 1 else self._plain(name)
            for move, name in enumerate(written)
        ]

    def _plain(self, action: str) -> str:
        return action[1:-1] if re.fullmatch(r"\[\w+\]", action) and not self.has_names else action or "[]"

    def move_text(self, state: int, move: int) -> str:
        """A choice's action and, if another has the same, its outcomes."""
        choices = self.graph.choices(state)
        action, outcomes = choices[move]
        if sum(other == action for other, _ in choices) == 1:
            return action or "[]"
        branches = (f"{exact_text(outcomes[target])}:{self.describe(target)}" for target in sorted(outcomes))
        return f"{action or '[]'} -> {' + '.join(branches)}"

    def fitting(self, state: int, written: str) -> list[int]:
        """For ``go``, ``[go]``, nothing or ``[]`` for no label, ``[] in module``, or a ``move_text``."""
        choices = self.graph.choices(state)
        if self.has_names and (
            alike := [x for x in range(len(choices)) if self.move_text(state, x) == written]
        ):
            return alike
        action, arrow, outcomes = (part.strip() for part in written.partition(" -> "))
        fitting = [index for index, (name, _) in enumerate(choices) if _is_called(name, action)]
        if arrow:
            branches = (branch.partition(":") for branch in outcomes.split(" + "))
            wanted = sorted((self.find(target), parse_rational(p)) for p, _, target in branches)
            fitting = [index for index in fitting if sorted(choices[index][1].items()) == wanted]
        return fitting

    def move(self, state: int, action: Any) -> int:
        """Of the user's own action; or of one as a file writes it, where a number counts the choices."""
        actions = self.actions(state)
        fitting = [move for move, own in enumerate(actions) if own == action]
        if not fitting and not isinstance(self._own, Given):
            is_count = not self.has_names and hasattr(action, "__index__") and 0 <= action < len(actions)
            fitting = [int(action)] if is_count else self.fitting(state, str(action))
        if len(fitting) != 1:
            cause = f"{len(fitting)} choices fit" if fitting else "it has no action"
            listed = ", ".join(map(quote, actions[:12])) + ", …" * (len(actions) > 12)
            raise InputError(f"{cause} {quote(action)}; there are: {listed}", f"state {self.describe(state)}")
        return fitting[0]


def _is_called(name: str, written: str) -> bool:
    if written in ("", "[]"):
        return name == "" or name.startswith("[] ")
    return written.strip("[]") == name.strip("[]") or written == name.removeprefix("[] in ")


def read_value(written: object) -> Value:
    if isinstance(written, bool) or (
        isinstance(written, str) and written.strip().lower() in ("true", "false")
    ):
        return str(written).strip().lower() == "true"
    if re.fullmatch(r"(?i)\s*[-+]?inf(inity)?\s*", str(written) if isinstance(written, str | float) else ""):
        return -inf if "-" in str(written) else inf
    return as_fraction(cell_number(written.strip()) if isinstance(written, str) else parse_rational(written))
