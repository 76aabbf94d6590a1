"""Answer a property of a model, and judge another tool's answer to one."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from flint import fmpq

from exactssg.answers.answer import Answer
from exactssg.answers.certificate_file import again_as_json
from exactssg.answers.outcomes import (
    Options,
    combinations_for,
    graph_of,
    open_model,
    outcomes,
    read_properties,
    require_known,
)
from exactssg.api import verifying
from exactssg.api.certifying import read_tolerance
from exactssg.api.enclosing import read_precision
from exactssg.api.model import Built, Model, answer_in
from exactssg.api.solving import solve
from exactssg.building.names import Names
from exactssg.core.arena import bulk_allocation
from exactssg.core.errors import InputError, refusals
from exactssg.core.game import Number
from exactssg.core.monitor import checkpoint, deadline_after
from exactssg.core.output import check_writable
from exactssg.interop.peers.answer_files import read_answer
from exactssg.interop.peers.examination import Examination
from exactssg.interop.peers.reported import ReportedAnswer
from proofs_check.certificates.either_form import certificate_in
from proofs_check.certificates.json_form import StoredCertificate
from proofs_check.certificates.verification import verify_on_numpy
from proofs_check.coq.models import verdict_on_files
from proofs_check.errors import Unproved, located
from proofs_check.flaws import Flawed
from proofs_check.frontends.explicit.tra_parts import read_states
from proofs_check.frontends.prism.property_syntax import PropertyFile
from proofs_check.frontends.prism.scope import Scalar
from proofs_check.properties.premises import Head, asked_by, constant_texts, premises_of
from proofs_check.properties.query import Query
from proofs_check.properties.values import PropertyValues
from proofs_check.reading.rationals import as_fraction
from proofs_check.reading.text import Source, read_bytes, read_text, source_name
from proofs_check.verdict import Verdict
from proofs_check.verdicts import answers
from proofs_check.verdicts.certificates import judge_certificate, stating


def solve_model(
    path: Source | Model,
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

    The judge derives every state, so ``check_model`` and ``seed`` change nothing. ``certificate`` names a
    file for ``certify_model`` and ``python -m proofs_check``: JSON if it ends in ``.json``, and otherwise
    compact. ``rationalize`` reads an export's rounded decimals as the simplest fractions that print that way.
    With a ``precision``, a number may be left between ``lower`` and ``upper``, at most that far apart.
    """
    if isinstance(path, Model):
        return path.solve(
            property, constants, precision=precision, time_limit=time_limit, certificate=certificate
        )
    check_writable(certificate, path)
    require_known(check_model)
    allowed = None if precision is None else read_precision(precision)
    options = Options(normalize, rationalize, solve, "solve_model", allowed)
    with deadline_after(time_limit):
        (outcome,) = outcomes(path, read_properties(property, "property"), constants or {}, options)
    return answer_in(outcome, certificate)


def certify_model(
    path: Source | Model,
    answer: Any,
    property: str | None = None,
    constants: Mapping[str, object] | None = None,
    *,
    strategy: Source | None = None,
    states: Source | None = None,
    tolerance: Number | None = None,
    partial: bool = False,
    normalize: bool = False,
    rationalize: bool = False,
    check_model: str = "sample",
    time_limit: float | None = None,
    verified: bool = False,
) -> Verdict:
    """Judge an answer to a property of a model. The verdict's ``vertex`` is a state's valuation.

    ``answer`` is a file, a single value for the initial state, or what a JSON file would hold. It may
    have values, a strategy or both; ``strategy`` is a further file. ``states`` is a ``.sta`` file, if
    the answer's numbering is not PRISM's. ``partial`` allows gaps that could be a cut-off file.
    With no property, ``answer`` is a certificate, which says what it is about. If ``verified``, the checker
    that is proved sound in Coq must accept it, or the bounds that the answer is compared with.
    """
    require_known(check_model)
    with deadline_after(time_limit):
        if property is None:
            if isinstance(path, Model):
                raise InputError(
                    "a certificate is judged against the model's file; other answers need a property"
                )
            others = constants, strategy, states, tolerance is not None, partial, normalize, rationalize
            return judge_certificate_file(path, answer, verified, any(others))
        options = Options(normalize, rationalize)
        files = [answer, *([Path(strategy)] if strategy else [])]
        asked = read_properties(property, "property")
        return judge_answers(
            path, files, asked, constants or {}, options, states, tolerance, partial, verified
        )[0]


def built_for(
    path: Source | Model, asked: PropertyFile, constants: Mapping[str, object], options: Options, purpose: str
) -> tuple[Built, dict[str, Scalar]]:
    """For one property, with the constants of both."""
    if isinstance(path, Model):
        return path.internal, path.constants | combinations_for({}, asked, constants, purpose)[0]
    model = open_model(path, options)
    (given,) = combinations_for(model.definitions, asked, constants, purpose)
    of_model = {name: x for name, x in given.items() if name in model.definitions}
    return Built(graph_of(model, of_model), of_model), given


def judge_answers(
    path: Source | Model,
    files: Sequence[Any],
    asked: PropertyFile,
    constants: Mapping[str, object],
    options: Options,
    states: Source | None,
    tolerance: Number | None,
    partial: bool,
    verified: bool = False,
) -> tuple[Verdict, ReportedAnswer]:
    if verified:
        verifying.require_checker()
    allowed = None if tolerance is None else as_fraction(read_tolerance(tolerance))
    (graph, of_model), given = built_for(path, asked, constants, options, "certify")
    query = Query(graph.system, asked.properties[0].body, asked.definitions, given)
    premises = premises_of(query, asked, asked.properties[0].text, of_model)
    with bulk_allocation():
        with located(source=states and source_name(states)):  # type: ignore[arg-type]
            listed = Names(graph, read_states(read_text(states)) if states else None)
        said = ReportedAnswer(listed, query.answer.type == "bool")
        for answer in files:
            read_answer(answer, said)
        with located(source=said.source), refusals():
            examination = Examination(query, premises, said, allowed, partial)
            verdict, result = answers.verdict(examination.findings(), allowed), None
            with suppress(Flawed):  # the answer may not have needed it
                result = examination.solved.values().result()
    notes = [f"{graph.rescaled:,} distributions were rescaled"] * bool(graph.rescaled)
    notes += [f"{graph.system.rationalized:,} decimals were read as simpler fractions"] * bool(
        graph.system.rationalized
    )
    if verified:
        with bulk_allocation():
            notes += verifying.confirm_examination(path, examination)
    reason, left = "; ".join([verdict.reason, *notes]), tuple(said.not_judged)
    stated = stating(premises, result)
    return replace(verdict, reason=reason, not_judged=left, states_checked=len(graph), **stated), said


def judge_certificate_file(
    model: Source, path: Source, verified: bool = False, has_options: bool = False
) -> Verdict:
    if verified and not has_options and (accepted := verdict_on_files(model, path)):
        return accepted
    with located(source=source_name(path)), bulk_allocation(), refusals():
        exists = path == "-" or os.path.exists(path)
        found = certificate_in(read_bytes(path), path, fmpq) if exists else None
        if found is None:
            cause = "there is no model certificate here" if exists else "there is no such certificate"
            raise InputError(f"{cause}; any other answer needs --property or --props")
        if has_options:
            raise InputError(
                "a certificate says what it is about, so it takes no option but --verified and --json"
            )
        proved = []

        def verifier(query: Query, stored: StoredCertificate) -> PropertyValues:
            proved.append(verify_on_numpy(query, stored, fmpq, checkpoint))
            return proved[0]

        try:
            verdict = judge_certificate(model, found, verifier)
        except Unproved as unproved:
            return _by_solving(model, found.head, unproved)
        if not (verified and verdict):
            return verdict
        extent = verifying.confirm(model, again_as_json(found, proved[0].space.states), proved[0])
        return replace(verdict, reason=f"{verdict.reason}, and {extent}")


def _by_solving(model: Source, head: Head, unproved: Unproved) -> Verdict:
    """A certificate that proves nothing is refuted if its result is false."""
    result = head.result if isinstance(head.result, bool) else dict(zip(("lower", "upper"), head.result))
    options, constants = Options(head.normalize, head.rationalize), constant_texts(head.constants)
    if verdict := judge_answers(model, [result], asked_by(head), constants, options, None, None, False)[0]:
        unproved.cause += ". The result itself is right"
        raise unproved
    return replace(
        verdict, reason=f"its result is false: {verdict.reason}", condition="result", judged=("result",)
    )
