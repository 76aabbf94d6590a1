"""The grammar of properties, and of a file of them. A fault in one property does not hide the others."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from proofs_check.errors import InputError, unknown
from proofs_check.language.expression_syntax import BINARY
from proofs_check.language.expressions import Expression
from proofs_check.language.filters import KINDS, SPELLINGS
from proofs_check.language.model_syntax import DEFINITION_WORDS, Definition, DefinitionParser
from proofs_check.language.paths import TEMPORAL
from proofs_check.language.tokens import END, Place, Text, is_name

REWARD_FORMS = ("Fc", "F0", "C", "I")  # beside those of a path formula
_OPERATORS = ("P", "Pmax", "Pmin", "R", "Rmax", "Rmin")
_COMPARISONS = ("<", "<=", ">", ">=")
_OUT_OF_SCOPE = {
    "S": "steady states (S)",
    "[EA]": "CTL path quantifiers (E, A)",
    "multi|and": "several objectives (multi)",
    "[PR](min|max){2}": "concurrent games and equilibria",
}


class Quantifier(NamedTuple):
    """The value of a ``P`` node, which also stands for R. Its operands are the path, then any threshold, and
    then any number of a reward structure. A ``filter`` node has its kind, and an operand and its states.

    The value of a temporal node is how its steps are bounded: None, a comparison, ``=`` or ``[``.
    Its operands are the formulas, and then the bounds.
    """

    coalition: list[tuple[str, Place]] | None
    can_secure: bool  # <<C>>; else [[C]] or none, which ask for all strategies
    direction: str | None  # max or min
    comparison: str | None
    is_reward: bool
    structure: str | bool  # its name, or whether it is given by number


class Property(NamedTuple):
    text: str
    name: str | None
    body: Expression  # of the operator "error", with that as its value, if it could not be read


class PropertyFile(NamedTuple):
    properties: list[Property]
    definitions: dict[str, Definition]  # constants, formulas, labels and named properties
    statements: dict[str, str]  # how each of those was written


def parse_properties(content: str, source: str | None) -> PropertyFile:
    text, found = Text(content, source), PropertyFile([], {}, {})
    for start, stop in _statements(text):
        parser, definition = PropertyParser(text, start, stop), None
        if parser.token in DEFINITION_WORDS and re.match(r'[\w"]', parser.peek(1)):
            definition = parser.definition()
            parser.expect(END)
        else:
            place, name = parser.place, None
            if parser.token[0] == '"' and parser.peek(1) == ":":
                name, _ = parser.take(), parser.take()
            asked = Property(_written(text, parser.position, stop), name and name[1:-1], parser.whole())
            found.properties.append(asked)
            definition = Definition(name, "property", asked.body, place) if name else None
        if definition:
            if definition.name in found.definitions:
                raise definition.place.error(f"{definition.name} is defined twice")
            found.definitions[definition.name] = definition
            found.statements[definition.name] = _written(text, start, stop)
    return found


def _written(text: Text, start: int, stop: int) -> str:
    """On one line, without comments."""
    return "".join(text.tokens[i] + " " * (not text.touches_next(i)) for i in range(start, stop)).rstrip()


def _statements(text: Text) -> Iterator[tuple[int, int]]:
    """Semicolons are optional. Without one, a statement ends with its line if it can, or at the next P."""
    start, depth, previous = 0, 0, END
    for position, token in enumerate([*text.tokens, ";"]):
        gap = text.content[text.spans[position - 1][1] : text.spans[position][0]]
        continues = previous in (*BINARY, "?", ":", ">>", "!") or token in (*BINARY, "?", ":", "[")
        follows = (
            previous == "]" and text.tokens[position - 2] != "]" and re.fullmatch("<<|[PR](min|max)?", token)
        )
        if token == ";" or (depth <= 0 and (follows or ("\n" in gap and not continues))):
            if start < position:
                yield start, position
            start, depth = position + (token == ";"), 0
        depth += (token in ("(", "[", "{")) - (token in (")", "]", "}"))
        previous = token


class PropertyParser(DefinitionParser):
    _in_path = False

    def irregular(self, cause: str) -> None:
        """Properties may take these liberties."""

    def whole(self) -> Expression:
        place = self.place
        try:
            body = self.expression()
            self.expect(END)
        except InputError as error:
            return Expression("error", (), place, error)
        return body

    def surprise(self, expected: str) -> InputError:
        if self._in_path and self.token in TEMPORAL:
            return self.place.error(f"{self.token} needs brackets here")
        return super().surprise(expected)

    def expression(self) -> Expression:
        left = self.conditional()
        return self.temporal(left) if self._in_path and self.token in ("U", "W", "R") else left

    def temporal(self, *left: Expression) -> Expression:
        place, operator, bounds = self.place, self.take(), []
        self.nest(+1)
        if self.token in ("{", "^"):
            raise self.place.unsupported("reward bounds on a path")
        if relation := self.accept("[", "=", *_COMPARISONS):
            bounds.append(self.conditional())
            if relation == "[":
                self.expect(",")
                bounds.append(self.conditional())
                self.expect("]")
        node = Expression(operator, (*left, self.conditional(), *bounds), place, relation)
        self.nest(-1)
        return node

    def atom(self) -> Expression:
        place, token = self.place, self.token
        if self._in_path and token in ("F", "G", "X"):
            return self.temporal()
        if token == "<<" or (token, self.peek(1)) == ("[", "["):
            return self.coalition()
        if token in _OPERATORS:
            return self.operator(None, can_secure=False)
        if (token, self.peek(1)) == ("filter", "("):
            return self.filter()
        if token[:1] == '"':
            return Expression("name", (), place, self.quoted())
        if token.lower() in ("true", "false"):
            return Expression("literal", (), place, self.take().lower() == "true", "bool")
        self.refuse_out_of_scope()
        if token in TEMPORAL:
            raise self.surprise("an expression")
        return super().atom()

    def refuse_out_of_scope(self) -> None:
        for pattern, feature in _OUT_OF_SCOPE.items():
            if re.fullmatch(pattern, self.token) and (self.token[0].isupper() or self.peek(1) == "("):
                raise self.place.unsupported(feature)

    def coalition(self) -> Expression:
        can_secure = self.take() == "<<" or not self.take()
        members = []
        while self.token == "*" or self.token.isdigit() or is_name(self.token):
            place = self.place
            members.append((self.take(), place))
            self.accept(",")
        if self.token == ":":
            raise self.place.unsupported("concurrent games and equilibria")
        for closing in (">>",) if can_secure else ("]", "]"):
            self.expect(closing)
        brackets = 0
        while self.accept("("):
            brackets += 1
        self.refuse_out_of_scope()
        if self.token not in _OPERATORS:
            raise (
                self.place.unsupported("several objectives")
                if brackets
                else self.surprise("a P or R operator")
            )
        node = self.operator(members, can_secure)
        for _ in range(brackets):
            if not self.accept(")"):
                raise self.place.unsupported("several objectives")
        return node

    def operator(self, coalition: list[tuple[str, Place]] | None, can_secure: bool) -> Expression:
        place, word = self.place, self.take()
        self.nest(+1)
        structure, number = self.structure() if word[0] == "R" and self.accept("{") else (False, [])
        direction = word[1:] or self.accept("max", "min")
        if self.token in ("(", "/", "max", "min") or self.token[3:] in ("max", "min"):
            raise self.place.unsupported("ratios, modifiers and concurrent games")
        if comparison := self.accept(*_COMPARISONS):
            threshold = [self.conditional()]
        else:
            self.expect("=")
            self.expect("?")
            threshold = []
        self.expect("[")
        outer, self._in_path = self._in_path, True
        path = self.reward_form() if word[0] == "R" and self.token in REWARD_FORMS else self.expression()
        quantifier = Quantifier(coalition, can_secure, direction, comparison, word[0] == "R", structure)
        node = Expression("P", (path, *threshold, *number), place, quantifier)
        node = self.old_filter(node) if self.accept("{") else node
        self.expect("]")
        self._in_path = outer
        self.nest(-1)
        return node

    def structure(self) -> tuple[str | bool, list[Expression]]:
        is_named = self.token[:1] == '"'
        name = self.quoted()[1:-1] if is_named else True
        number = [] if is_named or (self.token, self.peek(1)) == ("disc", "=") else [self.conditional()]
        if self.token in (",", "disc"):
            raise self.place.unsupported("discounted rewards")
        self.expect("}")
        return name, number

    def reward_form(self) -> Expression:
        place, form, self._in_path = self.place, self.take(), False
        if form == "C" and self.token != "<=":
            return Expression(form, (), place)
        if form in ("C", "I"):
            self.expect("<=" if form == "C" else "=")
        return Expression(form, (self.conditional(),), place, "<=")

    def old_filter(self, node: Expression) -> Expression:
        """``{states}``, and then ``{min}``, ``{max}`` or both."""
        self._in_path = False
        place, states, ends = self.place, self.expression(), set()
        self.expect("}")
        while self.accept("{"):
            if not (end := self.accept("min", "max")):
                raise self.surprise("min or max")
            ends.add(end)
            self.expect("}")
        kind = "forall" if node.value.comparison else "range" if len(ends) > 1 else min(ends, default="state")
        return Expression("filter", (node, states), place, kind)

    def filter(self) -> Expression:
        place, _ = self.place, self.take()
        self.nest(+1)
        self.expect("(")
        if (kind := SPELLINGS.get(self.token, self.token)) not in KINDS:
            raise self.place.error(unknown("filter", self.token, KINDS))
        self.take()
        self.expect(",")
        outer, self._in_path = self._in_path, False
        operand = self.expression()
        states = self.expression() if self.accept(",") else Expression("literal", (), place, True, "bool")
        self.expect(")")
        self._in_path = outer
        self.nest(-1)
        return Expression("filter", (operand, states), place, kind)
