"""What an export means. It is its own text: its states and choices are those that the file lists."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from operator import mul

from proofs_check.errors import InputError, located
from proofs_check.language.expressions import Expression, State
from proofs_check.language.interpreter import Choice, Step, valuation
from proofs_check.language.model import UNBOUNDED, Variable
from proofs_check.language.scope import Scope
from proofs_check.language.tokens import Place, Text
from proofs_check.reading.distributions import distribution, merged
from proofs_check.reading.exports import Export, WrittenRewards
from proofs_check.reading.rationalizing import simplest_readings
from proofs_check.reading.rationals import parse_rational

_Choice = tuple[str, tuple[int, ...], tuple[Fraction, ...], bool]  # the last tells if it was rescaled


class _Rewards:
    def __init__(self, written: WrittenRewards, read: Callable[[object], Fraction]) -> None:
        self.name, self.varies, self._written, self._read = written.name, False, written, read
        self._choices: dict[int, list[Fraction]] = {}

    def add_choice(self, state: int, shares: Sequence[Fraction]) -> None:
        own = self._choices.setdefault(state, [])
        amounts = [
            self._read(self._written.branches.get((state, len(own), b), 0)) for b in range(len(shares))
        ]
        self.varies |= len({amount for amount, share in zip(amounts, shares) if share}) > 1
        own.append(sum(map(mul, amounts, shares), Fraction(0)))

    def in_state(self, state: State) -> Fraction:
        return self._read(self._written.states.get(state[0], 0))

    def for_choices(self, state: State, actions: Sequence[str]) -> list[Fraction]:
        return self._choices[state[0]]


class Exported:
    """A state is its number, its variables, and its labels."""

    def __init__(self, export: Export, normalize: bool, rationalize: bool) -> None:
        if not export.initial:
            raise InputError("no state is initial")
        self.players, self.names = export.players, list(export.variables)
        self.storm_reads_it = export.storm_reads_it
        self.kind = ("dtmc", "mdp", "smg")[min(len(self.players), 2)]
        numbers = range(len(export.states))
        labels = {name: set(states) for name, states in export.labels.items()}
        self._deadlocks = labels.pop("deadlock", set()) | {s for s in numbers if not export.states[s]}
        labels.pop("init", None)
        columns = dict(export.variables) | {
            f'"{n}"': [s in own for s in numbers] for n, own in labels.items()
        }
        self.roots: list[State] = list(zip(numbers, *columns.values()))
        self.variables = [_variable(name, column) for name, column in {"#": numbers, **columns}.items()]
        self.width, nowhere = len(self.variables), Place(Text("", None), 0)
        meanings = {
            variable.name: Expression("slot", (), nowhere, slot, variable.type)
            for slot, variable in enumerate(self.variables[1:], 1)
        }
        self.scope = Scope({}, {}, meanings)
        self.initial_states = [self.roots[state] for state in export.initial]
        self._read(export, normalize, rationalize)

    def describe(self, state: State) -> str:
        return valuation(self.names, state[1:]) if self.names else str(state[0])

    def step(self, state: State) -> Step:
        number = state[0]
        choices = [
            Choice(action, {self.roots[target]: share for target, share in zip(targets, shares)})
            for action, targets, shares, _ in self._choices[number]
        ]
        rescaled = sum(was_rescaled for *_, was_rescaled in self._choices[number])
        return Step(self._owners[number], choices, number in self._deadlocks, rescaled)

    def _read(self, export: Export, normalize: bool, rationalize: bool) -> None:
        """As in PRISM, a state with no choice gets a self-loop."""
        written = [share for own in export.states for _, to in own for _, share in to] if rationalize else []
        amounts = [x for own in export.rewards for part in (own.states, own.branches) for x in part.values()]
        simpler = simplest_readings({*written, *amounts} if rationalize else ())
        self.rationalized = sum(share in simpler for share in (*written, *amounts))
        self.rewards = [
            _Rewards(own, cache(lambda x: simpler.get(x) or parse_rational(x))) for own in export.rewards
        ]

        @cache  # a model has few distinct distributions
        def read(shares: tuple[object, ...]) -> tuple[tuple[Fraction, ...], bool]:
            try:
                return distribution(
                    [simpler.get(share) or parse_rational(share) for share in shares], normalize
                )
            except InputError as error:
                if "--normalize" in error.cause and not rationalize:
                    error.cause += "; --rationalize reads rounded decimals as simple fractions"
                raise

        def choices(state: int) -> list[_Choice]:
            if len(export.states[state]) > 1 and not 0 <= export.owners[state] < len(self.players):
                raise InputError("it has several choices, but no player owns it", f"state {state}")
            found: list[_Choice] = []
            for action, branches in export.states[state] or [("", [(state, 1)])]:
                targets = [target for target, _ in branches]
                if not all(0 <= target < len(self.roots) for target in targets):
                    raise InputError(f"a transition leaves the {len(self.roots)} states", f"state {state}")
                try:
                    shares, was_rescaled = read(tuple(share for _, share in branches))
                except InputError:
                    place = f"state {self.describe(self.roots[state])}{', action ' * bool(action)}{action}"
                    with located(place=place):
                        raise
                for structure in self.rewards:
                    structure.add_choice(state, shares)
                found.append((action, *merged(targets, shares), was_rescaled))
            return found

        self._owners = [max(owner, 0) for owner in export.owners]
        self._choices = list(map(choices, range(len(self.roots))))


def _variable(name: str, column: Sequence[int]) -> Variable:
    types = set(map(type, column))
    if types not in ({bool}, {int}):
        raise InputError(
            f"the variable {name} must be an integer in every state, or a boolean in every state"
        )
    if max(-min(column), max(column)) >= UNBOUNDED:
        raise InputError(f"the variable {name} does not fit in 64 bits")
    return Variable(name, "bool" if types == {bool} else "int", min(column), max(column), column[0])
