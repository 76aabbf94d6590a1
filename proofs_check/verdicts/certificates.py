"""The verdict on a model's certificate, from the model's own file."""

from dataclasses import dataclass, field
from typing import Any

from proofs_check.certificates.json_form import StoredCertificate
from proofs_check.certificates.verification import Verifier, require_fit, verify_plainly
from proofs_check.diagnosis.models import explained
from proofs_check.digits import interval_text
from proofs_check.errors import InputError, Unproved
from proofs_check.flaws import Flawed
from proofs_check.frontends.systems import ModelFile
from proofs_check.objectives.objective import Number
from proofs_check.properties.operator_values import RejectedProduct
from proofs_check.properties.premises import Premises, constant_texts, question_of
from proofs_check.properties.values import PropertyValues, Result
from proofs_check.reading.rationals import exact_text
from proofs_check.reading.text import Source
from proofs_check.verdict import Verdict


@dataclass(frozen=True, kw_only=True)
class ModelVerdict(Verdict):
    """A verdict on a model.

    ``vertex`` is a state's valuation, and ``result`` is what was proved: true, false, or two bounds.
    """

    property: str = ""
    constants: dict[str, str] = field(default_factory=dict)
    definitions: tuple[str, ...] = ()
    result: bool | tuple[str, str] | None = None
    states_checked: int = 0


def question_fields(premises: Premises, result: Result | None = None) -> dict[str, Any]:
    """Return the fields of a ``ModelVerdict`` that say what was asked, and what was proved."""
    return {
        "property": premises.property,
        "constants": constant_texts(premises.constants),
        "definitions": tuple(premises.definitions),
        "result": result if isinstance(result, bool | None) else tuple(map(exact_text, result[:2])),
    }


def judge_certificate(
    model: Source, stored: StoredCertificate, verifier: Verifier = verify_plainly
) -> ModelVerdict:
    """Return the verdict on a certificate. It is refuted only if something that it says is false.

    Raises:
        Unproved: It does not prove its result, and nothing in it is shown to be false.
    """
    head = stored.head
    query, premises, overridden = question_of(ModelFile(model, head.normalize, head.rationalize), head)
    require_fit(query, stored)
    ignored = tuple(f"the definition of {name}, since the model's counts" for name in overridden)
    covered: dict[str, Any] = {"judged": ("result", "states"), "not_judged": ignored}
    try:
        values = verifier(query, stored)
        result = _confirmed_result(values, head.result)
    except Flawed as rejection:
        flaw = explained(rejection) if isinstance(rejection, RejectedProduct) else rejection
        if not flaw.is_false:
            raise Unproved(
                f"it does not prove its result, and is not refuted either: {flaw.reason}"
            ) from None
        return ModelVerdict(
            False, flaw.reason, flaw.state, flaw.condition, **question_fields(premises), **covered
        )
    assumed = [f"{name}={value}" for name, value in constant_texts(premises.constants).items()]
    assumed += premises.definitions
    if head.normalize:
        if not values.space.rescaled:
            raise InputError("every distribution of this model sums to 1 as it is", '"normalize"')
        assumed.append("distributions rescaled to sum to 1")
    if head.rationalize:
        if not query.system.rationalized:
            raise InputError("no number of this model reads as a simpler fraction", '"rationalize"')
        assumed.append("decimals read as simpler fractions")
    reason = f"{premises.property} is {_shown(result)}"
    if assumed:
        reason += f", with {'; '.join(assumed)}"
    reason += f". Every state was derived from the text and checked ({len(values.space):,})"
    return ModelVerdict(
        True, reason, states_checked=len(values.space), **question_fields(premises, result), **covered
    )


def _confirmed_result(values: PropertyValues, stated: bool | tuple[Number, Number]) -> Result:
    """Return the result that the verified values give. Raise ``Flawed`` unless it is the stated one."""
    result = values.result()
    if isinstance(result, bool) != isinstance(stated, bool):
        kind = "a number" if isinstance(stated, bool) else "true or false"
        raise InputError(f"the property is {kind}", '"result"')
    if stated == (result if isinstance(result, bool) else result[:2]):
        return result
    if isinstance(stated, bool):
        claim, is_false = _shown(stated), True
    else:
        proved = values.answering_bounds()
        claim, is_false = (
            interval_text(*stated),
            any(max(a, stated[0]) > min(b, stated[1]) for a, b in proved),
        )
    raise Flawed(f"its result is {claim}, but its values give {_shown(result)}", None, "result", is_false)


def _shown(result: Result) -> str:
    """Return a result in words."""
    if isinstance(result, bool):
        return str(result).lower()
    if not result.is_exact or result.lower == result.upper:
        return interval_text(result.lower, result.upper)
    return f"from {interval_text(result.lower, result.lower)} to {interval_text(result.upper, result.upper)}"
