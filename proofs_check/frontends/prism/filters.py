"""Define PRISM's filters, which reduce an expression's values in a set of states to one value."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from operator import mul
from typing import Any, NamedTuple

from proofs_check.frontends.prism.expressions import Expression

# A reduction takes a list of values (Booleans or numbers), and the number of states that have each. It is
# monotone in every value, so it may be applied to lower bounds and to upper bounds.
REDUCTIONS: dict[str, Callable[[Sequence[Any], Sequence[int]], Any]] = {
    "min": lambda values, _: min(values),
    "max": lambda values, _: max(values),
    "sum": lambda values, counts: sum(map(mul, values, counts)),
    "avg": lambda values, counts: sum(map(mul, values, counts)) * Fraction(1, sum(counts)),
    "count": lambda values, counts: sum(map(mul, values, counts)),
    "first": lambda values, _: values[0],
    "state": lambda values, _: values[0],
    "forall": lambda values, _: all(values),
    "exists": lambda values, _: any(values),
}
NO_STATE = "no state satisfies this filter"
REPORTS = ("range", "print", "printall")  # these filters change what is shown, and no value
SPELLINGS = {"+": "sum", "&": "forall", "|": "exists"}
KINDS = (*REDUCTIONS, *REPORTS, "argmin", "argmax")
# The filters whose operand must be Boolean, and those whose operand must be numeric.
ON_CONDITIONS = ("count", "forall", "exists")
ON_NUMBERS = ("min", "max", "sum", "avg", "range", "argmin", "argmax")


class Filter(NamedTuple):
    """A resolved ``filter(kind, operand, states)``. Expressions read its result from ``slot`` of
    their row.
    """

    kind: str
    operand: Expression
    states: Expression
    slot: int


def type_of(kind: str, operand: Expression) -> str:
    """Return the type of the result of a filter of this kind over this operand."""
    return {"count": "int", "avg": "double"}.get(kind, operand.type)
