"""What an answer says, by the numbers of the model's states."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from exactssg.building.names import TYPES, Names, Value, read_value
from exactssg.core.errors import InputError
from proofs_check.certificates.tables import Memory
from proofs_check.errors import located
from proofs_check.verdicts.results import Number

PRISMS_MEMORY = ","


class Move(NamedTuple):
    written: str
    choices: list[int]  # those of the state that fit it
    source: str | None
    place: str | None


def read_number(written: object) -> Number:
    if isinstance(value := read_value(written), bool):
        raise InputError(f"expected a number, found {str(value).lower()}")
    return value


@dataclass
class ReportedAnswer:
    """Readers add to it, and say where they are with ``at``."""

    states: Names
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
            kinds = TYPES[not self.is_condition], TYPES[self.is_condition]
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
        """The choice of that number, from 0 and in PRISM's order; or the action, where those are numbers."""
        actions = [action for action, _ in self.states.graph.choices(state)]
        if self.states.has_names and any(map(str.isdigit, actions)):
            self.add_action(state, step, str(index))
        else:
            self.add_move(state, step, f"choice number {index}", [index] * (0 <= index < len(actions)))

    def add_action(self, state: int, step: Memory | None, written: str) -> None:
        self.add_move(state, step, written or "[]", self.states.fitting(state, written))
