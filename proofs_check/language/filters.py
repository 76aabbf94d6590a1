"""A filter makes one value of an expression's values in some states."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from proofs_check.language.expressions import Expression

# Each rises with every value, so it may be applied to lower bounds and to upper bounds.
REDUCTIONS: dict[str, Callable[[Sequence[Any]], Any]] = {
    "min": min,
    "max": max,
    "sum": sum,
    "avg": lambda values: sum(values) * Fraction(1, len(values)),
    "count": sum,
    "first": lambda values: values[0],
    "state": lambda values: values[0],
    "forall": all,
    "exists": any,
}
REPORTS = ("range", "print", "printall")  # they change what is shown, and no value
SPELLINGS = {"+": "sum", "&": "forall", "|": "exists"}
KINDS = (*REDUCTIONS, *REPORTS, "argmin", "argmax")
ON_CONDITIONS = ("count", "forall", "exists")
ON_NUMBERS = ("min", "max", "sum", "avg", "range", "argmin", "argmax")


class Filter(NamedTuple):
    kind: str
    operand: Expression
    states: Expression
    slot: int


def type_of(kind: str, operand: Expression) -> str:
    return {"count": "int", "avg": "double"}.get(kind, operand.type)
