"""Put a model and a certificate before the checker that is proved sound."""

import os
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from exactssg.answers.certificate_file import as_json
from exactssg.api.model import Model
from exactssg.core.errors import refusals
from exactssg.core.output import writing
from exactssg.interop.peers.examination import Examination
from proofs_check.coq import program
from proofs_check.coq.models import confirm_games
from proofs_check.frontends.prism.interpreter import Interpreter
from proofs_check.reading.text import Source, read_text
from proofs_check.verdicts.certificates import ModelVerdict
from proofs_check.verdicts.entries import Checker

require_checker = program.path


def of_the_files(model: Source, certificate: Source) -> ModelVerdict | None:
    """If it accepts them as they are. Otherwise the judge is the one to say why, and reads more forms."""
    require_checker()
    with suppress(program.Unverified):
        if os.path.isfile(model) and os.path.isfile(certificate):
            fields = program.verdict_on(Path(model), Path(certificate))
            if "property" in fields:
                fields |= {name: tuple(own) for name, own in fields.items() if isinstance(own, list)}
                return ModelVerdict(**fields)
    return None


@refusals()
def confirm(model: Source | Model, certificate: Iterable[str], checker: Checker) -> str:
    """The ``checker`` has accepted this certificate in JSON. Says how far the verified one does."""
    if not isinstance(checker.system, Interpreter):
        return confirm_games(checker, "a model that is a table")
    if isinstance(model, Model) or not os.path.isfile(model):
        return confirm_games(checker, "a model without its file")
    with tempfile.TemporaryDirectory() as folder:
        copies = Path(folder, "model.prism"), Path(folder, "certificate.json")
        for copy, lines in zip(copies, ([read_text(model)], certificate)):
            with writing(copy) as file:
                file.writelines(lines)
        try:
            program.verdict_on(*copies)
        except program.NotCovered as feature:
            return confirm_games(checker, str(feature))
    return "the verified checker accepts every entry, from the model's text"


@refusals()
def of_an_examination(model: Source | Model, examination: Examination) -> list[str]:
    """Of the bounds that another tool's answer was compared with."""
    extent = confirm(model, as_json(examination.workings), examination.workings.judged())
    of_strategies = dict.fromkeys(confirm_games(held, "a strategy") for held in examination.held)
    return [f"of the bounds that it was compared with, {extent}", *of_strategies]
