"""Define the syntax tree of an expression, and evaluate it in a state.

An expression is evaluated on a *row*: a state's variables, followed by any other values that it reads. A
*slot* is an index into the row.
"""

from collections.abc import Callable, Iterator, Sequence
from operator import itemgetter
from typing import Any

from proofs_check.frontends.prism.arithmetic import OPERATIONS
from proofs_check.frontends.prism.reals import Undefined
from proofs_check.frontends.prism.tokens import Place

MOST_DEPTH = 200
MOST_SIZE = 1_000_000

State = tuple[int, ...]
Row = Sequence[Any]  # a state's variables, and then whatever else the expression reads
Function = Callable[[Row], Any]  # the result is a Boolean or a number, as the expression's ``type`` says


class Expression:
    """A node of a syntax tree: an operator and its operands.

    The leaves are ``literal`` and ``name``, which have a ``value``. What ``value`` holds in other nodes
    depends on the operator. ``Scope.resolve`` gives each node a ``type``, and turns a variable's name into a
    ``slot`` node. ``&``, ``|``, ``+`` and ``*`` take any number of operands, and ``a ? b : c ? d : e`` is one
    node.
    """

    __slots__ = ("_function", "depth", "operands", "operator", "place", "reads", "size", "type", "value")

    def __init__(
        self, operator: str, operands: Sequence["Expression"], place: Place, value: Any = None, type: str = ""
    ) -> None:
        self.operator = operator
        self.operands = operands
        self.place = place
        self.value = value
        self.type = type
        self._function: Function | None = None
        reads: int = 1 << value if operator == "slot" else 0
        depth, size = 0, 1
        for operand in operands:
            reads, depth, size = reads | operand.reads, max(depth, operand.depth + 1), size + operand.size
        self.reads: int = reads  # bit i is set if it reads slot i
        self.depth: int = depth
        self.size: int = size  # the number of nodes
        if depth > MOST_DEPTH:
            raise place.error(f"with its formulas expanded, this is nested more than {MOST_DEPTH} deep")
        if size > MOST_SIZE:
            raise place.error(f"with its formulas expanded, this has more than {MOST_SIZE:,} terms")

    @property
    def function(self) -> Function:
        """Return the function that evaluates this resolved expression on a row.

        Where the expression has no value, the function raises an error that points at the cause.
        """
        if self._function is None:
            self._function = _compile(self)
        return self._function

    def names(self) -> list[str]:
        """Return every unresolved name in the expression, once for each occurrence."""
        parts = [self]
        for part in parts:  # the list grows while we walk it
            parts += part.operands
        return [part.value for part in parts if part.operator == "name"]

    def slots(self) -> list[int]:
        """Return the slots that the expression reads, in increasing order."""
        return [slot for slot in range(self.reads.bit_length()) if self.reads >> slot & 1]

    def __reduce__(self) -> tuple[object, ...]:
        return Expression, (self.operator, self.operands, self.place, self.value, self.type)


def _compile(expression: Expression) -> Function:
    """Return a closure that evaluates a resolved expression. ``&``, ``|``, ``=>`` and ``?`` are lazy."""
    operator, value = expression.operator, expression.value
    if operator == "literal":
        return lambda row: value
    if operator == "slot":
        return itemgetter(value)
    parts = [operand.function for operand in expression.operands]
    if operator == "&":
        return lambda row: all(part(row) for part in parts)
    if operator == "|":
        return lambda row: any(part(row) for part in parts)
    if operator == "=>":
        return lambda row: not parts[0](row) or parts[1](row)
    if operator == "?":
        cases = list(zip(parts[::2], parts[1::2]))
        return lambda row: next((then for condition, then in cases if condition(row)), parts[-1])(row)
    operation = OPERATIONS[operator]

    def apply(row: Row) -> Any:
        try:
            return operation(*[part(row) for part in parts])
        except Undefined as fault:
            raise expression.place.error(str(fault)) from None

    return apply


def conjuncts(condition: Expression) -> Iterator[Expression]:
    """Yield the operands of a conjunction, however nested, in the order in which they are evaluated.

    A condition that is not a conjunction yields itself.
    """
    if condition.operator != "&":
        yield condition
        return
    for operand in condition.operands:
        yield from conjuncts(operand)


def required_value(condition: Expression) -> tuple[int, int] | None:
    """Return the slot and the value that a condition such as ``x = 3``, ``b`` or ``!b`` requires.

    Return None for a condition of any other form.
    """
    operators = [condition.operator, *(operand.operator for operand in condition.operands[:2])]
    if operators == ["slot"]:
        return condition.value, True
    if operators == ["!", "slot"]:
        return condition.operands[0].value, False
    if operators == ["=", "slot", "literal"] and condition.operands[1].type != "double":
        return condition.operands[0].value, condition.operands[1].value
    return None


def leading_equalities(guard: Expression) -> tuple[dict[int, int], list[Expression]]:
    """Split a guard into its leading tests such as ``x = 3``, and its remaining conjuncts.

    The tests are returned as the required value for each slot. They end at the first conjunct that has
    another form, or that tests a slot again.
    """
    required: dict[int, int] = {}
    parts = list(conjuncts(guard))
    for found in map(required_value, parts):
        if found is None or found[0] in required:
            break
        required[found[0]] = found[1]
    return required, parts[len(required) :]


def shape(node: Expression) -> object:
    """Return a hashable key that is equal for expressions with the same structure, wherever they stand."""
    return node.operator, node.value, *map(shape, node.operands)
