"""A model that another tool has built and exported, whatever the file's format."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from operator import mul

from exactssg.core.errors import InputError
from exactssg.core.validation import merged
from exactssg.models.building.rationalizing import simplest_readings
from exactssg.models.building.space import Outcomes, Space, space_of
from proofs_check.errors import located
from proofs_check.language.expressions import Expression, State
from proofs_check.language.interpreter import Choice, Step, valuation
from proofs_check.language.scope import Scope
from proofs_check.language.tokens import Place, Text
from proofs_check.reading.distributions import distribution
from proofs_check.reading.rationals import parse_rational

NOBODY = -1

WrittenChoice = tuple[str, list[tuple[int, object]]]  # an action, and each branch's target and probability


@dataclass
class WrittenRewards:
    """What is left out is 0."""

    name: str | None
    states: dict[int, object] = field(default_factory=dict)
    branches: dict[tuple[int, int, int], object] = field(default_factory=dict)  # by state, choice and branch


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


@dataclass
class Export:
    """As a reader finds it."""

    states: Sequence[Sequence[WrittenChoice]]
    players: list[str]  # an MDP has one, and a Markov chain none
    owners: Sequence[int]  # NOBODY only where there is one choice
    initial: list[int]
    labels: Mapping[str, Collection[int]]  # the states that carry each
    variables: Mapping[str, Sequence[int]]  # a column for each
    rewards: Sequence[WrittenRewards] = ()


class Exported:
    """What the judge can see of an export. A state is its number, its variables, and its labels."""

    def __init__(self, export: Export, normalize: bool, rationalize: bool) -> None:
        if not export.initial:
            raise InputError("no state is initial")
        self.players, self.names = export.players, list(export.variables)
        self.kind = ("dtmc", "mdp", "smg")[min(len(self.players), 2)]
        numbers = range(len(export.states))
        labels = {name: set(states) for name, states in export.labels.items()}
        self._deadlocks = labels.pop("deadlock", set()) | {s for s in numbers if not export.states[s]}
        labels.pop("init", None)
        columns = dict(export.variables) | {
            f'"{n}"': [s in own for s in numbers] for n, own in labels.items()
        }
        self._rows = list(zip(numbers, *columns.values()))
        self.width, nowhere = 1 + len(columns), Place(Text("", None), 0)
        meanings = {
            name: Expression("slot", (), nowhere, slot, _type_of(name, column))
            for slot, (name, column) in enumerate(columns.items(), 1)
        }
        self.scope = Scope({}, {}, meanings)
        self.initial_states = [self._rows[state] for state in export.initial]
        self.space = self._space(export, normalize, rationalize)

    def describe(self, state: State) -> str:
        return valuation(self.names, state[1:]) if self.names else str(state[0])

    def step(self, state: State) -> Step:
        choices = [
            Choice(action, {self._rows[target]: share for target, share in outcomes.items()})
            for action, outcomes in self.space.choices(state[0])
        ]
        return Step(int(self.space.owners[state[0]]), choices, state[0] in self._deadlocks)

    def _space(self, export: Export, normalize: bool, rationalize: bool) -> Space:
        """As in PRISM, a state with no choice gets a self-loop."""
        written = [share for own in export.states for _, to in own for _, share in to] if rationalize else []
        amounts = [x for own in export.rewards for part in (own.states, own.branches) for x in part.values()]
        simpler, rescaled = simplest_readings({*written, *amounts} if rationalize else ()), 0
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

        def choices(state: int) -> list[tuple[str, Outcomes]]:
            nonlocal rescaled
            if len(export.states[state]) > 1 and not 0 <= export.owners[state] < len(self.players):
                raise InputError("it has several choices, but no player owns it", f"state {state}")
            found: list[tuple[str, Outcomes]] = []
            for action, branches in export.states[state] or [("", [(state, 1)])]:
                targets = [target for target, _ in branches]
                if not all(0 <= target < len(self._rows) for target in targets):
                    raise InputError(f"a transition leaves the {len(self._rows)} states", f"state {state}")
                try:
                    shares, was_rescaled = read(tuple(share for _, share in branches))
                except InputError:
                    place = f"state {self.describe(self._rows[state])}{', action ' * bool(action)}{action}"
                    with located(place=place):
                        raise
                rescaled += was_rescaled
                for structure in self.rewards:
                    structure.add_choice(state, shares)
                found.append((action, dict(zip(*merged(targets, shares)))))
            return found

        owners = [max(owner, 0) for owner in export.owners]
        all_choices = map(choices, range(len(self._rows)))
        space = space_of(self._rows, export.initial, sorted(self._deadlocks), owners, all_choices)
        space.rescaled, space.rationalized = rescaled, sum(share in simpler for share in (*written, *amounts))
        return space


def _type_of(name: str, column: Sequence[object]) -> str:
    types = set(map(type, column))
    if types not in ({bool}, {int}):
        raise InputError(
            f"the variable {name} must be an integer in every state, or a boolean in every state"
        )
    return "bool" if types == {bool} else "int"
