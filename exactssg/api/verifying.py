"""Put a model and a certificate before the checker that is proved sound in Coq."""

import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

from exactssg.answers.certificate_file import as_json
from exactssg.api.model import Model
from exactssg.core.errors import refusals
from exactssg.core.output import writing
from exactssg.interop.peers.examination import Examination
from proofs_check.coq import program
from proofs_check.coq.models import confirm_games
from proofs_check.frontends.prism.interpreter import Interpreter
from proofs_check.properties.values import PropertyValues
from proofs_check.reading.text import Source, read_text

require_checker = program.path


@refusals()
def confirm(model: Source | Model, certificate: Iterable[str], values: PropertyValues) -> str:
    """Run the verified checker on a certificate, and return a phrase that says how far it accepts it.

    The certificate is in JSON, and must be one that proves these values.
    """
    if not isinstance(values.system, Interpreter):
        return confirm_games(values.operators, "a model that is a table")
    if isinstance(model, Model) or not os.path.isfile(model):
        return confirm_games(values.operators, "a model without its file")
    with tempfile.TemporaryDirectory() as folder:
        copies = Path(folder, "model.prism"), Path(folder, "certificate.json")
        for copy, lines in zip(copies, ([read_text(model)], certificate)):
            with writing(copy) as file:
                file.writelines(lines)
        try:
            program.verdict_on(*copies)
        except program.NotCovered as feature:
            return confirm_games(values.operators, str(feature))
    return "the verified checker accepts every entry, from the model's text"


@refusals()
def confirm_examination(model: Source | Model, examination: Examination) -> list[str]:
    """Run the verified checker on the bounds that an answer was compared with.

    Return notes on the outcome.
    """
    values = examination.solved.values()
    extent = confirm(model, as_json(examination.solved), values)
    games = ([*values.operators[:-1], restricted] for restricted in examination.under_strategies)
    of_strategies = dict.fromkeys(confirm_games(operators, "a strategy") for operators in games)
    return [f"of the bounds that it was compared with, {extent}", *of_strategies]
