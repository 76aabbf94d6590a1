"""What a model's table means. It is its own text: its states and choices are those that it lists."""

from collections.abc import Sequence
from fractions import Fraction

from proofs_check.certificates.tables import Ints
from proofs_check.errors import InputError
from proofs_check.frontends.explicit.model_tables import ModelTable, RewardTable
from proofs_check.frontends.prism.expressions import Expression, State
from proofs_check.frontends.prism.interpreter import Choice, Step, valuation
from proofs_check.frontends.prism.model import UNBOUNDED, Variable
from proofs_check.frontends.prism.scope import Scope
from proofs_check.frontends.prism.tokens import Place, Text
from proofs_check.reading.distributions import distribution, merged


class Listed:
    """A reward structure."""

    def __init__(self, table: RewardTable, first_choice: Ints) -> None:
        self.name, self.varies, self.table, self._first_choice = table.name, table.varies, table, first_choice

    def in_state(self, state: State) -> Fraction:
        return self.table.amounts[int(self.table.of_states[state[0]])]

    def for_choices(self, state: State, actions: Sequence[str]) -> list[Fraction]:
        start, stop = self._first_choice[state[0] : state[0] + 2]
        return [self.table.amounts[place] for place in self.table.of_choices[start:stop]]


class Tabulated:
    """A state is its number, its variables, and its labels. ``advice`` is for a sum that is not 1."""

    def __init__(self, table: ModelTable, normalize: bool, advice: str) -> None:
        self.table, self.normalize, self._advice = table, normalize, advice
        self.players, self.rationalized, size = table.players, table.rationalized, len(table.owners)
        is_chain = not self.players or (table.names is not None and len(table.actions) == size)
        self.kind = "dtmc" if is_chain else "mdp" if len(self.players) == 1 else "smg"
        labels = {f'"{name}"': ("bool", column) for name, column in table.labels.items()}
        typed = {"#": ("int", range(size)), **table.variables, **labels}
        self.columns = [column for _, column in typed.values()]
        self.variables = [
            Variable(name, own[0], 1 - UNBOUNDED, UNBOUNDED - 1, 0) for name, own in typed.items()
        ]
        self._types = [bool if variable.type == "bool" else int for variable in self.variables]
        self.width, nowhere = len(self.variables), Place(Text("", None), 0)
        meanings = {
            variable.name: Expression("slot", (), nowhere, slot, variable.type)
            for slot, variable in enumerate(self.variables[1:], 1)
        }
        self.scope = Scope({}, {}, meanings)
        self.initial_states = list(map(self.row, table.initial))
        self.rewards = [Listed(own, table.first_choice) for own in table.rewards]

    @property
    def roots(self) -> list[State]:
        return list(map(self.row, self.columns[0]))

    def row(self, number: int) -> State:
        return tuple([type(column[number]) for type, column in zip(self._types, self.columns)])

    def describe(self, state: State) -> str:
        if self.table.names is not None and 0 <= state[0] < len(self.table.names):
            return self.table.names[state[0]]
        return valuation(self.table.variables, state[1:]) if self.table.variables else str(state[0])

    def step(self, state: State) -> Step:
        table, choices, rescaled = self.table, [], 0
        for choice in range(*table.first_choice[state[0] : state[0] + 2]):
            action = table.action_names[table.actions[choice]]
            branches = slice(*table.first_branch[choice : choice + 2])
            try:
                written = [table.probabilities[place] for place in table.probability_indices[branches]]
                shares, was_rescaled = distribution(written, self.normalize, self._advice)
            except InputError as error:
                error.place = f"state {self.describe(state)}{', action ' * bool(action)}{action}"
                raise
            targets, shares = merged(table.targets[branches], shares)
            choices.append(Choice(action, dict(zip(map(self.row, targets), shares))))
            rescaled += was_rescaled
        return Step(int(table.owners[state[0]]), choices, bool(table.deadlocks[state[0]]), rescaled)
