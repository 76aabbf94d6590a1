"""An expression, and its value in a state."""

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
Function = Callable[[Row], Any]


class Expression:
    """An operator and its operands. The leaves are ``literal`` and ``name``, which have a ``value``.

    ``Scope.resolve`` gives each node a ``type``, and turns a variable's name into a ``slot`` of the row.
    ``&``, ``|``, ``+`` and ``*`` take any number of operands, and ``a ? b : c ? d : e`` is one node.
    """

    __slots__ = ("_function", "depth", "operands", "operator", "place", "reads", "size", "type", "value")

    def __init__(
        self, operator: str, operands: Sequence["Expression"], place: Place, value: Any = None, type: str = ""
    ) -> None:
        self.operator, self.operands, self.place = operator, operands, place
        self.value, self.type = value, type
        self._function: Function | None = None
        reads: int = 1 << value if operator == "slot" else 0
        depth, size = 0, 1
        for operand in operands:
            reads, depth, size = reads | operand.reads, max(depth, operand.depth + 1), size + operand.size
        self.reads: int = reads  # a bit for each slot
        self.depth: int = depth
        self.size: int = size
        if depth > MOST_DEPTH:
            raise place.error(f"with its formulas expanded, this is nested more than {MOST_DEPTH} deep")
        if size > MOST_SIZE:
            raise place.error(f"with its formulas expanded, this has more than {MOST_SIZE:,} terms")

    @property
    def function(self) -> Function:
        """From a row to the value. Where there is none, it raises an error that points at the cause."""
        if self._function is None:
            self._function = _meaning(self)
        return self._function

    def names(self) -> list[str]:
        parts = [self]
        for part in parts:  # the list grows while we walk it
            parts += part.operands
        return [part.value for part in parts if part.operator == "name"]

    def slots(self) -> list[int]:
        return [slot for slot in range(self.reads.bit_length()) if self.reads >> slot & 1]

    def __reduce__(self) -> tuple[Any, ...]:
        return Expression, (self.operator, self.operands, self.place, self.value, self.type)


def _meaning(expression: Expression) -> Function:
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
    """The conditions that must all hold, in the order in which they are evaluated."""
    if condition.operator != "&":
        yield condition
        return
    for operand in condition.operands:
        yield from conjuncts(operand)


def pin(condition: Expression) -> tuple[int, int] | None:
    """The slot and the value, if a condition is just ``x = 3``, ``b`` or ``!b``."""
    shape = [condition.operator, *(operand.operator for operand in condition.operands[:2])]
    if shape == ["slot"]:
        return condition.value, True
    if shape == ["!", "slot"]:
        return condition.operands[0].value, False
    if shape == ["=", "slot", "literal"] and condition.operands[1].type != "double":
        return condition.operands[0].value, condition.operands[1].value
    return None


def leading_pins(guard: Expression) -> tuple[dict[int, int], list[Expression]]:
    """The values to which a guard pins variables before it does anything else, and its other conjuncts."""
    pins: dict[int, int] = {}
    parts = list(conjuncts(guard))
    for found in map(pin, parts):
        if found is None or found[0] in pins:
            break
        pins[found[0]] = found[1]
    return pins, parts[len(pins) :]


def shape(node: Expression) -> object:
    """Equal for expressions that are written alike."""
    return node.operator, node.value, *map(shape, node.operands)
