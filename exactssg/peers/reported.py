"""What an answer says, by the numbers of the model's states."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from typing import Any, NamedTuple

from exactssg.core.errors import InputError
from exactssg.formats.tables import cell_number
from proofs_check.columns.graph import Graph
from proofs_check.errors import located, quote, unknown
from proofs_check.language.expressions import State
from proofs_check.reading.entry_tables import Memory
from proofs_check.reading.rationals import as_fraction, parse_rational
from proofs_check.verdicts.results import Number

Value = Number | bool
PRISMS_MEMORY = ","
_TYPES = "a number", "true or false"


class Move(NamedTuple):
    written: str
    choices: list[int]  # those of the state that fit it
    source: str | None
    place: str | None


class States:
    """Finds states by valuation, or by their number in PRISM's order or in a ``.sta`` file."""

    def __init__(self, graph: Graph, listed: Mapping[str, Sequence[int]] | None) -> None:
        self.system, self.graph = graph.system, graph
        # An export's first variable is the state's number, and its last are labels.
        self._slots = [slot for slot, x in enumerate(self.system.variables) if x.name[:1] not in '#"']
        self.names = [self.system.variables[slot].name for slot in self._slots]
        self.order = list(listed or self.names)  # of the values in a valuation without names
        self.numbering: Sequence[int] = range(len(graph))
        if listed is not None:
            self.numbering = [self.named(dict(zip(listed, row))) for row in zip(*listed.values())]
        self.is_numbered = listed is not None
        self.are_storms = getattr(self.system, "storm_reads_it", False) and listed is None  # the numbers

    @cached_property
    def _numbers(self) -> dict[State, int]:
        states = self.graph.states
        columns = (states.layout.column(states.words, slot).tolist() for slot in self._slots)
        return {row: number for number, row in enumerate(zip(*columns))}

    @cached_property
    def constants(self) -> dict[str, int]:
        """The variables that have one value in all states. Storm leaves out one that nothing assigns."""
        columns = zip(
            self.names, map(set, zip(*self._numbers)), map(self.system.variables.__getitem__, self._slots)
        )
        return {name: (bool if x.type == "bool" else int)(*own) for name, own, x in columns if len(own) == 1}

    def describe(self, state: int) -> str:
        return self.graph.describe(state)

    def find(self, written: object) -> int:
        """``7``, ``(1,true)``, ``(x=1,b=true)``, ``x=1 & b=true``, or the same as a list or a mapping."""
        if isinstance(written, str) and not re.fullmatch("[0-9]{1,18}", written := written.strip()):
            cells = [
                cell.partition("=") for cell in re.split("[,&]", written.removeprefix("(").removesuffix(")"))
            ]
            named = {name.strip(): value for name, _, value in cells}
            has_names = all(equals for _, equals, _ in cells) and len(named) == len(cells)
            written = named if has_names else ["".join(cell) for cell in cells]
        if isinstance(written, list | tuple):
            if len(written) != len(self.order):
                raise InputError(f"a state has a value for each of {', '.join(self.order) or 'no variables'}")
            written = dict(zip(self.order, written))
        if isinstance(written, Mapping):
            return self.named(written)
        if (
            isinstance(written, bool)
            or not isinstance(written, str | int)
            or not 0 <= int(written) < len(self.numbering)
        ):
            raise InputError(f"expected a state below {len(self.numbering):,}, found {quote(written)}")
        return self.numbering[int(written)]

    def named(self, values: Mapping[str, Any]) -> int:
        if stray := [name for name in values if name not in self.names]:
            raise InputError(unknown("variable", str(stray[0]), self.names))
        if missing := [name for name in self.names if name not in values and name not in self.constants]:
            raise InputError(f"the state has no value for {missing[0]}")
        row = tuple(
            read_value(values[name] if name in values else self.constants[name]) for name in self.names
        )
        for (name, type, *_), value in zip(map(self.system.variables.__getitem__, self._slots), row):
            if isinstance(value, bool) != (type == "bool"):
                raise InputError(f"{name} is {_TYPES[type == 'bool']}, so it is not {str(value).lower()}")
        if row not in self._numbers:
            shown = ",".join(f"{name}={str(value).lower()}" for name, value in zip(self.names, row))
            raise InputError(f"the model does not reach the state ({shown}); are the constants the same?")
        return self._numbers[row]  # type: ignore[index]


def read_value(written: object) -> Value:
    if isinstance(written, bool) or (
        isinstance(written, str) and written.strip().lower() in ("true", "false")
    ):
        return str(written).strip().lower() == "true"
    if re.fullmatch(r"(?i)\s*[-+]?inf(inity)?\s*", str(written) if isinstance(written, str | float) else ""):
        return -inf if "-" in str(written) else inf
    return as_fraction(cell_number(written.strip()) if isinstance(written, str) else parse_rational(written))


def read_number(written: object) -> Number:
    if isinstance(value := read_value(written), bool):
        raise InputError(f"expected a number, found {str(value).lower()}")
    return value


@dataclass
class ReportedAnswer:
    """Readers add to it, and say where they are with ``at``."""

    states: States
    is_condition: bool  # the property is true or false
    initial: Value | None = None  # a single result
    range: tuple[Number, Number] | None = None  # the least and the greatest
    bounds: dict[str, Number] = field(default_factory=dict)  # lower and upper, in the initial states
    values: dict[int, Value | str] = field(default_factory=dict)  # a plain decimal may stay text
    moves: dict[tuple[int, Memory | None], Move] = field(default_factory=dict)  # None is any memory
    memories: dict[str, Move] = field(default_factory=dict)  # for each way of writing one, the first move
    not_judged: dict[str, None] = field(default_factory=dict)
    source: str | None = None
    _place: str | None = None

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        self._place = place
        with located(place=place):
            yield

    def set_initial(self, written: object) -> None:
        if self.initial not in (None, value := self._value(written)):
            raise InputError("this is a second result; give the answer to one property")
        self.initial = value

    def set_range(self, ends: object) -> None:
        if self.is_condition or self.range or not isinstance(ends, list | tuple) or len(ends) != 2:
            raise InputError("a range is given once, for a property that is a number, and has two ends")
        self.range = read_number(ends[0]), read_number(ends[1])

    def add_value(self, state: int, written: object) -> None:
        if state in self.values:
            raise InputError(f"a second value for state {self.states.describe(state)}")
        self.values[state] = self._value(written)

    def _value(self, written: object) -> Value:
        if isinstance(value := read_value(written), bool) != self.is_condition:
            kinds = _TYPES[not self.is_condition], _TYPES[self.is_condition]
            raise InputError("it says {}, but the property asks for {}".format(*kinds))
        return value

    def note_memory(self, kind: str) -> None:
        """``at step``, ``in phase``, ``with reward``, or PRISM's comma."""
        self.memories.setdefault(kind.strip(), Move("", [], self.source, self._place))

    def require_owner(self, state: int, player: str) -> None:
        players = self.states.system.players
        if (owner := int(self.states.graph.owners[state])) < len(players) and player not in (
            players[owner],
            str(owner + 1),
        ):
            raise InputError(f"state {self.states.describe(state)} is {players[owner]}'s, not {player}'s")

    def add_move(self, state: int, step: Memory | None, written: str, choices: list[int]) -> None:
        if (state, step) in self.moves:
            raise InputError(f"a second move for state {self.states.describe(state)}")
        self.moves[state, step] = Move(written, choices, self.source, self._place)

    def add_index(self, state: int, step: Memory | None, index: int) -> None:
        """The choice of that number, from 0 and in PRISM's order."""
        fits = 0 <= index < len(self.states.graph.choices(state))
        self.add_move(state, step, f"choice number {index}", [index] * fits)

    def add_action(self, state: int, step: Memory | None, written: str) -> None:
        """``go``, ``[go]``, nothing or ``[]`` for no label, ``[] in module``, or as ``--strategy`` writes."""
        action, arrow, outcomes = (part.strip() for part in written.partition(" -> "))
        choices = self.states.graph.choices(state)
        fitting = [index for index, (name, _) in enumerate(choices) if _is_called(name, action)]
        if arrow:
            branches = (branch.partition(":") for branch in outcomes.split(" + "))
            wanted = sorted((self.states.find(target), parse_rational(p)) for p, _, target in branches)
            fitting = [index for index in fitting if sorted(choices[index][1].items()) == wanted]
        self.add_move(state, step, written or "[]", fitting)


def _is_called(name: str, written: str) -> bool:
    if written in ("", "[]"):
        return name == "" or name.startswith("[] ")
    return written.strip("[]") == name.strip("[]") or written == name.removeprefix("[] in ")
