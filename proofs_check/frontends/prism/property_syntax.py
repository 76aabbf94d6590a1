"""Parse properties, and files of them. A syntax error in one property does not hide the others.

Properties add three kinds of node to the syntax tree of expressions:

- A ``P`` node represents a P, R or S operator. Its value is a ``Quantifier``. Its operands are the path
  formula, and then those of the threshold, the discount and the reward structure's number that are given.
- A ``filter`` node has the filter's kind as its value. Its operands are the expression and the states.
- A temporal node has as its value the way that its steps are bounded: None, a comparison, ``=`` or ``[``.
  Its operands are the formulas, and then the bounds.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import count, takewhile
from typing import NamedTuple

from proofs_check.errors import InputError, unknown
from proofs_check.frontends.prism.expression_syntax import BINARY
from proofs_check.frontends.prism.expressions import Expression
from proofs_check.frontends.prism.filters import KINDS, SPELLINGS
from proofs_check.frontends.prism.model_syntax import DEFINITION_WORDS, Definition, DefinitionParser
from proofs_check.frontends.prism.paths import TEMPORAL
from proofs_check.frontends.prism.tokens import END, Place, Text, is_name

REWARD_FORMS = ("Fc", "F0", "C", "I")  # R also takes a path formula, or a long-run average
_LONG_RUN = ("S", "LRA", "MP")  # PRISM's word, and Storm's two
_OPERATOR = re.compile("(P|R|S|LRA)(min|max)?")
_COMPARISONS = ("<", "<=", ">", ">=")
_OUT_OF_SCOPE = {
    "[EA]": "CTL path quantifiers (E, A)",
    "T(min|max)?": "expected times (T)",
    "multi|and": "several objectives (multi)",
    "quantile": "quantiles",
    "[PR](min|max){2}": "concurrent games and equilibria",
}
_OTHER_FILTERS = ("values", "store")


class Quantifier(NamedTuple):
    """The parts of a P, R or S operator that are not expressions. It is the value of a ``P`` node."""

    coalition: list[tuple[str, Place]] | None
    can_secure: bool  # true for <<C>>; false for [[C]] or no coalition, which range over all strategies
    direction: str | None  # max or min
    comparison: str | None
    letter: str  # P, R or S
    structure: str | bool  # the reward structure's name, or else whether it is given by number
    is_discounted: bool


class Property(NamedTuple):
    """One property: its text, its name if it has one, and its syntax tree."""

    text: str
    name: str | None
    body: Expression  # if it could not be parsed, a node with the operator "error" and the error as its value


class PropertyFile(NamedTuple):
    """The properties and the definitions of a property file."""

    properties: list[Property]
    definitions: dict[str, Definition]  # constants, formulas, labels and named properties
    statements: dict[str, str]  # how each of those was written


def parse_properties(content: str, source: str | None) -> PropertyFile:
    """Parse the text of a property file.

    A syntax error in a property is stored as that property's body. An error in a definition is raised.
    """
    text, found = Text(content, source), PropertyFile([], {}, {})
    for start, stop in _statements(text):
        parser, definition = PropertyParser(text, start, stop), None
        if parser.token in DEFINITION_WORDS and re.match(r'[\w"]', parser.peek(1)):
            definition = parser.definition()
            parser.expect(END)
        else:
            place, name = parser.place, None
            if parser.token[0] == '"' and parser.peek(1) == ":":
                name = parser.take()
                parser.take()
            parsed = Property(_source_text(text, parser.position, stop), name and name[1:-1], parser.whole())
            found.properties.append(parsed)
            definition = Definition(name, "property", parsed.body, place) if name else None
        if definition:
            if definition.name in found.definitions:
                raise definition.place.error(f"{definition.name} is defined twice")
            found.definitions[definition.name] = definition
            found.statements[definition.name] = _source_text(text, start, stop)
    return found


def _source_text(text: Text, start: int, stop: int) -> str:
    """Return the text of the tokens from ``start`` up to ``stop``, on one line and without comments."""
    pieces = (text.tokens[i] if text.touches_next(i) else f"{text.tokens[i]} " for i in range(start, stop))
    return "".join(pieces).rstrip()


def _statements(text: Text) -> Iterator[tuple[int, int]]:
    """Yield the start and stop token index of each statement in a property file.

    Semicolons are optional. Without one, a statement ends with its line unless a bracket is open or an
    operator continues it. It also ends where a new P, R or S operator follows its closing bracket.
    """
    start, depth, previous = 0, 0, END
    for position, token in enumerate([*text.tokens, ";"]):
        gap = text.content[text.spans[position - 1][1] : text.spans[position][0]]
        continues = previous in (*BINARY, "?", ":", ">>", "!") or token in (*BINARY, "?", ":", "[")
        starts_new_operator = (
            previous == "]"
            and text.tokens[position - 2] != "]"
            and re.fullmatch("<<|(P|R|S|LRA)(min|max)?", token)
        )
        if token == ";" or (depth <= 0 and (starts_new_operator or ("\n" in gap and not continues))):
            if start < position:
                yield start, position
            start = position + 1 if token == ";" else position
            depth = 0
        if token in ("(", "[", "{"):
            depth += 1
        elif token in (")", "]", "}"):
            depth -= 1
        previous = token


def _bracket_comes_first(tokens: Iterable[str]) -> bool:
    """Return whether ``[`` comes before any ``?``, ``=`` or comparison among these tokens."""
    return next((token == "[" for token in tokens if token in ("[", "?", "=", *_COMPARISONS)), False)


class PropertyParser(DefinitionParser):
    """A parser of one statement of a property file. It extends expressions with P, R, S, paths and
    filters.
    """

    _in_path = False  # whether temporal operators may stand here

    def irregular(self, cause: str) -> None:
        """Allow syntax whose meaning is clear, but which PRISM rejects. Only models are held to it."""

    def whole(self) -> Expression:
        """Parse all remaining tokens as one property. Return an ``error`` node in place of raising
        an error.
        """
        place = self.place
        try:
            body = self.expression()
            self.expect(END)
        except InputError as error:
            return Expression("error", (), place, error)
        return body

    def unexpected(self, expected: str) -> InputError:
        """Return a syntax error, which asks for brackets if the token is a misplaced temporal operator."""
        if self._in_path and self.token in TEMPORAL:
            return self.place.error(f"{self.token} needs brackets here")
        return super().unexpected(expected)

    def expression(self) -> Expression:
        """Parse a whole expression, which within a path formula may have one U, W or R operator."""
        left = self.conditional()
        return self.temporal(left) if self._in_path and self.token in ("U", "W", "R") else left

    def temporal(self, *left: Expression) -> Expression:
        """Parse a temporal operator, its step bounds and its right operand. U, W and R are given the left."""
        place, operator, bounds = self.place, self.take(), []
        self.nest(+1)
        if self.token in ("{", "^"):
            raise self.place.unsupported("reward bounds on a path")
        relation = self.accept("[", "=", *_COMPARISONS)
        if relation:
            bounds.append(self.conditional())
            if relation == "[":
                self.expect(",")
                bounds.append(self.conditional())
                self.expect("]")
        node = Expression(operator, (*left, self.conditional(), *bounds), place, relation)
        self.nest(-1)
        return node

    def atom(self) -> Expression:
        """Parse an atom, which here may also be F, G or X, a P, R or S operator, a filter, or a label."""
        place, token = self.place, self.token
        if self._in_path and token in ("F", "G", "X"):
            return self.temporal()
        if token == "<<" or (token, self.peek(1)) == ("[", "["):
            return self.coalition()
        if self.is_at_an_operator():
            return self.operator(None, can_secure=False)
        if (token, self.peek(1)) == ("filter", "("):
            return self.filter()
        if token[:1] == '"':
            return Expression("name", (), place, self.quoted())
        if token.lower() in ("true", "false"):
            return Expression("literal", (), place, self.take().lower() == "true", "bool")
        if self._in_path and token == self.peek(-1) == "|":
            raise place.unsupported("conditional probabilities and rewards (||)")
        self.refuse_out_of_scope()
        if token in TEMPORAL:
            raise self.unexpected("an expression")
        return super().atom()

    def is_at_an_operator(self) -> bool:
        """Return whether the current token starts a P, R or S operator.

        Storm's words are not keywords in PRISM, so a model may have a constant or a variable named T or LRA.
        Such a word counts only if a query follows it.
        """
        if self.token in ("P", "Pmax", "Pmin", "R", "Rmax", "Rmin", "S"):
            return True
        return bool(_OPERATOR.fullmatch(self.token)) and self.is_before_a_query()

    def is_before_a_query(self) -> bool:
        """Return whether the current token is followed by ``=?``, or by a threshold as in ``>= 1/2 [``."""
        ahead = takewhile(
            lambda token: token not in ("]", END, "&", "|", *TEMPORAL), map(self.peek, count(2))
        )
        return (self.peek(1), self.peek(2)) == ("=", "?") or (
            self.peek(1) in _COMPARISONS and _bracket_comes_first(ahead)
        )

    def refuse_out_of_scope(self) -> None:
        """Raise an "unsupported" error if the current token starts an operator that we do not implement."""
        for pattern, feature in _OUT_OF_SCOPE.items():
            if not re.fullmatch(pattern, self.token):
                continue
            if self.token[0] == "T":
                is_operator = self.is_before_a_query()
            else:
                is_operator = self.token[0].isupper() or self.peek(1) == "("
            if is_operator:
                raise self.place.unsupported(feature)

    def coalition(self) -> Expression:
        """Parse ``<<players>>`` or ``[[players]]``, and the P, R or S operator that follows it."""
        can_secure = self.take() == "<<"
        if not can_secure:
            self.take()  # the second bracket of [[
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
        if not _OPERATOR.fullmatch(self.token):
            if brackets:
                raise self.place.unsupported("several objectives")
            raise self.unexpected("a P, R or S operator")
        node = self.operator(members, can_secure)
        for _ in range(brackets):
            if not self.accept(")"):
                raise self.place.unsupported("several objectives")
        return node

    def operator(self, coalition: list[tuple[str, Place]] | None, can_secure: bool) -> Expression:
        """Parse a P, R or S operator up to its closing bracket, given the coalition that preceded it."""
        place, word = self.place, self.take()
        self.nest(+1)
        letter = word[0].replace("L", "S")  # LRA is Storm's word for S
        structure, discount, number = (
            self.structure() if letter == "R" and self.accept("{") else (False, [], [])
        )
        direction = word[-3:] if word.endswith(("max", "min")) else self.accept("max", "min")
        if self.token in ("(", "/", "max", "min") or self.token[3:] in ("max", "min"):
            raise self.place.unsupported("ratios, modifiers and concurrent games")
        comparison = self.accept(*_COMPARISONS)
        if comparison:
            threshold = [self.conditional()]
        else:
            self.expect("=")
            self.expect("?")
            threshold = []
        self.expect("[")
        outer, self._in_path = self._in_path, letter != "S"
        path = self.reward_form(discount) if letter == "R" else self.expression()
        quantifier = Quantifier(
            coalition, can_secure, direction, comparison, letter, structure, bool(discount)
        )
        node = Expression("P", (path, *threshold, *discount, *number), place, quantifier)
        if self.accept("{"):
            node = self.old_filter(node)
        self.expect("]")
        self._in_path = outer
        self.nest(-1)
        return node

    def structure(self) -> tuple[str | bool, list[Expression], list[Expression]]:
        """Parse what stands in the braces of ``R{…}``, and return the reward structure, discount and number.

        The first is the structure's name, or else whether it is given by number. Each of the other two is a
        list of one expression, or empty if it is not given.
        """
        name: str | bool = self.quoted()[1:-1] if self.token[:1] == '"' else self.peek(1) != "="
        number = [self.conditional()] if name is True else []
        discount = []
        if name is False or self.accept(","):
            self.expect("disc")
            self.expect("=")
            discount.append(self.conditional())
        self.expect("}")
        return name, discount, number

    def reward_form(self, discount: list[Expression]) -> Expression:
        """Parse what stands in the square brackets of an R operator: C, I, Fc, F0, S or a path formula.

        Storm writes a discount here, as in ``Cdiscount=0.9`` and ``C<=k discount=0.9``. It is appended to the
        list ``discount``.
        """
        if self.token in _LONG_RUN and self.peek(1) in ("]", "{"):
            place = self.place
            self.take()
            return Expression("S", (), place)
        if self.token not in (*REWARD_FORMS, "Cdiscount"):
            return self.expression()
        place, word = self.place, self.take()
        self._in_path = False
        form, operands = word.removesuffix("discount"), []
        if form == "C" and (
            self.token == "^" or ((self.token, self.peek(2)) == ("{", "}") and self.peek(3) in _COMPARISONS)
        ):
            raise self.place.unsupported("reward bounds on a path")
        if word != "Cdiscount" and (form != "C" or self.token == "<="):
            if form in ("C", "I"):
                self.expect("<=" if form == "C" else "=")
            operands.append(self.conditional())
        if word == "Cdiscount" or (form == "C" and self.accept("discount")):
            if discount:
                raise place.error("the discount is given twice")
            self.expect("=")
            discount.append(self.conditional())
        return Expression(form, operands, place, "<=" if operands else None)

    def old_filter(self, node: Expression) -> Expression:
        """Parse PRISM's old filter syntax after its first brace, and return ``node`` wrapped in that filter.

        The syntax is ``{states}``, optionally followed by ``{min}``, ``{max}`` or both.
        """
        self._in_path = False
        place, states, extremes = self.place, self.expression(), set()
        self.expect("}")
        while self.accept("{"):
            extreme = self.accept("min", "max")
            if not extreme:
                raise self.unexpected("min or max")
            extremes.add(extreme)
            self.expect("}")
        if node.value.comparison:
            kind = "forall"
        elif len(extremes) > 1:
            kind = "range"
        else:
            kind = min(extremes, default="state")
        return Expression("filter", (node, states), place, kind)

    def filter(self) -> Expression:
        """Parse ``filter(kind, expression, states)``. If the states are left out, all states are meant."""
        place = self.place
        self.take()
        self.nest(+1)
        self.expect("(")
        if self.token in _OTHER_FILTERS:
            raise self.place.unsupported(f"the filter {self.token}; printall lists the values")
        kind = SPELLINGS.get(self.token, self.token)
        if kind not in KINDS:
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
