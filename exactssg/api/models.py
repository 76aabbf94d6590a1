"""Answer a property of a model, and judge another tool's answer to one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from exactssg.api.certifying import read_tolerance
from exactssg.api.enclosing import read_precision
from exactssg.api.solving import solve
from exactssg.core.arena import bulk_allocation
from exactssg.core.errors import InputError
from exactssg.core.game import Number
from exactssg.core.monitor import deadline_after
from exactssg.formats.output import check_writable
from exactssg.models.answers.answer import Answer
from exactssg.models.answers.certificate_file import save_certificate
from exactssg.models.answers.judging import refusals
from exactssg.models.answers.outcomes import (
    Options,
    combinations_for,
    load_model,
    outcomes,
    read_program,
    read_properties,
)
from exactssg.models.building.explicit import read_states
from exactssg.peers.answer_files import read_answer
from exactssg.peers.examination import Examination
from exactssg.peers.reported import ReportedAnswer, States
from proofs_check.errors import located
from proofs_check.language.property_syntax import PropertyFile
from proofs_check.language.query import Query
from proofs_check.reading.rationals import as_fraction
from proofs_check.reading.text import Source, read_text, source_name
from proofs_check.rules.exact_values import Verdict
from proofs_check.verdicts import answers


def solve_model(
    path: Source,
    property: str,
    constants: Mapping[str, object] | None = None,
    *,
    normalize: bool = False,
    time_limit: float | None = None,
    rationalize: bool = False,
    check_model: str = "sample",
    certificate: Source | None = None,
    seed: int = 0,
    precision: Number | None = None,
) -> Answer:
    """Answer a PRISM-games property exactly, on a model in the PRISM language, ``.tra`` or UMB.

    The judge derives every state of a small model, and a sample of a large one, drawn by ``seed``, unless
    ``check_model`` is ``"all"``. ``certificate`` names a file for ``python -m proofs_check``.
    ``rationalize`` reads an export's rounded decimals as the simplest fractions that print that way.
    With a ``precision``, a number may be left between ``lower`` and ``upper``, at most that far apart.
    """
    check_writable(certificate, path)
    options = Options(normalize, rationalize, check_model, seed, bool(certificate), single="solve_model")
    options = options._replace(
        solver=solve, precision=None if precision is None else read_precision(precision)
    )
    with deadline_after(time_limit):
        (outcome,) = outcomes(path, read_properties(property, "property"), constants or {}, options)
    if isinstance(outcome.result, InputError):
        raise outcome.result
    if certificate:
        save_certificate(outcome.result, certificate)
    return outcome.result


def certify_model(
    path: Source,
    answer: Any,
    property: str,
    constants: Mapping[str, object] | None = None,
    *,
    strategy: Source | None = None,
    states: Source | None = None,
    tolerance: Number | None = None,
    partial: bool = False,
    normalize: bool = False,
    rationalize: bool = False,
    check_model: str = "sample",
) -> Verdict:
    """Judge an answer to a property of a model. The verdict's ``vertex`` is a state's valuation.

    ``answer`` is a file, a single value for the initial state, or what a JSON file would hold. It may
    have values, a strategy or both; ``strategy`` is a further file. ``states`` is a ``.sta`` file, if
    the answer's numbering is not PRISM's. ``partial`` allows gaps that could be a cut-off file.
    """
    options = Options(normalize, rationalize, check_model)
    files = [answer, *([Path(strategy)] if strategy else [])]
    asked = read_properties(property, "property")
    return judge_answers(path, files, asked, constants or {}, options, states, tolerance, partial)


def judge_answers(
    path: Source,
    files: Sequence[Any],
    asked: PropertyFile,
    constants: Mapping[str, object],
    options: Options,
    states: Source | None,
    tolerance: Number | None,
    partial: bool,
) -> Verdict:
    allowed = None if tolerance is None else as_fraction(read_tolerance(tolerance))
    program = read_program(path, options)
    (given,) = combinations_for(program, asked, constants, "certify")
    system, space = load_model(path, program, given, options)
    query = Query(system, asked.properties[0].body, asked.definitions, given)
    with bulk_allocation():
        with located(source=states and source_name(states)):  # type: ignore[arg-type]
            said = ReportedAnswer(States(system, space, read_states(read_text(states)) if states else None))
        for answer in files:
            read_answer(answer, said)
        with located(source=said.source), refusals():
            findings, checked = Examination(
                query, said, allowed, options.check_model == "all", partial
            ).findings()
    verdict = answers.verdict(findings, allowed)
    sampled = f"{checked:,} of its {len(space):,} states were checked, and --check-model all does the rest"
    notes = [f"this is for the game as built: {sampled}"] * (checked < len(space))
    notes += [f"{space.rescaled:,} distributions were rescaled"] * bool(space.rescaled)
    notes += [f"{space.rationalized:,} decimals were read as simpler fractions"] * bool(space.rationalized)
    reason = "; ".join([verdict.reason, *notes])
    return replace(verdict, reason=reason, not_judged=tuple(said.not_judged), states_checked=checked)
