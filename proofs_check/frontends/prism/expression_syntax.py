"""Parse expressions, whose grammar is shared by models and properties."""

from proofs_check.errors import InputError
from proofs_check.frontends.prism.expressions import Expression
from proofs_check.frontends.prism.tokens import Cursor, Place, is_name
from proofs_check.reading.rationals import parse_rational

MOST_NESTING = 100
LARGEST_INTEGER = 2**31 - 1
# The built-in functions, with how many arguments each takes. None means any number.
FUNCTIONS = {"min": None, "max": None, "floor": 1, "ceil": 1, "round": 1, "pow": 2, "mod": 2, "log": 2}

# The precedence levels, from the loosest to the tightest. ? : is looser than all of them, and unary minus
# is tighter: -x^2 is (-x)^2.
_LEVELS = ["=>", "<=>", "|", "&", "!", "= !=", "< <= > >=", "+ -", "* /", "^ %"]
BINARY = {operator: level for level, operators in enumerate(_LEVELS) for operator in operators.split()}
_NEGATION = BINARY.pop("!")
_RIGHT_ASSOCIATIVE = ("=>", "^")
# For an operator, those that may follow it within one node: a + b - c is a sum of three operands.
_CHAINS = {"|": ("|",), "&": ("&",), "+": ("+", "-"), "-": ("+", "-"), "*": ("*",)}


class TooDeep(InputError):
    """An expression is nested too deeply. It may still be parsed once its redundant parentheses are
    removed.
    """


def _remainder(dividend: Expression, divisor: Expression, place: Place) -> Expression:
    """Return an expression for Storm's ``%`` in terms of ``mod``. The result has the sign of the dividend."""

    def node(operator: str, *operands: Expression) -> Expression:
        if operator == "mod":
            return Expression("call", operands, place, "mod")
        return Expression(operator, operands, place)

    is_negative = node("<", dividend, Expression("literal", (), place, 0, "int"))
    if_negative = node("-", node("mod", node("-", dividend), divisor))
    return node("?", is_negative, if_negative, node("mod", dividend, divisor))


class ExpressionParser(Cursor):
    """A recursive-descent parser. Each method that is named after a construct consumes it and returns it."""

    _nesting = 0

    def irregular(self, cause: str) -> None:
        """Report syntax whose meaning is clear, but which PRISM rejects. A subclass may allow it."""
        raise self.place.error(cause)

    def nest(self, step: int) -> None:
        """Add ``step`` to the nesting depth, and raise ``TooDeep`` if that exceeds the limit."""
        self._nesting += step
        if self._nesting > MOST_NESTING:
            raise self.place.error(f"the expression is nested more than {MOST_NESTING} deep", TooDeep)

    def expression(self) -> Expression:
        """Parse a whole expression."""
        return self.conditional()

    def conditional(self) -> Expression:
        """Parse a chain ``a ? b : c ? d : e`` as one node, or else an expression without ``?``."""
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
        """Parse an expression whose binary operators have a precedence level of at least ``loosest``."""
        self.nest(+1)
        left = self.unary(loosest)
        while BINARY.get(self.token, -1) >= loosest:
            place, operator, operands = self.place, self.token, [left]
            operand_level = BINARY[operator] if operator in _RIGHT_ASSOCIATIVE else BINARY[operator] + 1
            while len(operands) == 1 or self.token in _CHAINS.get(operator, ()):
                if self.token == "<" and self.peek(1) == "-" and self.text.touches_next(self.position):
                    self.irregular("PRISM reads <- as an arrow; write < - with a space")
                subtracted = self.take() == "-"
                operand = self.binary(operand_level)
                operands.append(Expression("-", (operand,), operand.place) if subtracted else operand)
            if operator == "%":
                left = _remainder(operands[0], operands[1], place)
                continue
            left = Expression({"-": "+", "^": "pow"}.get(operator, operator), operands, place)
        self.nest(-1)
        return left

    def unary(self, loosest: int) -> Expression:
        """Parse ``!a``, ``-a`` or an atom, as an operand at the precedence level ``loosest``."""
        if self.token not in ("!", "-"):
            return self.atom()
        if self.token == "!" and loosest > _NEGATION:
            self.irregular("a negation needs brackets here")
        place, operator = self.place, self.take()
        return Expression(operator, (self.binary(_NEGATION if operator == "!" else len(_LEVELS)),), place)

    def atom(self) -> Expression:
        """Parse a number, a function call, a name, a Boolean literal, or an expression in parentheses."""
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
            raise self.unexpected("an expression")
        inner = self.expression()
        self.expect(")")
        return Expression("?", inner.operands, inner.place, "bracketed") if inner.operator == "?" else inner

    def number(self) -> Expression:
        """Parse a numeric literal, of type int or double, to its exact value."""
        token = self.token
        is_integer = token.isdigit() and (token[0] != "0" or token == "0")  # to PRISM, 07 is a double
        try:
            value = (
                int(token) if is_integer and token.isascii() and len(token) < 10 else parse_rational(token)
            )
        except InputError as error:
            raise self.place.error(error.cause) from None
        if is_integer and value > LARGEST_INTEGER:
            self.irregular(f"an integer is at most {LARGEST_INTEGER}; write a larger number as in 1e10")
        if not is_integer and not token.partition(".")[2][:1].isdigit() and "." in token:
            self.irregular("a decimal point needs a digit after it")
        place = self.place
        self.take()
        if is_integer:
            return Expression("literal", (), place, value.numerator, "int")
        return Expression("literal", (), place, value, "double")

    def call(self) -> Expression:
        """Parse a call of a built-in function: ``min(a, b)``, or ``func(min, a, b)``."""
        place, name = self.place, self.take()
        self.expect("(")
        if name == "func":
            if self.token not in FUNCTIONS:
                raise self.unexpected(f"one of {', '.join(FUNCTIONS)}")
            name = self.take()
            self.expect(",")
        operands = [self.expression()]
        while self.accept(","):
            operands.append(self.expression())
        self.expect(")")
        return Expression("call", operands, place, name)
