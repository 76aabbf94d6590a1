"""Parse a model in the PRISM language. The result has its parts as written, with no name looked up."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from proofs_check.errors import InputError
from proofs_check.frontends.prism.brackets import without_redundant_parentheses
from proofs_check.frontends.prism.expression_syntax import ExpressionParser, TooDeep
from proofs_check.frontends.prism.expressions import Expression
from proofs_check.frontends.prism.tokens import END, Place, Text, is_name

_KINDS = {"smg": "smg", "mdp": "mdp", "nondeterministic": "mdp", "dtmc": "dtmc", "probabilistic": "dtmc"}
_OUT_OF_SCOPE = {
    "csg": "concurrent games (csg)",
    **dict.fromkeys(("ctmc", "stochastic", "ctmdp"), "continuous-time models"),
    **dict.fromkeys(("pta", "tptg", "popta", "clock", "invariant"), "timed models"),
    **dict.fromkeys(("pomdp", "observable", "observables"), "partially observable models"),
    "stpg": "stpg models",
}


class Definition(NamedTuple):
    """A constant, a formula or a label. A label's name keeps its quotes."""

    name: str
    kind: str  # a constant's type, or formula, label or property
    body: Expression | None  # None for a constant that must be given
    place: Place


def uses_of(
    names: Iterable[str], definitions: Mapping[str, Definition], known: Container[str] = ()
) -> dict[str, list[str]]:
    """Return each definition that these names depend on, with the names that occur in its body.

    This includes the names' own definitions and indirect dependencies. The search stops at ``known`` names.
    """
    uses: dict[str, list[str]] = {}
    pending = list(names)
    for name in pending:  # the list grows while we walk it
        if name in definitions and name not in known and name not in uses:
            body = definitions[name].body
            uses[name] = body.names() if body else []
            pending += uses[name]
    return uses


class Declaration(NamedTuple):
    """A variable's declaration: ``x : [low..high] init value;``."""

    name: str
    type: str
    range: tuple[Expression, Expression] | None
    initial: Expression | None
    place: Place


class Assignment(NamedTuple):
    """One part of an update: ``(x' = value)``."""

    variable: Expression
    value: Expression


class Branch(NamedTuple):
    """One probabilistic branch of a command: ``probability : update``."""

    probability: Expression
    assignments: list[Assignment]


class Command(NamedTuple):
    """A guarded command as written: ``[action] guard -> branches;``."""

    action: str  # empty if it has none
    guard: Expression
    branches: list[Branch]
    place: Place


class Module(NamedTuple):
    """A ``module … endmodule`` block."""

    name: str
    variables: list[Declaration]
    commands: list[Command]
    place: Place


class RenamedModule(NamedTuple):
    """A module that is defined by renaming another: ``module name = original [old=new, …] endmodule``."""

    name: str
    original: str
    renaming: dict[str, str]
    place: Place


class Player(NamedTuple):
    """A ``player … endplayer`` block, which lists the modules and actions that a player controls."""

    name: str
    members: list[tuple[str, Place]]  # each is a module's name, or "[action]"
    place: Place


class Reward(NamedTuple):
    """One item of a reward structure: ``[action] guard : amount;``."""

    action: str | None  # None for a state's reward
    guard: Expression
    amount: Expression


class Rewards(NamedTuple):
    """A reward structure: a ``rewards … endrewards`` block."""

    name: str | None
    items: list[Reward]
    place: Place


@dataclass
class Program:
    """A whole model as written. ``kind`` is its model type, and ``initial`` its ``init … endinit`` block."""

    start: Place
    kind: str | None = None
    definitions: list[Definition] = field(default_factory=list)
    globals: list[Declaration] = field(default_factory=list)
    modules: list[Module | RenamedModule] = field(default_factory=list)
    players: list[Player] = field(default_factory=list)
    rewards: list[Rewards] = field(default_factory=list)
    initial: Expression | None = None


def parse_program(content: str, source: str | None) -> Program:
    """Parse a model's text. If it is nested too deeply, try again without its redundant parentheses."""
    text = Text(content, source)
    try:
        return ModelParser(text).program()
    except TooDeep:
        return ModelParser(without_redundant_parentheses(text)).program()


class DefinitionParser(ExpressionParser):
    """A parser of constants, formulas and labels, which both models and property files may define."""

    def quoted(self) -> str:
        """Consume a name in double quotes, and return it with its quotes."""
        if len(self.token) < 2 or self.token[0] != '"':
            raise self.unexpected("a name in double quotes")
        if not is_name(self.token[1:-1]):
            self.irregular(f"{self.token} is reserved, or not a name")
        return self.take()

    def definition(self) -> Definition:
        """Parse the definition of a constant, a formula or a label, up to but not including its semicolon."""
        kind = self.take()
        if kind == "const":
            kind = self.accept("int", "double", "bool") or "int"
        elif kind in ("prob", "rate"):
            kind = "double"
        place = self.place
        name = self.quoted() if kind == "label" else self.name()
        if self.token != "=" and kind not in ("formula", "label"):
            return Definition(name, kind, None, place)
        self.expect("=")
        return Definition(name, kind, self.expression(), place)


DEFINITION_WORDS = ("const", "prob", "rate", "formula", "label")


class ModelParser(DefinitionParser):
    """A parser of a model's text."""

    def unexpected(self, expected: str) -> InputError:
        """Return a syntax error, or an "unsupported" error if the token belongs to another type of model."""
        if self.token in _OUT_OF_SCOPE:
            return self.place.unsupported(f"{_OUT_OF_SCOPE[self.token]}; only smg, mdp and dtmc are read")
        error = super().unexpected(expected)
        if self.token == END:
            error.cause += "; the file seems cut off"
        return error

    def program(self) -> Program:
        """Parse the whole text as a model."""
        program = Program(self.place)
        while (word := self.token) != END:
            if (word in _KINDS and program.kind) or (word == "init" and program.initial):
                raise self.place.error(f"this is a second {'init block' if word == 'init' else 'model type'}")
            if word in _KINDS:
                program.kind = _KINDS[self.take()]
            elif word in DEFINITION_WORDS:
                program.definitions.append(self.definition())
                self.expect(";")
            elif self.accept("global"):
                program.globals.append(self.declaration())
            elif self.accept("module"):
                program.modules.append(self.renamed_module() if self.peek(1) == "=" else self.module())
            elif self.accept("player"):
                program.players.append(self.player())
            elif self.accept("rewards"):
                program.rewards.append(self.rewards())
            elif self.accept("init"):
                program.initial = self.expression()
                self.expect("endinit")
            elif word == "system":
                raise self.place.unsupported("system…endsystem")
            else:
                raise self.unexpected(
                    "smg, mdp, dtmc, const, formula, label, global, module, player or the like"
                )
        return program

    def declaration(self) -> Declaration:
        """Parse a variable's declaration, including its semicolon."""
        place, name, bounds = self.place, self.name("a variable's name"), None
        self.expect(":")
        type = self.accept("int", "bool")
        if not type:
            if not self.accept("["):
                raise self.unexpected("[low..high], bool or int")
            low = self.expression()
            self.expect("..")
            type, bounds = "int", (low, self.expression())
            self.expect("]")
        initial = self.expression() if self.accept("init") else None
        self.expect(";")
        return Declaration(name, type, bounds, initial, place)

    def module(self) -> Module:
        """Parse a module, from its name to ``endmodule``."""
        place = self.place
        module = Module(self.name("the module's name"), [], [], place)
        while self.peek(1) == ":":
            module.variables.append(self.declaration())
        while self.token == "[":
            module.commands.append(self.command())
        if not self.accept("endmodule"):
            raise self.unexpected(f"{'' if module.commands else 'a variable, '}a command or 'endmodule'")
        return module

    def action(self) -> str:
        """Parse ``[action]`` and return the action's name, which is empty for ``[]``."""
        self.expect("[")
        action = "" if self.token == "]" else self.name("an action")
        if self.token == ",":
            raise self.place.unsupported("a list of actions, which belongs to concurrent games")
        self.expect("]")
        return action

    def command(self) -> Command:
        """Parse a guarded command. An update without a probability gets probability 1."""
        command = Command(place=self.place, action=self.action(), guard=self.expression(), branches=[])
        self.expect("->")
        if self.token == "true" or (self.token == "(" and self.peek(1).endswith("'") and self.peek(2) == "="):
            command.branches.append(Branch(Expression("literal", (), self.place, 1, "int"), self.update()))
        else:
            while not command.branches or self.accept("+"):
                if self.token == "[":
                    raise self.place.unsupported("intervals of probabilities")
                probability = self.expression()
                self.expect(":")
                command.branches.append(Branch(probability, self.update()))
        self.expect(";")
        return command

    def update(self) -> list[Assignment]:
        """Parse ``(x'=…) & (y'=…)`` to a list of assignments, or ``true`` to an empty one."""
        assignments: list[Assignment] = []
        if self.accept("true"):
            return assignments
        while not assignments or self.accept("&"):
            self.expect("(")
            if not self.token.endswith("'") or not is_name(self.token[:-1]):
                raise self.unexpected("a variable with a prime, as in x'")
            place = self.place
            variable = Expression("name", (), place, self.take()[:-1])
            self.expect("=")
            assignments.append(Assignment(variable, self.expression()))
            self.expect(")")
        return assignments

    def renamed_module(self) -> RenamedModule:
        """Parse a module that is defined by renaming, from its name to ``endmodule``."""
        place, name = self.place, self.name("the module's name")
        self.expect("=")
        module = RenamedModule(name, self.name("the name of a module"), {}, place)
        self.expect("[")
        while not module.renaming or self.accept(","):
            if self.token in module.renaming:
                raise self.place.error(f"{self.token} is renamed twice")
            old = self.accept("min", "max") or self.name()
            self.expect("=")
            module.renaming[old] = self.accept("min", "max") or self.name()
        self.expect("]")
        self.expect("endmodule")
        return module

    def player(self) -> Player:
        """Parse a player, from its name to ``endplayer``."""
        player = Player(place=self.place, name=self.name("the player's name"), members=[])
        while self.accept(",") if player.members else self.token != "endplayer":
            place = self.place
            member = f"[{self.action()}]" if self.token == "[" else self.name("a module or an [action]")
            player.members.append((member, place))
        self.expect("endplayer")
        return player

    def rewards(self) -> Rewards:
        """Parse a reward structure, from its optional name to ``endrewards``."""
        place = self.place
        rewards = Rewards(self.quoted()[1:-1] if self.token[:1] == '"' else None, [], place)
        while not self.accept("endrewards"):
            action = self.action() if self.token == "[" else None
            guard = self.expression()
            self.expect(":")
            rewards.items.append(Reward(action, guard, self.expression()))
            self.expect(";")
        return rewards
