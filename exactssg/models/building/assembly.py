"""A model's commands as code for ``kernels.moves``, which describes the records."""

import operator
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

from exactssg.kernels.arrays import longs
from exactssg.kernels.exploration import CHANCE
from exactssg.kernels.machine import Machine
from exactssg.kernels.moves import ARITHMETIC, Mover
from exactssg.models.building.packing import HIGHEST, LOWEST, Layout
from exactssg.models.building.translation import Term, Translator
from proofs_check.errors import InputError
from proofs_check.language.expressions import Expression, State, conjuncts, pin
from proofs_check.language.interpreter import Interpreter
from proofs_check.language.model import Command

_MOST_PINS = 24  # the depth of the tree
_OPERATIONS = {"+": operator.add, "*": operator.mul, "/": operator.truediv}

Pins = dict[int, int]


class Assembly:
    def __init__(self, interpreter: Interpreter) -> None:
        self._interpreter, model = interpreter, interpreter.model
        self.layout = Layout(model.variables)
        self.action_names = [""] * (CHANCE + 1) + list(model.actions)
        self.probabilities = [Fraction(0), Fraction(1)]
        self._numbers = {(0, 1): 0, (1, 1): 1}
        self._translator = translator = Translator(self.layout)
        self._actions = {
            name: translator.append(number, parties, -1 if owner is None else owner, name.startswith("[] "))
            for number, (name, (parties, owner)) in enumerate(model.actions.items(), CHANCE + 1)
        }
        self._tree = self._node(list(map(self._command, model.commands)))
        self._labels = [term.node for term in map(translator.term, model.labels.values()) if term.asks]

    def mover(self) -> Mover:
        fields = longs([number for field in self.layout.fields for number in field])
        machine = Machine(longs(self._translator.code), fields, self.layout.words, self._translator.answer)
        model = self._interpreter.model
        return Mover(
            machine, self._tree, len(model.commands), self._labels, model.kind == "dtmc", self._arithmetic
        )

    def _number(self, probability: Fraction) -> int:
        number = self._numbers.setdefault(probability.as_integer_ratio(), len(self.probabilities))
        if number == len(self.probabilities):
            self.probabilities.append(probability)
        return number

    def _arithmetic(self, key: list[int]) -> int:
        name, left = ARITHMETIC[key[0]], self.probabilities[key[1]]
        return self._number(_OPERATIONS[name](left, key[2] if name == "/" else self.probabilities[key[2]]))

    def _command(self, command: Command) -> tuple[Pins, int]:
        translator = self._translator
        pins, guard = self._split(command.guard)
        rescaled, *shares = self._distribution(command)
        branches = []
        for share, (_, assignments) in zip(shares, command.branches):
            pairs = [x for target, value in assignments for x in (target.value, translator.term(value).node)]
            branches.append(translator.shared(share, len(assignments), *pairs))
        action = self._actions[command.action]
        return pins, translator.append(guard, action, command.module, rescaled, len(branches), *branches)

    def _split(self, guard: Expression) -> tuple[Pins, int]:
        """The tests for the tree, and the rest. No test moves ahead of a part that may fail."""
        pins: Pins = {}
        rest: list[Term] = []
        may_fail = False
        for condition in conjuncts(guard):
            found = None if may_fail or len(pins) == _MOST_PINS else pin(condition)
            if found and found[0] not in pins and LOWEST <= found[1] <= HIGHEST:
                pins[found[0]] = int(found[1])
            else:
                rest.append(self._translator.term(condition))
                may_fail |= rest[-1].asks
        return pins, self._translator.conjunction(rest)

    def _distribution(self, command: Command) -> list[int]:
        """Code for whether it was rescaled, and for each branch's probability."""

        @lru_cache(1)
        def numbers(state: State) -> list[int]:
            probabilities, rescaled = self._interpreter.probabilities(command, state)
            return [rescaled, *map(self._number, probabilities)]

        def part(position: int) -> Callable[[State], int]:
            return lambda state: numbers(state)[position]

        slots = sorted({slot for branch in command.branches for slot in branch.probability.slots()})
        if not slots:
            try:
                return list(map(self._translator.literal, numbers(())))
            except InputError:
                pass  # it counts only if the command is ever taken
        return [self._translator.question(slots, part(i)) for i in range(1 + len(command.branches))]

    def _node(self, commands: list[tuple[Pins, int]]) -> int:
        """Each command goes under the commonest of the variables that it pins."""
        rank = Counter(slot for pins, _ in commands for slot in pins)
        here, below = [], dict[int, dict[int, list[tuple[Pins, int]]]]()
        for pins, command in commands:
            if pins:
                slot = max(pins, key=lambda slot: (rank[slot], slot))
                below.setdefault(slot, {}).setdefault(pins.pop(slot), []).append((pins, command))
            else:
                here.append(command)
        tests = []
        for slot, by_value in below.items():
            pairs = [x for value in sorted(by_value) for x in (value, self._node(by_value[value]))]
            tests.append(self._translator.append(slot, len(by_value), *pairs))
        return self._translator.append(len(here), *here, len(tests), *tests)
