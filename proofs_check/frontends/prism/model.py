"""A model with its constants given, its modules renamed, and every rule checked that needs no state."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from proofs_check.errors import quote, unknown
from proofs_check.frontends.prism import model_syntax as syntax
from proofs_check.frontends.prism.expression_syntax import FUNCTIONS, LARGEST_INTEGER
from proofs_check.frontends.prism.expressions import Expression
from proofs_check.frontends.prism.model_syntax import Assignment, Branch, Reward, Rewards
from proofs_check.frontends.prism.scope import Scalar, Scope
from proofs_check.frontends.prism.tokens import Place

UNBOUNDED = 2**63  # a variable of type int stays below this in size


class Variable(NamedTuple):
    name: str
    type: str
    low: int
    high: int
    initial: int


class Command(NamedTuple):
    action: str  # "[send]", or "[] in host" if it has none
    module: int
    guard: Expression
    branches: list[Branch]
    place: Place


class Action(NamedTuple):
    modules: int  # how many take part in it
    owner: int | None


class _Renamed(Scope):
    """A module's view of the names. Formulas are expanded first, so the renaming reaches into them."""

    def __init__(self, outer: Scope, renaming: Mapping[str, str], formulas: Mapping[str, syntax.Definition]):
        super().__init__(formulas, {}, {})
        self.outer, self.renaming = outer, renaming

    def renamed(self, name: str) -> str:
        return self.renaming.get(name, name)

    def look_up(self, name: Expression) -> Expression:
        if name.value in self.definitions:
            return super().look_up(name)
        bare = name.value.removesuffix("'")
        if self.renamed(bare) in self.definitions:
            raise name.place.error(f"{bare} is renamed to a formula, but formulas are expanded before that")
        outside = Expression("name", (), name.place, self.renamed(bare) + name.value[len(bare) :])
        return self.meanings.setdefault(name.value, self.outer.resolve(outside))

    def function_named(self, call: Expression) -> str:
        if self.renamed(call.value) not in FUNCTIONS:
            raise call.place.error(unknown("function", self.renamed(call.value), FUNCTIONS))
        return self.renamed(call.value)


class Model:
    """A state is a tuple of the variables: the global ones, then each module's.

    In an update, ``x'`` reads the slot that lies a state's width after that of ``x``.
    """

    def __init__(self, program: syntax.Program, constants: Mapping[str, Scalar]) -> None:
        self.kind = program.kind or "mdp"
        self.scope = Scope({found.name: found for found in program.definitions}, constants, {})
        modules = self._modules(program)
        declared = [(None, found, self.scope) for found in program.globals] + [
            (number, found._replace(name=view.renamed(found.name)), view)
            for number, (module, view) in enumerate(modules)
            for found in module.variables
        ]
        if not modules or not declared:
            raise program.start.error(f"a model needs at least one {'variable' if modules else 'module'}")
        self.width, self._homes = len(declared), [home for home, _, _ in declared]
        self._declare(program, [found for _, found, _ in declared])
        self.variables = [_variable(found, view, program) for _, found, view in declared]
        self.initial = program.initial and self._of_the_state(self.scope, program.initial, "bool", "init")
        self.labels = {
            name: self._of_the_state(self.scope, found.body, "bool", "a label")
            for name, found in self.scope.definitions.items()
            if found.kind == "label" and found.body
        }
        written = [
            self._command(command, number, module.name, view)
            for number, (module, view) in enumerate(modules)
            for command in module.commands
        ]
        self.players = [player.name for player in program.players] or (["1"] if self.kind == "mdp" else [])
        self.actions = self._actions(program, written, [module.name for module, _ in modules])
        rank = {action: position for position, action in enumerate(self.actions)}
        self.commands = sorted(written, key=lambda command: rank[command.action])
        _refuse_duplicates((found.name, found.place) for found in program.rewards if found.name)
        self.rewards = list(map(self._rewards, program.rewards))

    def _modules(self, program: syntax.Program) -> list[tuple[syntax.Module, _Renamed]]:
        _refuse_duplicates((module.name, module.place) for module in program.modules)
        formulas = {found.name: found for found in program.definitions if found.kind == "formula"}
        plain = _Renamed(self.scope, {}, formulas)
        known = {found.name: (found, plain) for found in program.modules if isinstance(found, syntax.Module)}
        for copy in (found for found in program.modules if isinstance(found, syntax.Copy)):
            if copy.original not in known:
                raise copy.place.error(unknown("module", copy.original, known))
            original, view = known[copy.original]
            if formula := next((name for name in copy.renaming if name in formulas), None):
                raise copy.place.error(f"the formula {formula} cannot be renamed, since it is expanded first")
            for name in (view.renamed(found.name) for found in original.variables):
                if name not in copy.renaming:
                    raise copy.place.error(f"module {copy.name} must rename the variable {name}")
            both = copy.renaming | {old: copy.renaming.get(new, new) for old, new in view.renaming.items()}
            known[copy.name] = original._replace(name=copy.name), _Renamed(self.scope, both, formulas)
        return [known[module.name] for module in program.modules]

    def _declare(self, program: syntax.Program, variables: list[syntax.Declaration]) -> None:
        _refuse_duplicates((x.name, x.place) for group in (program.definitions, variables) for x in group)
        for slot, (name, type, _, _, place) in enumerate(variables):
            self.scope.meanings[name] = Expression("slot", (), place, slot, type)
            self.scope.meanings[f"{name}'"] = Expression("slot", (), place, self.width + slot, type)
        if reserved := self.scope.definitions.get('"deadlock"'):
            raise reserved.place.error('the label "deadlock" is built in')
        if missing := [c for c in program.definitions if c.body is None and c.name not in self.scope.given]:
            names, example = ", ".join(c.name for c in missing), ",".join(f"{c.name}=…" for c in missing)
            raise missing[0].place.error(f"undefined constant {names}; give it with --const {example}")
        self.scope.define(self.scope.definitions)

    def _of_the_state(self, scope: Scope, node: Expression, type: str, what: str) -> Expression:
        found = scope.expect(node, type, what)
        if found.reads >> self.width:
            raise node.place.error(f"{what} cannot read a variable with a prime")
        return found

    def _command(self, command: syntax.Command, module: int, name: str, view: _Renamed) -> Command:
        guard = self._of_the_state(view, command.guard, "bool", "a guard")
        branches = []
        for probability, assignments in command.branches:
            update: dict[int, Assignment] = {}
            for written, value in assignments:
                target, shown = view.resolve(written), view.renamed(written.value)
                if target.operator != "slot" or self.variables[target.value].name != shown:
                    raise written.place.error(f"{shown} is not a variable")
                if self._homes[target.value] not in (None, module):
                    raise written.place.error(f"module {name} may not change {shown}, which is another's")
                if target.value in update:
                    raise written.place.error(f"{shown} is set twice in one update")
                update[target.value] = Assignment(
                    target, view.expect(value, target.type, f"the new value of {shown}")
                )
            chance = self._of_the_state(view, probability, "double", "a probability")
            branches.append(Branch(chance, list(update.values())))
        action = f"[{view.renamed(command.action)}]" if command.action else f"[] in {name}"
        return Command(action, module, guard, branches, command.place)

    def _actions(
        self, program: syntax.Program, commands: list[Command], modules: list[str]
    ) -> dict[str, Action]:
        """In the order of a state's choices: each module's unlabelled commands, then the labelled ones."""
        parties = {f"[] in {name}": {number} for number, name in enumerate(modules)}
        for command in commands:
            parties.setdefault(command.action, set()).add(command.module)
        if (self.kind == "smg") != bool(program.players):
            if program.players:
                raise program.players[0].place.error(f"players belong to an smg, but the type is {self.kind}")
            raise program.start.error("an smg needs at least one 'player … endplayer' block")
        _refuse_duplicates((player.name, player.place) for player in program.players)
        owners = {} if program.players else dict.fromkeys(parties, 0)
        for number, player in enumerate(program.players):
            for member, place in player.members:
                action = member if member[0] == "[" else f"[] in {member}"
                if action not in parties:
                    raise place.error(f"a player owns {quote(member)}, which is no module or [action] here")
                if action in owners:
                    raise place.error(f"{member} belongs to {self.players[owners[action]]} already")
                owners[action] = number
        return {action: Action(len(members), owners.get(action)) for action, members in parties.items()}

    def _rewards(self, written: Rewards) -> Rewards:
        items = []
        for action, guard, amount in written.items:
            if action and f"[{action}]" not in self.actions:
                labelled = (name for name in self.actions if name[-1] == "]")
                raise guard.place.error(unknown("action", f"[{action}]", labelled))
            condition = self._of_the_state(self.scope, guard, "bool", "a reward's guard")
            items.append(
                Reward(action, condition, self._of_the_state(self.scope, amount, "double", "a reward"))
            )
        return written._replace(items=items)


def _variable(declared: syntax.Declaration, scope: Scope, program: syntax.Program) -> Variable:
    name, type, bounds, initial, place = declared
    low, high, start = (False, True, False) if type == "bool" else (1 - UNBOUNDED, UNBOUNDED - 1, 0)
    if bounds:
        low, high = (int(scope.constant(end, "int", f"a bound of {name}")) for end in bounds)
        if not 0 < high - low < LARGEST_INTEGER or low < -LARGEST_INTEGER - 1 or high > LARGEST_INTEGER:
            raise place.error(f"the range of {name} must hold at least two values, and fit in 32 bits")
        start = low
    if program.initial and (initial or (type == "int" and not bounds)):
        raise place.error(f"with init…endinit, {name} {'takes no init' if initial else 'needs a range'}")
    if initial:
        value = scope.constant(initial, type, f"the initial value of {name}")
        start = bool(value) if type == "bool" else int(value)
        if not low <= start <= high:
            raise initial.place.error(f"the initial value of {name} is outside [{low}..{high}]")
    return Variable(name, type, low, high, start)


def _refuse_duplicates(names: Iterable[tuple[str, Place]]) -> None:
    seen = set()
    for name, place in names:
        if name in seen:
            raise place.error(f"the name {name} is declared twice")
        seen.add(name)
