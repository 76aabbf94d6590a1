"""Compare our answer, certificate and verdicts on a property with those of the brute-force oracle."""

import tempfile
from fractions import Fraction
from math import inf
from pathlib import Path
from typing import Any

import exactssg as ssg
from proofs_check.certificates.either_form import certificate_in
from proofs_check.reading.text import read_bytes
from proofs_check.verdicts.certificates import judge_certificate


def disagreement(case: Any) -> str | None:
    """Of our answer, of the plain judge on its certificate, or of a verdict on a right or a wrong answer."""
    with tempfile.TemporaryDirectory() as folder:
        (model := Path(folder, "m.prism")).write_text(case.model)
        try:
            found = _differences(case, model, Path(folder, "proof" + ".json" * (len(case.property) % 2)))
        except (ssg.InputError, ssg.Undecided) as error:
            found = None if case.answer is None and isinstance(error, ssg.InputError) else repr(error)
    return found and f"{found}\nin {case.property}, which is {case.answer}, on\n{case.model}"


def _differences(case: Any, model: Path, proof: Path) -> str | None:
    answer = ssg.solve_model(model, case.property, certificate=proof)
    is_condition = isinstance(answer.value, bool)
    if (answer.value if is_condition else (answer.lower, answer.upper)) != case.answer:
        return f"we answer {answer}"
    if case.printed not in (None, answer.printed):
        return f"we print {answer.printed}"
    if not _is_certified(model, proof):
        return "the plain judge refutes our certificate"
    right: Any = case.answer if is_condition else {"range": case.answer}
    wrong: Any = not right
    if not is_condition:
        least, most = case.answer
        right = least if least == most else right
        wrong = 7 if abs(least) == inf else least - Fraction(1, 10**30)
    if not ssg.certify_model(model, right, case.property) or ssg.certify_model(model, wrong, case.property):
        return "we refute the right answer, or certify a wrong one"
    if not is_condition:
        bounds = ssg.solve_model(model, case.property, certificate=proof, precision="1e-6")
        if not bounds.lower <= least <= most <= bounds.upper or not _is_certified(model, proof):
            return f"to a precision we answer {bounds}, or the plain judge refutes that"
    return None


def _is_certified(model: Path, proof: Path) -> bool:
    certificate = certificate_in(read_bytes(proof), proof)
    return bool(certificate and judge_certificate(model, certificate))
