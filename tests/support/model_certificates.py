"""Make a certificate for a model, and check it with both the plain and the vectorized checker."""

import json
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import NamedTuple

from flint import fmpq

import exactssg as ssg
from proofs_check.certificates.json_form import read_json
from proofs_check.certificates.verification import verify_on_numpy, verify_plainly
from proofs_check.errors import Unproved
from proofs_check.reading.json_text import parse_object
from proofs_check.verdicts.certificates import judge_certificate
from tests.support.commands import write


def certificate(text, asked, **constants):
    ssg.solve_model(write("m.prism", text), asked, constants, certificate="c.json")
    return json.loads(Path("c.json").read_text())


class Neither(NamedTuple):
    """Not certified, and not refuted."""

    reason: str

    def __bool__(self):
        return False


def judged(document, model="m.prism"):
    """By the plain judge. The one in columns must come to the same."""
    verdicts = []
    for number, checker in (
        (Fraction, verify_plainly),
        (fmpq, partial(verify_on_numpy, rational=fmpq, tick=lambda _: None)),
    ):
        try:
            verdicts.append(
                judge_certificate(model, read_json(parse_object(json.dumps(document)), number), checker)
            )
        except Unproved as unproved:
            verdicts.append(Neither(unproved.cause))
    assert verdicts[0] == verdicts[1] or not any(verdicts)
    return verdicts[0]


def outcome(verdict):
    return "neither" if isinstance(verdict, Neither) else verdict.condition
