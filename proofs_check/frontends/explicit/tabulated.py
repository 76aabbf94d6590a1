"""Give a model's table the interface of a model in the PRISM language, so that properties apply to both."""

from collections.abc import Sequence
from fractions import Fraction

from proofs_check.errors import InputError
from proofs_check.frontends.explicit.model_tables import ModelTable, RewardTable, default_kind
from proofs_check.frontends.prism.expressions import Expression, State
from proofs_check.frontends.prism.interpreter import Choice, Step, valuation
from proofs_check.frontends.prism.model import UNBOUNDED, Variable
from proofs_check.frontends.prism.scope import Scope
from proofs_check.frontends.prism.tokens import Place, Text
from proofs_check.kernel.numbers import Integers
from proofs_check.reading.distributions import distribution, merge_branches


class TableRewards:
    """A reward structure whose rewards are looked up in a table."""

    def __init__(self, table: RewardTable, first_choice: Integers) -> None:
        self.name, self.varies, self.table = table.name, table.varies, table
        self._first_choice, self._amounts = first_choice, table.of_states.fraction_table()

    def in_state(self, state: State) -> Fraction:
        """Return the reward for being in a state."""
        return self._amounts[int(self.table.of_states.codes[state[0]])]

    def for_choices(self, state: State, actions: Sequence[str]) -> list[Fraction]:
        """Return the reward of each of a state's choices."""
        start, stop = self._first_choice[state[0] : state[0] + 2]
        return [self._amounts[code] for code in self.table.of_choices.codes[start:stop]]


class Tabulated:
    """A model whose states and choices are exactly those that its table lists.

    A state is a tuple of its number, the values of its variables, and the truth of each label.

    Probabilities that do not sum to 1 are rescaled if ``normalize`` is set. Otherwise they are an error,
    whose message ends with ``advice``.
    """

    def __init__(self, table: ModelTable, normalize: bool, advice: str) -> None:
        self.table, self.normalize, self._advice = table, normalize, advice
        self.players, self.rationalized = table.players, table.rationalized
        self.kind = table.kind or default_kind(table)
        typed_columns: dict[str, tuple[str, Integers]] = {
            "#": ("int", range(len(table.owners))),
            **table.variables,
            **{f'"{name}"': ("bool", column) for name, column in table.labels.items()},
        }
        self.columns = [column for _, column in typed_columns.values()]
        self.variables = [
            Variable(name, type, 1 - UNBOUNDED, UNBOUNDED - 1, 0) for name, (type, _) in typed_columns.items()
        ]
        self._types = [bool if variable.type == "bool" else int for variable in self.variables]
        self.width = len(self.variables)
        nowhere = Place(Text("", None), 0)
        meanings = {
            variable.name: Expression("slot", (), nowhere, slot, variable.type)
            for slot, variable in enumerate(self.variables[1:], 1)
        }
        self.scope = Scope({}, {}, meanings)
        self.initial_states = list(map(self.row, table.initial))
        self.rewards = [TableRewards(structure, table.first_choice) for structure in table.rewards]

    @property
    def roots(self) -> list[State]:
        """Return all states, since a table's states count whether or not an initial one reaches them."""
        return list(map(self.row, self.columns[0]))

    def row(self, number: int) -> State:
        """Return the state with this number, as a tuple."""
        return tuple([type(column[number]) for type, column in zip(self._types, self.columns)])

    def describe(self, state: State) -> str:
        """Return a state's name, or else the values of its variables, or else its number."""
        if self.table.names is not None and 0 <= state[0] < len(self.table.names):
            return self.table.names[state[0]]
        return valuation(self.table.variables, state[1:]) if self.table.variables else str(state[0])

    def step(self, state: State) -> Step:
        """Return a state's owner and choices. Raise ``InputError`` if a choice is not a distribution."""
        table, number = self.table, state[0]
        codes, fractions = table.probabilities.codes, table.probabilities.fraction_table()
        choices, rescaled = [], 0
        for choice in range(*table.first_choice[number : number + 2]):
            action = table.action_names[table.actions[choice]]
            branches = slice(*table.first_branch[choice : choice + 2])
            written = [fractions[code] for code in codes[branches]]
            try:
                probabilities, was_rescaled = distribution(written, self.normalize, self._advice)
            except InputError as error:
                error.place = f"state {self.describe(state)}"
                if action:
                    error.place += f", action {action}"
                raise
            targets, probabilities = merge_branches(table.targets[branches], probabilities)
            choices.append(Choice(action, dict(zip(map(self.row, targets), probabilities))))
            rescaled += was_rescaled
        return Step(int(table.owners[number]), choices, bool(table.deadlocks[number]), rescaled)
