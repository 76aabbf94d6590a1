"""Resolve the names in expressions, and check their types: ``bool``, ``int`` or ``double``.

A ``double`` is a real number here, never a rounded one.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter

from proofs_check.errors import InputError, unknown
from proofs_check.frontends.prism.arithmetic import MOST_BITS, bits, is_rational
from proofs_check.frontends.prism.expression_syntax import FUNCTIONS
from proofs_check.frontends.prism.expressions import Expression
from proofs_check.frontends.prism.model_syntax import Definition, uses_of

Scalar = bool | int | Fraction
CONSTANT_KINDS = ("bool", "int", "double")
_NOUNS = {"bool": "a condition", "int": "an integer", "double": "a number"}


class Scope:
    """A symbol table that resolves definitions on demand.

    ``definitions`` holds the constants, formulas and labels as written, and ``given`` the values that the
    user gave for constants. ``meanings`` maps a name to its resolved expression. It starts with the
    variables, and a definition is added when it is first needed.
    """

    def __init__(
        self,
        definitions: Mapping[str, Definition],
        given: Mapping[str, Scalar],
        meanings: dict[str, Expression],
    ) -> None:
        self.definitions, self.given, self.meanings = definitions, given, meanings

    def resolve(self, node: Expression) -> Expression:
        """Return the expression with its names replaced, its types checked, and its constant parts
        evaluated.
        """
        if node.operator == "literal":
            return node
        if node.operator == "name":
            return self.meanings.get(node.value) or self.look_up(node)
        operator = self.function_named(node) if node.operator == "call" else node.operator
        return typed(operator, tuple(map(self.resolve, node.operands)), node)

    def expect(self, node: Expression, type: str, what: str) -> Expression:
        """Resolve an expression that must have this type. ``what`` describes it in an error."""
        return _require_type(self.resolve(node), node, type, what)

    def constant(self, node: Expression, type: str, what: str) -> Scalar:
        """Return the value of an expression that must have this type, be constant and be rational."""
        found = self.expect(node, type, what)
        if found.reads:
            raise node.place.error(f"{what} must be constant")
        value = found.function(())
        if not is_rational(value):
            raise node.place.error(f"{what} must be rational")
        return value

    def function_named(self, call: Expression) -> str:
        """Return the name of the built-in function that a call refers to. A renamed module overrides this."""
        return str(call.value)

    def look_up(self, name: Expression) -> Expression:
        """Resolve and return the definition of a name not yet in ``meanings``, or raise if there is none."""
        if name.value not in self.definitions:
            is_label = name.value[0] == '"'
            known = (other for other in self.names() if (other[0] == '"') == is_label and other[-1] != "'")
            raise name.place.error(
                unknown("label" if is_label else "variable or constant", name.value, known)
            )
        self.define([name.value])
        return self.meanings[name.value]

    def names(self) -> set[str]:
        """Return all names in the scope, resolved or not."""
        return {*self.meanings, *self.definitions}

    def define(self, names: Iterable[str]) -> None:
        """Resolve these definitions into ``meanings``, each after those that it uses. A cycle is an error."""
        uses = uses_of(names, self.definitions, self.meanings)
        try:
            order = list(TopologicalSorter(uses).static_order())
        except CycleError as cycle:
            looped = self.definitions[cycle.args[1][0]]
            raise looped.place.error(f"{looped.name} is defined in terms of itself") from None
        for name in filter(uses.__contains__, order):
            self.meanings[name] = self._resolve_definition(self.definitions[name])

    def _resolve_definition(self, definition: Definition) -> Expression:
        """Return a definition's resolved body, or for an undefined constant the value that was given."""
        name, kind, body, place = definition
        if body is None:
            if name not in self.given:
                raise place.error(f"undefined constant {name}; give it with --const {name}=…")
            return Expression("literal", (), place, as_declared(self.given[name], definition), kind)
        if kind not in CONSTANT_KINDS:
            return self.expect(body, "bool", "a label") if kind == "label" else self.resolve(body)
        found = self.expect(body, kind, f"the constant {name}")
        if found.reads:
            raise body.place.error(f"the constant {name} depends on the state")
        return Expression(found.operator, found.operands, found.place, found.value, kind)


def as_declared(value: Scalar, constant: Definition) -> Scalar:
    """Convert a value that was given for a constant to its declared type, or raise if it does not fit."""
    if isinstance(value, bool) != (constant.kind == "bool") or (constant.kind == "int" and value % 1):
        raise InputError(f"{constant.name} is declared {constant.kind}, so it cannot be {str(value).lower()}")
    if constant.kind == "bool":
        return value
    return int(value) if constant.kind == "int" else Fraction(value)


def _require_type(found: Expression, written: Expression, type: str, what: str) -> Expression:
    """Return ``found`` if it has this type, and else raise an error at ``written``. An int is a
    double too.
    """
    if found.type != type and (found.type, type) != ("int", "double"):
        shown = "a double" if (found.type, type) == ("double", "int") else _NOUNS[found.type]
        raise written.place.error(f"{what} must be {_NOUNS[type]}, not {shown}")
    return found


def typed(operator: str, operands: tuple[Expression, ...], written: Expression) -> Expression:
    """Return the node that applies an operator to resolved operands, after checking their number and types.

    ``written`` is the node before it was resolved, at which errors point. A constant result is evaluated.
    """
    count = FUNCTIONS.get(operator)
    if count and count != len(operands):
        arguments = "arguments" if count > 1 else "argument"
        raise written.place.error(f"{operator} takes {count} {arguments}, not {len(operands)}")
    operand_types, type = _signature(operator, [operand.type for operand in operands])
    for operand, original, wanted in zip(operands, written.operands, operand_types):
        if operand.type != wanted:
            _require_type(operand, original, wanted, f"this operand of {operator}")
    name = "integer pow" if (operator, type) == ("pow", "int") else operator
    return _fold_constant(Expression(name, operands, written.place, None, type))


def _signature(operator: str, types: list[str]) -> tuple[list[str], str]:
    """Return the types that an operator requires of its operands, and the type of its result.

    ``types`` are those of the actual operands. An int serves as a double.
    """
    count = len(types)
    if operator in ("!", "&", "|", "=>", "<=>") or (operator in ("=", "!=") and types[0] == "bool"):
        return ["bool"] * count, "bool"
    if operator in ("=", "!=", "<", "<=", ">", ">="):
        return ["double"] * count, "bool"
    if operator == "?":
        result = "bool" if types[1] == "bool" else _widest([*types[1::2], types[-1]])
        return ["bool", result] * (count // 2) + [result], result
    if operator == "mod":
        return ["int"] * count, "int"
    if operator in ("floor", "ceil", "round"):
        return ["double"], "int"
    return ["double"] * count, "double" if operator in ("/", "log") else _widest(types)


def _widest(types: list[str]) -> str:
    """Return the type that holds all of these numeric types: double if any is, and else int."""
    return "double" if "double" in types else "int"


def _fold_constant(node: Expression) -> Expression:
    """Return a literal in place of a node whose value is a constant rational, and otherwise the node itself.

    An error in evaluating it is postponed, since the model may never evaluate this node.
    """
    if node.reads:
        return node
    try:
        value = node.function(())
    except InputError:
        return node
    if not is_rational(value):
        return node
    if bits(value) > MOST_BITS:
        raise node.place.error(f"this number has more than {MOST_BITS:,} bits")
    return Expression("literal", (), node.place, value, node.type)
