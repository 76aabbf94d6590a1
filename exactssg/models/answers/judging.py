"""Put a model's states, and the values found for them, before the judge."""

import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from fractions import Fraction
from itertools import chain
from typing import Any

from flint import fmpq

from exactssg.core.errors import Undecided
from exactssg.core.monitor import Proved, checkpoint
from exactssg.models.answers.solved import Solved
from exactssg.models.building.space import Space
from proofs_check.digits import is_infinite
from proofs_check.language.expressions import State
from proofs_check.language.interpreter import Choice, Step
from proofs_check.language.query import Query
from proofs_check.verdicts.entries import Checker
from proofs_check.verdicts.results import Memory, Refuted, Span

WHOLE_UP_TO = 12_500  # states
SAMPLE_SIZE = 1_000
_BATCH = 500
_REMEMBERED = 100_000  # valuations
Entries = Mapping[Memory, Any]


@contextmanager
def refusals() -> Iterator[None]:
    """When the judge refuses our own evidence, nothing is decided."""
    try:
        yield
    except Refuted as refusal:
        raise Undecided(f"the judge refused the answer: {refusal}", refused=True) from None


def _added_up(counts: Iterable[int], total: int) -> int:
    checked = 0
    for count in counts:
        checked += count
        checkpoint(f"checking the model: {checked:,} of {total:,} states")
    return checked


def _sample(space: Space, games: Sequence[Solved], chance: random.Random) -> Sequence[int]:
    """Some initial states, three quarters from those that tell most, and the rest from anywhere."""
    chosen = set(space.initial[: SAMPLE_SIZE // 10])
    for game in games:
        telling = game.telling_states()
        count = min(len(telling), SAMPLE_SIZE * 3 // 4 // len(games))
        chosen.update(telling[chance.sample(range(len(telling)), count)].tolist())
    while len(chosen) < SAMPLE_SIZE:
        chosen.add(chance.randrange(len(space)))
    return sorted(chosen)


class Verifier:
    """The judge knows states by valuation, and the solver by number. A state's successors get their
    numbers from the built model, so each state is first held to the judge's own derivation.
    """

    def __init__(self, query: Query, space: Space, games: Sequence[Solved]) -> None:
        self._system, self._space, self._games = query.system, space, games
        self._initial = {space.valuations.row(state): state for state in space.initial}
        with refusals():
            if self._initial.keys() != set(self._system.initial_states):
                raise Refuted("the initial states that were built are not the model's")
        self._numbers = dict(self._initial)
        self._passing: tuple[State, int] = (), 0  # the state at which a filter has arrived
        self._nearby: dict[tuple[int, State], Entries] | None = None  # kept while one state is checked
        self._deadlocks = set(map(int, space.deadlocks))
        self.checker = Checker(
            query, self._entries, self._all_states, fmpq, self._forced if games and games[-1].forced else None
        )

    def run(self, whole: bool, seed: int) -> int:
        """How many states the judge derived and accepted."""
        space, games = self._space, self._games
        everywhere = whole or len(space) <= WHOLE_UP_TO or any(game.operator.form == "F0" for game in games)
        states = range(len(space)) if everywhere else _sample(space, games, random.Random(seed))
        batches = [states[start : start + _BATCH] for start in range(0, len(states), _BATCH)]
        with refusals():
            if len(states) <= WHOLE_UP_TO:
                return _added_up(map(self.check, batches), len(states))
            from exactssg.core.processes import cores, in_processes

            with closing(in_processes(self.check, batches, cores())) as counts:
                return _added_up(counts, len(states))

    def check(self, states: Sequence[int]) -> int:
        if len(self._numbers) > max(_REMEMBERED, 2 * len(self._initial)):
            self._numbers = dict(self._initial)
        for number in states:
            state = self.row(number)
            choices = [
                Choice(action, {self.row(target): share for target, share in outcomes.items()})
                for action, outcomes in self._space.choices(number)
            ]
            built = Step(int(self._space.owners[number]), choices, number in self._deadlocks)
            # In strict order, no valuation has two numbers.
            in_order = number == 0 or self._space.valuations.row(number - 1) < state
            if (derived := self._system.step(state)) != built or not in_order:
                raise Refuted("it was not built as the model says", self._system.describe(state))
            self._nearby = {}
            try:
                self.checker.check(state, derived)
            finally:
                self._nearby = None
        return len(states)

    def row(self, number: int) -> State:
        """A state's valuation, by which the checker can then be asked about it."""
        self._numbers[state := self._space.valuations.row(number)] = number
        return state

    def is_narrow(self, precision: Fraction) -> bool:
        """Do the bounds decide all that is to be shown, or enclose it to this precision?"""
        checker = self.checker
        with suppress(Refuted):
            shown = chain(map(checker.bounds_in, self._initial), (bounds for _, bounds in checker.listing()))
            return all(
                a == b or not (isinstance(a, bool) or is_infinite(b) or is_infinite(a) or b - a > precision)
                for a, b in shown
            )
        return False

    def proved(self) -> Proved | None:
        """The bounds on a number, as they stand."""
        with suppress(Refuted):
            if not self.checker.query.filters and isinstance(span := self.checker.result(), Span):
                return Proved("for the game as built, the answer", span.lower, span.upper)
        return None

    def learn(self, states: Iterable[int]) -> None:
        """Let the checker be asked about these states and their successors."""
        space = self._space
        for state in set(states):
            start, stop = space.first_branch[space.first_choice[state : state + 2]]
            for number in (state, *space.targets[start:stop].tolist()):
                self.row(number)

    def _forced(self, state: State, memory: Memory) -> int | None:
        return self._games[-1].forced_at(self._numbers[state], memory)

    def _all_states(self) -> Iterator[State]:
        for number in range(len(self._space)):
            if not number & 0xFFF:
                checkpoint(f"filtering: {number:,} of {len(self._space):,} states")
            state = self._space.valuations.row(number)
            outer, self._passing = self._passing, (state, number)
            yield state
            self._passing = outer

    def _entries(self, operator: int, state: State) -> Entries:
        """With a step bound of k, a state has k entries, and the check of each asks for its successors'."""
        nearby = {} if self._nearby is None else self._nearby
        if (operator, state) not in nearby:
            number = self._passing[1] if state is self._passing[0] else self._numbers[state]
            nearby[operator, state] = self._games[operator].entries(number)
        return nearby[operator, state]
