"""The grammar of expressions, which models and properties share."""

from proofs_check.errors import InputError
from proofs_check.frontends.prism.expressions import Expression
from proofs_check.frontends.prism.tokens import Cursor, Place, is_name
from proofs_check.reading.rationals import parse_rational

MOST_NESTING = 100
LARGEST_INTEGER = 2**31 - 1
FUNCTIONS = {"min": None, "max": None, "floor": 1, "ceil": 1, "round": 1, "pow": 2, "mod": 2, "log": 2}

# From the loosest to the tightest. ? : is looser than all, and unary minus is tighter: -x^2 is (-x)^2.
_LEVELS = ["=>", "<=>", "|", "&", "!", "= !=", "< <= > >=", "+ -", "* /", "^ %"]
BINARY = {operator: level for level, operators in enumerate(_LEVELS) for operator in operators.split()}
_NEGATION = BINARY.pop("!")
_TO_THE_RIGHT = ("=>", "^")
_CHAINS = {"|": ("|",), "&": ("&",), "+": ("+", "-"), "-": ("+", "-"), "*": ("*",)}


class TooDeep(InputError):
    """It may be read without the brackets that say nothing."""


def _remainder(dividend: Expression, divisor: Expression, place: Place) -> Expression:
    """Storm's ``%``, whose sign is the dividend's."""

    def node(operator: str, *operands: Expression) -> Expression:
        return Expression(
            "call" if operator == "mod" else operator, operands, place, "mod" if operator == "mod" else None
        )

    is_negative = node("<", dividend, Expression("literal", (), place, 0, "int"))
    return node(
        "?", is_negative, node("-", node("mod", node("-", dividend), divisor)), node("mod", dividend, divisor)
    )


class ExpressionParser(Cursor):
    _nesting = 0

    def irregular(self, cause: str) -> None:
        """Meet something whose meaning is plain, but which PRISM does not read."""
        raise self.place.error(cause)

    def nest(self, step: int) -> None:
        self._nesting += step
        if self._nesting > MOST_NESTING:
            raise self.place.error(f"the expression is nested more than {MOST_NESTING} deep", TooDeep)

    def expression(self) -> Expression:
        return self.conditional()

    def conditional(self) -> Expression:
        parts = [self.binary(0)]
        if self.token != "?":
            return parts[0]
        place = self.place
        self.nest(+1)
        while self.accept("?"):
            parts.append(self.conditional())
            if parts[-1].operator == "?" and parts[-1].value != "bracketed":
                self.irregular("a ? between ? and : needs brackets")
            self.expect(":")
            parts.append(self.binary(0))
        self.nest(-1)
        return Expression("?", parts, place)

    def binary(self, loosest: int) -> Expression:
        self.nest(+1)
        left = self.unary(loosest)
        while BINARY.get(self.token, -1) >= loosest:
            place, operator, operands = self.place, self.token, [left]
            tighter = BINARY[operator] + (operator not in _TO_THE_RIGHT)
            while len(operands) == 1 or self.token in _CHAINS.get(operator, ()):
                if self.token == "<" and self.peek(1) == "-" and self.text.touches_next(self.position):
                    self.irregular("PRISM reads <- as an arrow; write < - with a space")
                subtracted = self.take() == "-"
                operand = self.binary(tighter)
                operands.append(Expression("-", (operand,), operand.place) if subtracted else operand)
            if operator == "%":
                left = _remainder(operands[0], operands[1], place)
                continue
            left = Expression({"-": "+", "^": "pow"}.get(operator, operator), operands, place)
        self.nest(-1)
        return left

    def unary(self, loosest: int) -> Expression:
        if self.token not in ("!", "-"):
            return self.atom()
        if self.token == "!" and loosest > _NEGATION:
            self.irregular("a negation needs brackets here")
        place, operator = self.place, self.take()
        return Expression(operator, (self.binary(_NEGATION if operator == "!" else len(_LEVELS)),), place)

    def atom(self) -> Expression:
        place, token = self.place, self.token
        if token.removeprefix(".")[:1].isdigit():
            return self.number()
        if (token == "func" or token in FUNCTIONS) and self.peek(1) == "(":
            return self.call()
        if is_name(token.removesuffix("'")):
            return Expression("name", (), place, self.take())
        if token in ("true", "false"):
            return Expression("literal", (), place, self.take() == "true", "bool")
        if not self.accept("("):
            raise self.surprise("an expression")
        inner = self.expression()
        self.expect(")")
        return Expression("?", inner.operands, inner.place, "bracketed") if inner.operator == "?" else inner

    def number(self) -> Expression:
        token = self.token
        whole = token.isdigit() and (token[0] != "0" or token == "0")  # to PRISM, 07 is a double
        try:
            value = int(token) if whole and token.isascii() and len(token) < 10 else parse_rational(token)
        except InputError as error:
            raise self.place.error(error.cause) from None
        if whole and value > LARGEST_INTEGER:
            self.irregular(f"an integer is at most {LARGEST_INTEGER}; write a larger number as in 1e10")
        if not whole and not token.partition(".")[2][:1].isdigit() and "." in token:
            self.irregular("a decimal point needs a digit after it")
        place, _ = self.place, self.take()
        return Expression("literal", (), place, int(value) if whole else value, "int" if whole else "double")

    def call(self) -> Expression:
        """``min(a, b)``, or ``func(min, a, b)``."""
        place, name = self.place, self.take()
        self.expect("(")
        if name == "func":
            if self.token not in FUNCTIONS:
                raise self.surprise(f"one of {', '.join(FUNCTIONS)}")
            name = self.take()
            self.expect(",")
        operands = [self.expression()]
        while self.accept(","):
            operands.append(self.expression())
        self.expect(")")
        return Expression("call", operands, place, name)
