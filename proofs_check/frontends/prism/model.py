"""Turn a parsed program into a model: set its constants, expand its renamed modules, and resolve its names.

Every rule of the language that does not depend on a state is checked here.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from proofs_check.errors import quote, unknown
from proofs_check.frontends.prism import model_syntax as syntax
from proofs_check.frontends.prism.expression_syntax import FUNCTIONS, LARGEST_INTEGER
from proofs_check.frontends.prism.expressions import Expression
from proofs_check.frontends.prism.model_syntax import Assignment, Branch, Reward, Rewards
from proofs_check.frontends.prism.scope import Scalar, Scope
from proofs_check.frontends.prism.tokens import Place

UNBOUNDED = 2**63  # a variable declared as int, without a range, stays below this in absolute value


class Variable(NamedTuple):
    """A state variable, with its range (both ends included) and its initial value."""

    name: str
    type: str
    low: int
    high: int
    initial: int


class Command(NamedTuple):
    """A guarded command, with its names resolved."""

    action: str  # "[send]", or "[] in host" if it has none
    module: int  # an index into the model's modules
    guard: Expression
    branches: list[Branch]
    place: Place


class Action(NamedTuple):
    """The facts about an action that decide when it is enabled and who chooses it."""

    modules: int  # how many modules synchronize on it
    owner: int | None  # an index into the players


class _ModuleScope(Scope):
    """The scope of one module, which applies that module's renaming, if any.

    Formulas are expanded first, so the renaming reaches into them.
    """

    def __init__(self, outer: Scope, renaming: Mapping[str, str], formulas: Mapping[str, syntax.Definition]):
        super().__init__(formulas, {}, {})
        self.outer, self.renaming = outer, renaming

    def renamed(self, name: str) -> str:
        """Return what the renaming makes of a name. Most names are unchanged."""
        return self.renaming.get(name, name)

    def look_up(self, name: Expression) -> Expression:
        """Resolve a formula within this scope, and any other name, once renamed, in the model's scope."""
        if name.value in self.definitions:
            return super().look_up(name)
        unprimed = name.value.removesuffix("'")
        if self.renamed(unprimed) in self.definitions:
            raise name.place.error(
                f"{unprimed} is renamed to a formula, but formulas are expanded before that"
            )
        outside = Expression("name", (), name.place, self.renamed(unprimed) + name.value[len(unprimed) :])
        return self.meanings.setdefault(name.value, self.outer.resolve(outside))

    def function_named(self, call: Expression) -> str:
        """Return the built-in function that a call refers to after renaming, which may swap ``min`` and
        ``max``.
        """
        if self.renamed(call.value) not in FUNCTIONS:
            raise call.place.error(unknown("function", self.renamed(call.value), FUNCTIONS))
        return self.renamed(call.value)


class Model:
    """A resolved and checked model in the PRISM language.

    A state is a tuple of ``width`` values: those of the global variables, and then each module's. In an
    update, ``x'`` reads the slot that lies ``width`` after that of ``x``.
    """

    def __init__(self, program: syntax.Program, constants: Mapping[str, Scalar]) -> None:
        self.kind = program.kind or "mdp"
        self.scope = Scope({found.name: found for found in program.definitions}, constants, {})
        modules = self._expand_modules(program)
        # For each variable: its module (None if it is global), its declaration, and its scope.
        declared = [(None, found, self.scope) for found in program.globals] + [
            (number, found._replace(name=module_scope.renamed(found.name)), module_scope)
            for number, (module, module_scope) in enumerate(modules)
            for found in module.variables
        ]
        if not modules or not declared:
            raise program.start.error(f"a model needs at least one {'variable' if modules else 'module'}")
        self.width = len(declared)
        self._module_of_variable = [module for module, _, _ in declared]
        self._declare(program, [found for _, found, _ in declared])
        self.variables = [
            _resolve_variable(found, module_scope, program) for _, found, module_scope in declared
        ]
        self.initial = program.initial and self._state_expression(self.scope, program.initial, "bool", "init")
        self.labels = {
            name: self._state_expression(self.scope, found.body, "bool", "a label")
            for name, found in self.scope.definitions.items()
            if found.kind == "label" and found.body
        }
        written = [
            self._resolve_command(command, number, module.name, module_scope)
            for number, (module, module_scope) in enumerate(modules)
            for command in module.commands
        ]
        self.players = [player.name for player in program.players] or (["1"] if self.kind == "mdp" else [])
        self.actions = self._collect_actions(program, written, [module.name for module, _ in modules])
        rank = {action: position for position, action in enumerate(self.actions)}
        self.commands = sorted(written, key=lambda command: rank[command.action])
        _refuse_duplicates((found.name, found.place) for found in program.rewards if found.name)
        self.rewards = list(map(self._resolve_rewards, program.rewards))

    def _expand_modules(self, program: syntax.Program) -> list[tuple[syntax.Module, _ModuleScope]]:
        """Return each module with its scope. A renamed module has its original's text, and a scope that
        renames.
        """
        _refuse_duplicates((module.name, module.place) for module in program.modules)
        formulas = {found.name: found for found in program.definitions if found.kind == "formula"}
        unrenamed = _ModuleScope(self.scope, {}, formulas)
        known = {
            found.name: (found, unrenamed) for found in program.modules if isinstance(found, syntax.Module)
        }
        for copy in (found for found in program.modules if isinstance(found, syntax.RenamedModule)):
            if copy.original not in known:
                raise copy.place.error(unknown("module", copy.original, known))
            original, module_scope = known[copy.original]
            formula = next((name for name in copy.renaming if name in formulas), None)
            if formula:
                raise copy.place.error(f"the formula {formula} cannot be renamed, since it is expanded first")
            for name in (module_scope.renamed(found.name) for found in original.variables):
                if name not in copy.renaming:
                    raise copy.place.error(f"module {copy.name} must rename the variable {name}")
            composed = copy.renaming | {
                old: copy.renaming.get(new, new) for old, new in module_scope.renaming.items()
            }
            known[copy.name] = original._replace(name=copy.name), _ModuleScope(self.scope, composed, formulas)
        return [known[module.name] for module in program.modules]

    def _declare(self, program: syntax.Program, variables: list[syntax.Declaration]) -> None:
        """Give each variable its slots in the scope, and resolve all definitions.

        Raise an error if a name is declared twice or is built in, or if a constant has no value.
        """
        _refuse_duplicates((x.name, x.place) for group in (program.definitions, variables) for x in group)
        for slot, (name, type, _, _, place) in enumerate(variables):
            self.scope.meanings[name] = Expression("slot", (), place, slot, type)
            self.scope.meanings[f"{name}'"] = Expression("slot", (), place, self.width + slot, type)
        reserved = self.scope.definitions.get('"deadlock"')
        if reserved:
            raise reserved.place.error('the label "deadlock" is built in')
        missing = [c for c in program.definitions if c.body is None and c.name not in self.scope.given]
        if missing:
            names = ", ".join(constant.name for constant in missing)
            example = ",".join(f"{constant.name}=…" for constant in missing)
            raise missing[0].place.error(f"undefined constant {names}; give it with --const {example}")
        self.scope.define(self.scope.definitions)

    def _state_expression(self, scope: Scope, node: Expression, type: str, what: str) -> Expression:
        """Resolve an expression of this type that may read the current state, but no primed variable."""
        found = scope.expect(node, type, what)
        if found.reads >> self.width:
            raise node.place.error(f"{what} cannot read a variable with a prime")
        return found

    def _resolve_command(
        self, command: syntax.Command, module: int, name: str, module_scope: _ModuleScope
    ) -> Command:
        """Resolve a command of the module with this index and name, and check the targets of its
        assignments.
        """
        guard = self._state_expression(module_scope, command.guard, "bool", "a guard")
        branches = []
        for probability, assignments in command.branches:
            update: dict[int, Assignment] = {}
            for written, value in assignments:
                target, shown = module_scope.resolve(written), module_scope.renamed(written.value)
                if target.operator != "slot" or self.variables[target.value].name != shown:
                    raise written.place.error(f"{shown} is not a variable")
                if self._module_of_variable[target.value] not in (None, module):
                    raise written.place.error(f"module {name} may not change {shown}, which is another's")
                if target.value in update:
                    raise written.place.error(f"{shown} is set twice in one update")
                update[target.value] = Assignment(
                    target, module_scope.expect(value, target.type, f"the new value of {shown}")
                )
            resolved = self._state_expression(module_scope, probability, "double", "a probability")
            branches.append(Branch(resolved, list(update.values())))
        action = f"[{module_scope.renamed(command.action)}]" if command.action else f"[] in {name}"
        return Command(action, module, guard, branches, command.place)

    def _collect_actions(
        self, program: syntax.Program, commands: list[Command], modules: list[str]
    ) -> dict[str, Action]:
        """Return every action with its number of modules and its owner, after checking the players.

        The order is that of a state's choices: each module's unlabelled commands, then the labelled ones.
        """
        modules_of = {f"[] in {name}": {number} for number, name in enumerate(modules)}
        for command in commands:
            modules_of.setdefault(command.action, set()).add(command.module)
        if (self.kind == "smg") != bool(program.players):
            if program.players:
                raise program.players[0].place.error(f"players belong to an smg, but the type is {self.kind}")
            raise program.start.error("an smg needs at least one 'player … endplayer' block")
        _refuse_duplicates((player.name, player.place) for player in program.players)
        owners = {} if program.players else dict.fromkeys(modules_of, 0)
        for number, player in enumerate(program.players):
            for member, place in player.members:
                action = member if member[0] == "[" else f"[] in {member}"
                if action not in modules_of:
                    raise place.error(f"a player owns {quote(member)}, which is no module or [action] here")
                if action in owners:
                    raise place.error(f"{member} belongs to {self.players[owners[action]]} already")
                owners[action] = number
        return {action: Action(len(members), owners.get(action)) for action, members in modules_of.items()}

    def _resolve_rewards(self, written: Rewards) -> Rewards:
        """Return a reward structure with its expressions resolved, after checking that its actions exist."""
        items = []
        for action, guard, amount in written.items:
            if action and f"[{action}]" not in self.actions:
                labelled = (name for name in self.actions if name[-1] == "]")
                raise guard.place.error(unknown("action", f"[{action}]", labelled))
            condition = self._state_expression(self.scope, guard, "bool", "a reward's guard")
            items.append(
                Reward(action, condition, self._state_expression(self.scope, amount, "double", "a reward"))
            )
        return written._replace(items=items)


def _resolve_variable(declared: syntax.Declaration, scope: Scope, program: syntax.Program) -> Variable:
    """Return the variable that a declaration makes, with its range and initial value evaluated and
    checked.
    """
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
    """Raise an error at the first name that repeats an earlier one."""
    seen = set()
    for name, place in names:
        if name in seen:
            raise place.error(f"the name {name} is declared twice")
        seen.add(name)
