"""A model's commands as code for ``kernels.moves``, which describes the records."""

from collections import Counter
from collections.abc import Callable
from functools import lru_cache

from exactssg.building.translation import HIGHEST, LOWEST, Term, Translator
from exactssg.kernels.arrays import longs
from exactssg.kernels.machine import Machine
from exactssg.kernels.moves import Mover
from proofs_check.errors import InputError
from proofs_check.frontends.prism.expressions import Expression, State, conjuncts, pin
from proofs_check.frontends.prism.interpreter import Interpreter
from proofs_check.frontends.prism.model import Command
from proofs_check.state_space.states import Layout

_MOST_PINS = 24  # the depth of the tree

Pins = dict[int, int]


class Assembly:
    def __init__(self, interpreter: Interpreter) -> None:
        self._interpreter, model = interpreter, interpreter.model
        fitted = [x._replace(low=max(x.low, LOWEST), high=min(x.high, HIGHEST)) for x in model.variables]
        self.layout = Layout(fitted)
        self._translator = Translator(self.layout)
        self._actions = {name: number for number, name in enumerate(model.actions)}
        self._tree = self._node(list(map(self._command, model.commands)))

    def mover(self) -> Mover:
        fields = longs([number for field in self.layout.fields for number in field])
        machine = Machine(longs(self._translator.code), fields, self.layout.words, self._translator.answer)
        return Mover(machine, self._tree, len(self._interpreter.model.commands))

    def _command(self, command: Command) -> tuple[Pins, int]:
        translator, parties = self._translator, self._interpreter.model.actions[command.action].modules
        pins, guard = self._split(command.guard)
        branches = []
        for is_drawn, (_, assignments) in zip(self._support(command), command.branches):
            pairs = [x for target, value in assignments for x in (target.value, translator.term(value).node)]
            branches.append(translator.shared(is_drawn, len(assignments), *pairs))
        action = self._actions[command.action]
        return pins, translator.append(guard, action, command.module, parties, len(branches), *branches)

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

    def _support(self, command: Command) -> list[int]:
        """For each branch, code for whether its probability is positive."""

        @lru_cache(1)
        def drawn(state: State) -> list[int]:
            return [int(bool(share)) for share in self._interpreter.probabilities(command, state)[0]]

        def part(position: int) -> Callable[[State], int]:
            return lambda state: drawn(state)[position]

        slots = sorted({slot for branch in command.branches for slot in branch.probability.slots()})
        if not slots:
            try:
                return list(map(self._translator.literal, drawn(())))
            except InputError:
                pass  # it counts only if the command is ever taken
        return [self._translator.question(slots, part(i)) for i in range(len(command.branches))]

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
