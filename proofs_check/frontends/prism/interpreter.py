"""A model's behaviour: in one state, who chooses, among which distributions over the next states."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import groupby, product
from math import prod
from typing import NamedTuple

from proofs_check.errors import InputError
from proofs_check.frontends.prism.arithmetic import rational
from proofs_check.frontends.prism.expressions import State, leading_pins
from proofs_check.frontends.prism.initial_states import initial_states
from proofs_check.frontends.prism.model import Command, Model
from proofs_check.frontends.prism.model_syntax import Assignment
from proofs_check.frontends.prism.reals import Undefined
from proofs_check.frontends.prism.reward_structures import Written
from proofs_check.reading.distributions import distribution


class Choice(NamedTuple):
    action: str
    outcomes: Mapping[State, Fraction]  # positive probabilities that sum to 1


class Step(NamedTuple):
    owner: int  # the first player, where nobody has a choice
    choices: list[Choice]
    deadlock: bool
    rescaled: int = 0  # how many of its moves had probabilities that did not sum to 1


class Interpreter:
    """``normalize`` rescales a command's probabilities if they do not sum to 1, which is else an error."""

    def __init__(self, model: Model, normalize: bool = False) -> None:
        self.model, self.normalize = model, normalize
        self.kind, self.players, self.scope, self.width = model.kind, model.players, model.scope, model.width
        self.variables, self.rationalized = model.variables, 0
        self._fixed: dict[int, tuple[tuple[Fraction, ...], bool]] = {}  # by command, if they read no variable

    @cached_property
    def initial_states(self) -> list[State]:
        return initial_states(self.model)

    @property
    def roots(self) -> list[State]:
        return self.initial_states

    @cached_property
    def rewards(self) -> list[Written]:
        return [Written(found, self.moves if self.kind == "dtmc" else None) for found in self.model.rewards]

    def __reduce__(self) -> tuple[object, ...]:
        return Interpreter, (self.model, self.normalize)  # a copy's commands have other ids

    def describe(self, state: State) -> str:
        return valuation((variable.name for variable in self.model.variables), state)

    def step(self, state: State) -> Step:
        try:
            for label in self.model.labels.values():
                label.function(state)  # as in PRISM, each must have a value
            return self._step(state)
        except InputError as error:
            error.cause = f"state {self.describe(state)}: {error.cause}"
            raise

    def _step(self, state: State) -> Step:
        moves = self.moves(state)
        if not moves:
            return Step(0, [Choice("", {state: Fraction(1)})], True)
        choices = [Choice(move[0].action, self.outcomes(move, state)) for move in moves]
        rescaled = self.normalize and sum(
            any(self.probabilities(c, state)[1] for c in move) for move in moves
        )
        if self.kind == "dtmc":  # chance picks among the moves, uniformly
            mixed = ((y, p / len(choices)) for choice in choices for y, p in choice.outcomes.items())
            return Step(0, [Choice("", _added_up(mixed))], False, rescaled)
        distinct: dict[object, Choice] = {}
        for choice in choices:  # equal outcomes under one label, or under none, make one choice
            distinct.setdefault((choice.action.partition(" ")[0], frozenset(choice.outcomes.items())), choice)
        return Step(self._owner(moves), list(distinct.values()), False, rescaled)

    def moves(self, state: State) -> list[tuple[Command, ...]]:
        """A move takes one enabled command from each module that has its action."""
        enabled = [command for command in self._candidates(state) if command.guard.function(state)]
        moves: list[tuple[Command, ...]] = []
        for action, commands in groupby(enabled, lambda command: command.action):
            by_module = [list(own) for _, own in groupby(commands, lambda command: command.module)]
            if len(by_module) == self.model.actions[action].modules:
                moves += (move[::-1] for move in product(*by_module[::-1]))  # the first varies fastest
        return moves

    def _owner(self, moves: Sequence[tuple[Command, ...]]) -> int:
        owners = {move[0].action: self.model.actions[move[0].action].owner for move in moves}
        players = {owner for owner in owners.values() if owner is not None}
        if len(players) == 1 or len(moves) == 1:
            return min(players, default=0)
        cause = (
            "it has two owners, so the game is not turn-based" if players else "no player owns its choices"
        )
        listed = (a if owner is None else f"{a} ({self.players[owner]})" for a, owner in owners.items())
        raise moves[-1][0].place.error(f"{cause}: {', '.join(listed)}")

    def probabilities(self, command: Command, state: Sequence[int]) -> tuple[tuple[Fraction, ...], bool]:
        """Those of a command's branches, and whether they had to be rescaled."""
        if id(command) in self._fixed:
            return self._fixed[id(command)]
        values = [branch.probability.function(state) for branch in command.branches]
        try:
            found = distribution([Fraction(rational(p, "a probability")) for p in values], self.normalize)
        except (InputError, Undefined) as fault:
            raise command.place.error(str(fault)) from None
        if not any(branch.probability.reads for branch in command.branches):
            self._fixed[id(command)] = found
        return found

    def outcomes(self, move: tuple[Command, ...], state: State) -> dict[State, Fraction]:
        """Each command of the move draws one of its branches, independently."""
        draws = [
            [(p, branch) for p, branch in zip(self.probabilities(command, state)[0], command.branches) if p]
            for command in move
        ]
        updates = (branch.assignments for draw in draws for _, branch in draw)
        reads_primes = any(value.reads >> self.width for update in updates for _, value in update)
        outcomes = []
        for drawn in product(*draws):
            assignments = [assignment for _, branch in drawn for assignment in branch.assignments]
            if reads_primes:
                assignments = _in_order_of_need(assignments, self.width)
            outcomes.append(
                (
                    self._updated(state, assignments, move[0]),
                    prod((p for p, _ in drawn[1:]), start=drawn[0][0]),
                )
            )
        return _added_up(outcomes)

    def _updated(self, state: State, assignments: list[Assignment], command: Command) -> State:
        """All at once. Where two modules set one global variable, the later wins, as in PRISM."""
        row, width = [*state, *state], self.width
        for variable, value in assignments:
            name, _, low, high, _ = self.model.variables[variable.value]
            row[width + variable.value] = new = value.function(row)
            if not low <= new <= high:
                cause = f"{command.action} takes a variable out of its range: {name} leaves [{low}..{high}]"
                raise command.place.error(cause)
        return tuple(row[width:])

    def _candidates(self, state: State) -> list[Command]:
        """The commands, in order, less those whose guard starts with an ``x = 3`` that is false here."""
        numbers: list[int] = []
        for slots, by_values in self._by_pins.items():
            numbers += by_values.get(tuple([state[slot] for slot in slots]), ())
        return [self.model.commands[number] for number in sorted(numbers)]

    @cached_property
    def _by_pins(self) -> dict[tuple[int, ...], dict[tuple[int, ...], list[int]]]:
        filed: dict[tuple[int, ...], dict[tuple[int, ...], list[int]]] = {}
        for number, command in enumerate(self.model.commands):
            pins, _ = leading_pins(command.guard)
            slots = tuple(sorted(pins))
            filed.setdefault(slots, {}).setdefault(tuple(map(pins.__getitem__, slots)), []).append(number)
        return filed


def valuation(names: Iterable[str], values: Iterable[object]) -> str:
    return f"({','.join(f'{name}={str(value).lower()}' for name, value in zip(names, values))})"


def _added_up(outcomes: Iterable[tuple[State, Fraction]]) -> dict[State, Fraction]:
    mass: dict[State, Fraction] = {}
    for state, probability in outcomes:
        mass[state] = mass[state] + probability if state in mass else probability
    return mass


def _in_order_of_need(assignments: list[Assignment], width: int) -> list[Assignment]:
    """An assignment that reads ``x'`` comes after the one that sets ``x``."""
    waiting: dict[int, Assignment] = {}
    for assignment in assignments:
        if waiting.setdefault(assignment.variable.value, assignment) is not assignment:
            raise assignment.value.place.error("two modules set this variable, in a move that reads a prime")
    ordered: list[Assignment] = []
    while waiting:
        unset = sum(1 << width + slot for slot in waiting)
        ready = [slot for slot, assignment in waiting.items() if not assignment.value.reads & unset]
        if not ready:
            raise next(iter(waiting.values())).value.place.error("these new values depend on each other")
        ordered += map(waiting.pop, ready)
    return ordered
