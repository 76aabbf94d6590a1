"""The verdict on a model's certificate, from the model's own file."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from proofs_check.certificates.json_form import Certificate
from proofs_check.certificates.tables import Table
from proofs_check.digits import between
from proofs_check.errors import InputError, Unproved
from proofs_check.frontends.prism.expressions import State
from proofs_check.frontends.prism.paths import Until
from proofs_check.frontends.systems import ModelFile
from proofs_check.kernel.numbers import INFINITE, is_infinite
from proofs_check.properties.query import Operator, Query
from proofs_check.reading.rationals import exact_text
from proofs_check.reading.text import Source
from proofs_check.verdict import Verdict
from proofs_check.verdicts.entries import Checker
from proofs_check.verdicts.premises import Premises, constant_texts, question_of
from proofs_check.verdicts.results import Flawed, Result


@dataclass(frozen=True, kw_only=True)
class ModelVerdict(Verdict):
    """``vertex`` is a state's valuation. ``result`` is what was proved: true, false, or two bounds."""

    property: str = ""
    constants: dict[str, str] = field(default_factory=dict)
    definitions: tuple[str, ...] = ()
    result: bool | tuple[str, str] | None = None
    states_checked: int = 0


def stating(premises: Premises, result: Result | None = None) -> dict[str, Any]:
    """Those fields of a verdict."""
    ends = result if isinstance(result, bool | None) else tuple(map(exact_text, result[:2]))
    fields = premises.property, constant_texts(premises.constants), tuple(premises.definitions), ends
    return dict(zip(("property", "constants", "definitions", "result"), fields))


class _States:
    def __init__(self, certificate: Certificate) -> None:
        kinds = (bool if type == "bool" else int for type in certificate.types)
        self._rows = list(zip(*map(map, kinds, certificate.valuations)))
        if any(a >= b for a, b in pairwise(self._rows)):
            raise InputError("they are not in increasing order", '"states"')
        self._numbers = {state: number for number, state in enumerate(self._rows)}

    def __len__(self) -> int:
        return len(self._rows)

    def row(self, number: int) -> State:
        return self._rows[number]

    def number(self, state: State) -> int | None:
        return self._numbers.get(state)


def plain_checker(query: Query, certificate: Certificate) -> Checker:
    return Checker(query, _States(certificate), certificate.tables)


def judge_certificate(
    model: Source,
    certificate: Certificate,
    checker_for: Callable[[Query, Certificate], Checker] = plain_checker,
) -> ModelVerdict:
    """It is refuted only if something that it says is false.

    If it just proves nothing, it is ``Unproved``.
    """
    head = certificate.head
    query, premises, overridden = question_of(ModelFile(model, head.normalize, head.rationalize), head)
    _require_fit(query, certificate)
    for index, table in enumerate(certificate.tables):
        query.read_signs(index, table.reading.mirrored, table.reading.signed)
    left = tuple(f"the definition of {name}, since the model's counts" for name in overridden)
    covered: dict[str, Any] = {"judged": ("result", "states"), "not_judged": left}
    try:
        checker = checker_for(query, certificate)
        rescaled, result = checker.check(), _result(checker, head.result)
    except Flawed as flaw:
        if not flaw.is_false:
            raise Unproved(
                f"it does not prove its result, and is not refuted either: {flaw.reason}"
            ) from None
        return ModelVerdict(False, flaw.reason, flaw.state, flaw.condition, **stating(premises), **covered)
    if head.normalize and not rescaled:
        raise InputError("every distribution of this model sums to 1 as it is", '"normalize"')
    if head.rationalize and not query.system.rationalized:
        raise InputError("no number of this model reads as a simpler fraction", '"rationalize"')
    used = [f"{name}={value}" for name, value in constant_texts(premises.constants).items()]
    used += premises.definitions + ["distributions rescaled to sum to 1"] * head.normalize
    used += ["decimals read as simpler fractions"] * head.rationalize
    reason = (
        f"{premises.property} is {shown(result)}{', with ' * bool(used)}{'; '.join(used)}. "
        f"Every state was derived from the text and checked ({len(checker.states):,})"
    )
    return ModelVerdict(
        True, reason, states_checked=len(checker.states), **stating(premises, result), **covered
    )


def _require_fit(query: Query, certificate: Certificate) -> None:
    variables, listed = query.system.variables, list(zip(certificate.head.variables, certificate.types))
    if listed != [variable[:2] for variable in variables]:
        own = ", ".join(f"{variable.name} ({variable.type})" for variable in variables)
        raise InputError(f"their names and types are not those of this model: {own}", '"variables"')
    for variable, column in zip(variables, certificate.valuations):
        if variable.type == "bool" and not set(column) <= {0, 1}:
            raise InputError(f"{variable.name} is true or false", '"states"')
    if len(certificate.tables) != len(query.operators):
        cause = f"it has entries for {len(certificate.tables)} operators, and not {len(query.operators)}"
        raise InputError(cause, '"states"')
    for position, (operator, table) in enumerate(zip(query.operators, certificate.tables), 1):
        if misfit := _misread(operator, table) or (len(table.moves) and _misfit(operator, table)):
            raise InputError(misfit, f"operator {position}")


def _misread(operator: Operator, table: Table) -> str | None:
    rounding, is_mirrored, is_signed = table.reading
    if (is_mirrored or is_signed) and (operator.form in ("P", "F0") or operator.endless == "none"):
        return "only a total of rewards is mirrored or signed"
    if rounding and not (isinstance(operator.path, Until) and operator.counts_steps):
        return "only a step bound has a rounding"
    if rounding and not set(table.memories) <= {0, operator.path.last * (operator.endless != "none")}:
        return "with a rounding, the entries are for step 0, and for after a lower bound"
    return None


def _misfit(operator: Operator, table: Table) -> str | None:
    if (table.levels is None) != (operator.reward is None) or (
        table.slopes is not None and operator.form != "F0"
    ):
        return "an entry has a level just for a reward, and a slope only for F0"
    has_biases = table.biases is not None or table.exact_biases is not None
    if has_biases != (operator.form == "S") and not table.reading.signed:
        return "an entry has a bias for the long run, and else only in a signed total"
    if any(is_infinite(table.numbers[x]) for x in set(table.slopes or table.exact_biases or ()) - {-1}):
        return "a slope or a bias is finite"
    if not operator.reward and (
        any(map(is_infinite, table.numbers)) or INFINITE in table.upper or INFINITE in table.lower
    ):
        return "only a reward can be inf"
    for memory in table.memories:
        if memory < 0 or (operator.form != "F0" and (memory % 1 or memory > operator.path.last)):
            return f"the property has no position{operator.memory_text(memory)}"
    return None


def _result(checker: Checker, stated: Any) -> Result:
    result = checker.result()
    if isinstance(result, bool) != isinstance(stated, bool):
        raise InputError(
            f"the property is {'a number' if isinstance(stated, bool) else 'true or false'}", '"result"'
        )
    if stated != (result if isinstance(result, bool) else result[:2]):
        bounds = map(checker.bounds_in, checker.answering)
        is_false = isinstance(stated, bool) or any(max(a, stated[0]) > min(b, stated[1]) for a, b in bounds)
        own = shown(stated) if isinstance(stated, bool) else between(*stated)
        raise Flawed(f"its result is {own}, but its values give {shown(result)}", None, "result", is_false)
    return result


def shown(result: Result) -> str:
    if isinstance(result, bool):
        return str(result).lower()
    if not result.is_exact or result.lower == result.upper:
        return between(result.lower, result.upper)
    return "from {} to {}".format(*(between(end, end) for end in result[:2]))
