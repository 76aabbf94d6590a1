"""Compare each objective with brute force, and check altered copies of its certificates."""

import json
import tempfile
from collections import Counter
from copy import deepcopy
from fractions import Fraction
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

from flint import fmpq

import exactssg as ssg
from proofs_check.certificates.either_form import certificate_in
from proofs_check.certificates.verification import verify_on_numpy, verify_plainly
from proofs_check.errors import InputError, Unproved
from proofs_check.verdicts.certificates import judge_certificate
from tests.support.property_oracle import objective_case

_FORGERIES = 3
_SHIFTS = Fraction(1), Fraction(1, 3), Fraction(1, 10**30)
FAULTS = "wrong answer", "own certificate refused", "false claim certified", "judges differ"


def _shifted(text: str, shift: Fraction) -> str:
    return "7" if "inf" in text else str(Fraction(text) + shift)


def forged(random: Random, document: dict[str, Any], other: dict[str, Any]) -> dict[str, Any]:
    """``other`` is the certificate for the opposite direction, whose numbers meet many of the conditions."""
    document = deepcopy(other | {"property": document["property"]} if random.random() < 0.25 else document)
    shift, share = random.choice(_SHIFTS) * random.choice([1, -1]), random.choice([0, 0.5, 1, 1])
    is_shifted = [random.random() < share for _ in document["states"]]
    for (_, *tables), is_own in zip(document["states"], is_shifted):
        for entry in tables[-1] if tables else ():
            entry[1:3] = (_shifted(x, shift) if is_own else x for x in entry[1:3])
            if random.random() < 0.15:
                place = random.randrange(3, len(entry))
                entry[place] = _shifted(entry[6], shift) if place == 6 else random.randrange(2)
    if is_shifted[0]:
        document["result"] = [_shifted(x, shift) for x in document["result"]]
    for reading in document.get("readings", ()):
        for name in list(reading):
            if random.random() < 0.1:
                del reading[name]
    return document


def _is_certified(model: Path, document: dict[str, Any], in_columns: bool = False) -> bool:
    checker = partial(verify_on_numpy, rational=fmpq, tick=lambda _: None) if in_columns else verify_plainly
    try:
        certificate = certificate_in(
            json.dumps(document).encode(), "c.json", fmpq if in_columns else Fraction
        )
        return bool(certificate and judge_certificate(model, certificate, checker))
    except (InputError, Unproved):
        return False


def outcomes(objective: str, seeds: range) -> Counter[str]:
    """Every other game is solved to a precision."""
    found = Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        model, proof = Path(folder, "m.prism"), Path(folder, "c.json")
        for seed in seeds:
            model.write_text((case := objective_case(random := Random(seed), objective)).model)
            (least, most), precision = case.answer, "1e-6" if seed % 2 else None
            answer = ssg.solve_model(model, case.property)
            found["wrong answer"] += (answer.lower, answer.upper) != case.answer
            ssg.solve_model(model, case.property, certificate=proof, precision=precision)
            other = document = json.loads(proof.read_text())
            found["own certificate refused"] += not _is_certified(model, document)
            if "max=?" in case.property:
                ssg.solve_model(model, case.property.replace("max=?", "min=?"), certificate=proof)
                other = json.loads(proof.read_text())
            for forgery in (forged(random, document, other) for _ in range(_FORGERIES)):
                lower, upper = (float(x) if "inf" in x else Fraction(x) for x in forgery["result"])
                is_false, is_certified = not lower <= least <= most <= upper, _is_certified(model, forgery)
                found["false claim"] += is_false
                found["false claim certified"] += is_false and is_certified
                found["judges differ"] += is_certified != _is_certified(model, forgery, in_columns=True)
    return found
