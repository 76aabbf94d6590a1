"""Define what a model does in one state: who chooses, and among which distributions over successors.

This is the reference semantics of a model. The vectorized code in ``state_space`` must agree with it. A
*move* is a tuple of commands that fire together: one from each module that has their action.
"""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import groupby, product
from math import prod
from typing import NamedTuple

from proofs_check.errors import InputError
from proofs_check.frontends.prism.arithmetic import rational
from proofs_check.frontends.prism.expressions import State, leading_equalities
from proofs_check.frontends.prism.initial_states import initial_states
from proofs_check.frontends.prism.model import Command, Model
from proofs_check.frontends.prism.model_syntax import Assignment
from proofs_check.frontends.prism.reals import Undefined
from proofs_check.frontends.prism.reward_structures import ModelRewards
from proofs_check.reading.distributions import distribution


class Choice(NamedTuple):
    """An action and the distribution over successors that it gives."""

    action: str
    outcomes: Mapping[State, Fraction]  # positive probabilities that sum to 1


class Step(NamedTuple):
    """The choices of one state, and who makes them. A deadlock has a single choice, a self-loop."""

    owner: int  # the player who chooses; it is the first player where nobody has a choice
    choices: list[Choice]
    deadlock: bool
    rescaled: int = 0  # how many of its moves had probabilities that did not sum to 1


class Interpreter:
    """Computes a model's choices, one state at a time.

    Probabilities of a command that do not sum to 1 are an error, unless ``normalize`` asks to rescale them.
    """

    def __init__(self, model: Model, normalize: bool = False) -> None:
        self.model = model
        self.normalize = normalize
        self.kind = model.kind
        self.players = model.players
        self.scope = model.scope
        self.width = model.width
        self.variables = model.variables
        self.rationalized = 0
        # The results of ``probabilities`` that do not depend on the state, by the id of the command.
        self._constant_probabilities: dict[int, tuple[tuple[Fraction, ...], bool]] = {}

    @cached_property
    def initial_states(self) -> list[State]:
        return initial_states(self.model)

    @property
    def roots(self) -> list[State]:
        """Return the states from which exploration starts, which are the initial states."""
        return self.initial_states

    @cached_property
    def rewards(self) -> list[ModelRewards]:
        """Return the model's reward structures."""
        return [
            ModelRewards(found, self.moves if self.kind == "dtmc" else None) for found in self.model.rewards
        ]

    def __reduce__(self) -> tuple[object, ...]:
        return Interpreter, (self.model, self.normalize)  # a copy's commands have other ids

    def describe(self, state: State) -> str:
        """Return a state as it is shown in messages, such as ``(x=1,b=true)``."""
        return valuation((variable.name for variable in self.model.variables), state)

    def step(self, state: State) -> Step:
        """Return a state's owner and choices. Any error in evaluating them is raised with the
        state's name.
        """
        try:
            for label in self.model.labels.values():
                label.function(state)  # as in PRISM, each must have a value
            return self._step(state)
        except InputError as error:
            error.cause = f"state {self.describe(state)}: {error.cause}"
            raise

    def _step(self, state: State) -> Step:
        """Return a state's owner and choices, made from its moves according to the model's type."""
        moves = self.moves(state)
        if not moves:
            return Step(0, [Choice("", {state: Fraction(1)})], True)
        choices = [Choice(move[0].action, self.outcomes(move, state)) for move in moves]
        rescaled = self.normalize and sum(
            any(self.probabilities(c, state)[1] for c in move) for move in moves
        )
        if self.kind == "dtmc":  # the one choice picks among the moves uniformly
            mixed = ((y, p / len(choices)) for choice in choices for y, p in choice.outcomes.items())
            return Step(0, [Choice("", _merge_outcomes(mixed))], False, rescaled)
        distinct: dict[object, Choice] = {}
        # Moves with equal distributions make one choice if they have the same label, or both have none.
        for choice in choices:
            distinct.setdefault((choice.action.partition(" ")[0], frozenset(choice.outcomes.items())), choice)
        return Step(self._owner(moves), list(distinct.values()), False, rescaled)

    def moves(self, state: State) -> list[tuple[Command, ...]]:
        """Return the moves that are enabled in a state.

        A move takes one enabled command from each module that has its action.
        """
        enabled = [command for command in self._candidates(state) if command.guard.function(state)]
        moves: list[tuple[Command, ...]] = []
        for action, commands in groupby(enabled, lambda command: command.action):
            by_module = [list(group) for _, group in groupby(commands, lambda command: command.module)]
            if len(by_module) == self.model.actions[action].modules:
                moves += (move[::-1] for move in product(*by_module[::-1]))  # the first varies fastest
        return moves

    def _owner(self, moves: Sequence[tuple[Command, ...]]) -> int:
        """Return the player who chooses among a state's moves.

        Raise an error if they belong to two players, or if there are several and no player owns any.
        """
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
        """Return the probabilities of a command's branches in a state, and whether they were rescaled."""
        if id(command) in self._constant_probabilities:
            return self._constant_probabilities[id(command)]
        values = [branch.probability.function(state) for branch in command.branches]
        try:
            found = distribution([Fraction(rational(p, "a probability")) for p in values], self.normalize)
        except (InputError, Undefined) as fault:
            raise command.place.error(str(fault)) from None
        if not any(branch.probability.reads for branch in command.branches):
            self._constant_probabilities[id(command)] = found
        return found

    def outcomes(self, move: tuple[Command, ...], state: State) -> dict[State, Fraction]:
        """Return the distribution over a move's successors. Each command draws a branch independently."""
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
                assignments = _in_dependency_order(assignments, self.width)
            successor = self._successor(state, assignments, move[0])
            probability = prod((p for p, _ in drawn[1:]), start=drawn[0][0])
            outcomes.append((successor, probability))
        return _merge_outcomes(outcomes)

    def _successor(self, state: State, assignments: list[Assignment], command: Command) -> State:
        """Return the state that results from making these assignments simultaneously.

        Where two modules set one global variable, the later wins, as in PRISM. A value out of range is an
        error, which points at ``command``.
        """
        row, width = [*state, *state], self.width
        for variable, value in assignments:
            name, _, low, high, _ = self.model.variables[variable.value]
            row[width + variable.value] = new = value.function(row)
            if not low <= new <= high:
                cause = f"{command.action} takes a variable out of its range: {name} leaves [{low}..{high}]"
                raise command.place.error(cause)
        return tuple(row[width:])

    def _candidates(self, state: State) -> list[Command]:
        """Return the commands that may be enabled in a state, in order.

        It leaves out those whose guard starts with a test such as ``x = 3`` that is false here.
        """
        numbers: list[int] = []
        for slots, by_values in self._command_index.items():
            numbers += by_values.get(tuple([state[slot] for slot in slots]), ())
        return [self.model.commands[number] for number in sorted(numbers)]

    @cached_property
    def _command_index(self) -> dict[tuple[int, ...], dict[tuple[int, ...], list[int]]]:
        """Return the commands' numbers, indexed by the slots and then the values that their guards test
        first.
        """
        index: dict[tuple[int, ...], dict[tuple[int, ...], list[int]]] = {}
        for number, command in enumerate(self.model.commands):
            required, _ = leading_equalities(command.guard)
            slots = tuple(sorted(required))
            index.setdefault(slots, {}).setdefault(tuple(map(required.__getitem__, slots)), []).append(number)
        return index


def valuation(names: Iterable[str], values: Iterable[object]) -> str:
    """Return variables and their values as text, such as ``(x=1,b=true)``."""
    return f"({','.join(f'{name}={str(value).lower()}' for name, value in zip(names, values))})"


def _merge_outcomes(outcomes: Iterable[tuple[State, Fraction]]) -> dict[State, Fraction]:
    """Return the distribution in which the probabilities of equal successors are added up."""
    mass: dict[State, Fraction] = {}
    for state, probability in outcomes:
        mass[state] = mass[state] + probability if state in mass else probability
    return mass


def _in_dependency_order(assignments: list[Assignment], width: int) -> list[Assignment]:
    """Return the assignments ordered so that one that reads ``x'`` comes after the one that sets ``x``.

    Raise an error if they depend on each other in a cycle, or if two of them set the same variable.
    """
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
