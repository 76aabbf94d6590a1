"""Another tool's answer to a property of a model: its values and moves, indexed by the model's states."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from exactssg.building.names import TYPE_DESCRIPTIONS, Names, Value, read_value
from exactssg.core.errors import InputError
from exactssg.interop.peers.actions import ActionMatcher, Match
from proofs_check.errors import located
from proofs_check.objectives.objective import Number
from proofs_check.properties.positions import Memory

PRISMS_MEMORY = ","  # PRISM writes a strategy's memory after a comma


class Move(NamedTuple):
    """What a strategy does in one state, and where its file says so."""

    text: str
    choices: list[int]  # the state's choices that fit; none if the move is illegal or not understood
    source: str | None
    place: str | None
    error: InputError | None = None  # why it is not understood

    @property
    def written(self) -> str:
        """Return the move as a verdict cites it, or raise the ``InputError`` of one that is not understood.

        So such a move never refutes a strategy. Its error waits until here because a move is not checked
        at all where the property is already decided, and tools write all sorts of placeholders there.
        """
        if self.error:
            raise self.error
        return self.text


def read_number(written: object) -> Number:
    """Return a rational or an infinity. True and false are errors."""
    value = read_value(written)
    if isinstance(value, bool):
        raise InputError(f"expected a number, found {str(value).lower()}")
    return value


@dataclass
class ReportedAnswer:
    """Everything that an answer claims. Readers add to it, and use ``at`` to say where they are reading."""

    states: Names
    is_condition: bool  # whether the property is true or false, and not a number
    initial: Value | None = None  # a single result
    range: tuple[Number, Number] | None = None  # the least and the greatest result
    bounds: dict[str, Number] = field(default_factory=dict)  # "lower" and "upper", in the initial states
    values: dict[int, Value | str] = field(default_factory=dict)  # a plain decimal may stay text
    moves: dict[tuple[int, Memory | None], Move] = field(default_factory=dict)  # None is any memory
    memories: dict[str, Move] = field(default_factory=dict)  # the first use of each notation for memory
    not_judged: dict[str, None] = field(default_factory=dict)  # an ordered set of the parts not checked
    source: str | None = None
    expects_strategy: bool = False  # whether entries without a title are moves, and not values
    could_be_policy: bool = False  # whether the values were bare numbers that could all be actions
    _place: str | None = None

    @cached_property
    def matcher(self) -> ActionMatcher:
        """Return what matches written actions with the model's choices."""
        return ActionMatcher(self.states)

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        """Attribute the errors raised and the moves added in this block to a place, such as ``line 3``."""
        self._place = place
        with located(place=place):
            yield

    def refuse_possible_policy(self, failure: str) -> None:
        """Raise an input error if the values, which fail for the given reason, may be meant as a policy.

        Such numbers must not be refuted, since the policy may well be optimal.
        """
        if self.could_be_policy:
            question = 'say which, as {"values": …} or {"strategy": …}'
            raise InputError(f"these numbers could be values or a policy; {question}. As values: {failure}")

    def set_initial(self, written: object) -> None:
        """Record the single result, which is about the initial states."""
        value = self._read_value(written)
        if self.initial not in (None, value):
            raise InputError("this is a second result; give the answer to one property")
        self.initial = value

    def set_range(self, ends: object) -> None:
        """Record the least and the greatest result, given as a pair."""
        if self.is_condition or self.range or not isinstance(ends, list | tuple) or len(ends) != 2:
            raise InputError("a range is given once, for a property that is a number, and has two ends")
        self.range = read_number(ends[0]), read_number(ends[1])

    def add_value(self, state: int, written: object) -> None:
        """Record the value of a state, which must not have one yet."""
        if state in self.values:
            raise InputError(f"a second value for state {self.states.describe(state)}")
        self.values[state] = self._read_value(written)

    def add_untitled(self, state: int, written: object) -> None:
        """Record an entry that does not say what it is: a move in a strategy file, and else a value."""
        if self.expects_strategy:
            self.add_action(state, None, written)
        else:
            self.add_value(state, written)

    def _read_value(self, written: object) -> Value:
        """Return a number or a truth value, which must be of the type that the property asks for."""
        value = read_value(written)
        if isinstance(value, bool) != self.is_condition:
            found, wanted = TYPE_DESCRIPTIONS[not self.is_condition], TYPE_DESCRIPTIONS[self.is_condition]
            raise InputError(f"it says {found}, but the property asks for {wanted}")
        return value

    def note_memory(self, notation: str) -> None:
        """Record that a move has memory, written as ``at step``, ``in phase``, ``with reward`` or a comma."""
        self.memories.setdefault(notation.strip(), Move("", [], self.source, self._place))

    def require_owner(self, state: int, player: str) -> None:
        """Raise an error if the state belongs to another player than this one, given by name or number."""
        players, owner = self.states.system.players, int(self.states.graph.owners[state])
        if owner < len(players) and player not in (players[owner], str(owner + 1)):
            raise InputError(f"state {self.states.describe(state)} is {players[owner]}'s, not {player}'s")

    def add_action(self, state: int, memory: Memory | None, action: object) -> None:
        """Record a move that is given in any form that ``ActionMatcher.match`` reads."""
        self._add_match(state, memory, lambda: self.matcher.match(state, action))

    def add_label(self, state: int, label: str) -> None:
        """Record a move without memory that is known to be given by its action's name."""
        self._add_match(state, None, lambda: self.matcher.match_name(state, label))

    def add_index(self, state: int, index: int) -> None:
        """Record a move without memory that is known to be given by its index among the state's choices."""
        self._add_match(state, None, lambda: self.matcher.match_index(state, index))

    def add_any_choice(self, state: int, text: str) -> None:
        """Record a move without memory that could be any of the state's choices. ``text`` says why."""
        choices = list(range(len(self.states.graph.choices(state))))
        self._add_match(state, None, lambda: Match(text, choices))

    def _add_match(self, state: int, memory: Memory | None, find: Callable[[], Match | None]) -> None:
        """Record the move that ``find`` returns, or else the error that it raises."""
        if (state, memory) in self.moves:
            raise InputError(f"a second move for state {self.states.describe(state)}")
        try:
            with located(source=self.source, place=self._place):
                match = find()
            if match is None:
                return
            move = Move(match.text, match.choices, self.source, self._place)
        except InputError as error:
            move = Move("", [], self.source, self._place, error.with_traceback(None))
        if not move.choices and self.matcher.is_terminal(state):  # an array must have some entry there
            self.not_judged["the moves of states that have no action"] = None
        else:
            self.moves[state, memory] = move
