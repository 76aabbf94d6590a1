"""The grammar of properties, and of a file of them. A fault in one property does not hide the others."""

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

REWARD_FORMS = ("Fc", "F0", "C", "I")  # beside those of a path formula, and the long run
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
    """The value of a ``P`` node, which also stands for R and S. Its operands are the path, then any
    threshold, any discount, and any number of a reward structure. A ``filter`` node has its kind, and an
    operand and its states.

    The value of a temporal node is how its steps are bounded: None, a comparison, ``=`` or ``[``.
    Its operands are the formulas, and then the bounds.
    """

    coalition: list[tuple[str, Place]] | None
    can_secure: bool  # <<C>>; else [[C]] or none, which ask for all strategies
    direction: str | None  # max or min
    comparison: str | None
    letter: str  # P, R or S
    structure: str | bool  # its name, or whether it is given by number
    is_discounted: bool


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
            previous == "]"
            and text.tokens[position - 2] != "]"
            and re.fullmatch("<<|(P|R|S|LRA)(min|max)?", token)
        )
        if token == ";" or (depth <= 0 and (follows or ("\n" in gap and not continues))):
            if start < position:
                yield start, position
            start, depth = position + (token == ";"), 0
        depth += (token in ("(", "[", "{")) - (token in (")", "]", "}"))
        previous = token


def _opens(tokens: Iterable[str]) -> bool:
    """Does a square bracket come before any other operator does?"""
    return next((token == "[" for token in tokens if token in ("[", "?", "=", *_COMPARISONS)), False)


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
            raise self.surprise("an expression")
        return super().atom()

    def is_at_an_operator(self) -> bool:
        """Storm's words are no keywords of PRISM's, so a model may have a constant or a variable T or LRA."""
        if self.token in ("P", "Pmax", "Pmin", "R", "Rmax", "Rmin", "S"):
            return True
        return bool(_OPERATOR.fullmatch(self.token)) and self.is_before_a_query()

    def is_before_a_query(self) -> bool:
        """As in ``=? [`` and ``>= 1/2 [``."""
        ahead = takewhile(
            lambda token: token not in ("]", END, "&", "|", *TEMPORAL), map(self.peek, count(2))
        )
        return (self.peek(1), self.peek(2)) == ("=", "?") or (self.peek(1) in _COMPARISONS and _opens(ahead))

    def refuse_out_of_scope(self) -> None:
        for pattern, feature in _OUT_OF_SCOPE.items():
            if re.fullmatch(pattern, self.token) and (
                self.is_before_a_query()
                if self.token[0] == "T"
                else self.token[0].isupper() or self.peek(1) == "("
            ):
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
        if not _OPERATOR.fullmatch(self.token):
            raise (
                self.place.unsupported("several objectives")
                if brackets
                else self.surprise("a P, R or S operator")
            )
        node = self.operator(members, can_secure)
        for _ in range(brackets):
            if not self.accept(")"):
                raise self.place.unsupported("several objectives")
        return node

    def operator(self, coalition: list[tuple[str, Place]] | None, can_secure: bool) -> Expression:
        place, word = self.place, self.take()
        self.nest(+1)
        letter = word[0].replace("L", "S")
        structure, discount, number = (
            self.structure() if letter == "R" and self.accept("{") else (False, [], [])
        )
        direction = word[-3:] if word.endswith(("max", "min")) else self.accept("max", "min")
        if self.token in ("(", "/", "max", "min") or self.token[3:] in ("max", "min"):
            raise self.place.unsupported("ratios, modifiers and concurrent games")
        if comparison := self.accept(*_COMPARISONS):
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
        node = self.old_filter(node) if self.accept("{") else node
        self.expect("]")
        self._in_path = outer
        self.nest(-1)
        return node

    def structure(self) -> tuple[str | bool, list[Expression], list[Expression]]:
        """Also its discount and its number, if they are given."""
        name: str | bool = self.quoted()[1:-1] if self.token[:1] == '"' else self.peek(1) != "="
        number, discount = [self.conditional()] if name is True else [], []
        if name is False or self.accept(","):
            self.expect("disc")
            self.expect("=")
            discount.append(self.conditional())
        self.expect("}")
        return name, discount, number

    def reward_form(self, discount: list[Expression]) -> Expression:
        """Storm has the discount here: ``Cdiscount=0.9`` and ``C<=k discount=0.9``. It joins the list."""
        if self.token in _LONG_RUN and self.peek(1) in ("]", "{"):
            place, _ = self.place, self.take()
            return Expression("S", (), place)
        if self.token not in (*REWARD_FORMS, "Cdiscount"):
            return self.expression()
        place, word, self._in_path = self.place, self.take(), False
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
        if self.token in _OTHER_FILTERS:
            raise self.place.unsupported(f"the filter {self.token}; printall lists the values")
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
