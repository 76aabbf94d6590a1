"""Answer a property of a model, and check another tool's answer to one."""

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
from exactssg.api.model import BuiltModel, Model, answer_of_outcome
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
from proofs_check.verdicts.certificates import judge_certificate, question_fields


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
    """Return the certified answer to a PRISM-games property of a model. It is exact by default.

    Args:
        path: A ``Model``, or a model's file: in the PRISM language, ``.tra`` or UMB.
        property: The text of the property.
        constants: Values for the constants that the model or the property leaves open.
        normalize: Whether to rescale the distributions that do not sum to 1.
        time_limit: Seconds, after which it raises ``Undecided``.
        rationalize: Whether to read an export's rounded decimals as the simplest fractions that print that
            way.
        check_model: It changes nothing, since the checker derives every state.
        certificate: A file to write, for ``certify_model`` and ``python -m proofs_check``. It is JSON if its
            name ends in ``.json``, and otherwise compact.
        seed: It changes nothing, like ``check_model``.
        precision: If given, a number may be left between the answer's ``lower`` and ``upper``, which are at
            most this far apart.

    >>> import exactssg as ssg
    >>> coin = ssg.from_arrays([[[0, 0.25, 0.75], [0, 1, 0], [0, 0, 1]]])
    >>> ssg.solve_model(coin, "Pmax=? [F s=1]").value
    Fraction(1, 4)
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
    return answer_of_outcome(outcome, certificate)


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
    """Check an answer to a property of a model, and return a verdict that is truthy if it is right.

    The verdict's ``vertex`` is the valuation of the state at fault.

    Args:
        path: A ``Model``, or a model's file.
        answer: A file, a single value for the initial state, or what a JSON file would hold. It may have
            values, a strategy or both.
        property: The text of the property. Without one, ``answer`` must be the file of a certificate, which
            says what it is about.
        constants: Values for the constants that the model or the property leaves open.
        strategy: A further file, with a strategy.
        states: A ``.sta`` file, if the answer does not number the states as PRISM does.
        tolerance: How far the answer may be from the exact one.
        partial: Whether to allow gaps in the answer that could mean a file that was cut off.
        normalize: Whether to rescale the distributions that do not sum to 1.
        rationalize: Whether to read an export's rounded decimals as the simplest fractions that print that
            way.
        check_model: It changes nothing, since the checker derives every state.
        time_limit: Seconds, after which it raises ``Undecided``.
        verified: Whether the checker that is proved sound in Coq must also accept the certificate, or the
            bounds that the answer is compared with.

    >>> import exactssg as ssg
    >>> coin = ssg.from_arrays([[[0, 0.25, 0.75], [0, 1, 0], [0, 0, 1]]])
    >>> [bool(ssg.certify_model(coin, value, "Pmax=? [F s=1]")) for value in (0.25, 0.5)]
    [True, False]
    """
    require_known(check_model)
    with deadline_after(time_limit):
        if property is None:
            if isinstance(path, Model):
                raise InputError(
                    "a certificate is judged against the model's file; other answers need a property"
                )
            other_options = (
                constants,
                strategy,
                states,
                tolerance is not None,
                partial,
                normalize,
                rationalize,
            )
            return judge_certificate_file(path, answer, verified, any(other_options))
        options = Options(normalize, rationalize)
        files = [answer, Path(strategy)] if strategy else [answer]
        asked = read_properties(property, "property")
        verdict, _ = judge_answers(
            path, files, asked, constants or {}, options, states, tolerance, partial, verified
        )
        return verdict


def _build_for(
    path: Source | Model, asked: PropertyFile, constants: Mapping[str, object], options: Options, purpose: str
) -> tuple[BuiltModel, dict[str, Scalar]]:
    """Build a model for one property, and return it with the constants of the model and the property.

    ``purpose`` names the command, for the error if the constants have several values.
    """
    if isinstance(path, Model):
        return path.internal, path.constants | combinations_for({}, asked, constants, purpose)[0]
    model = open_model(path, options)
    (given,) = combinations_for(model.definitions, asked, constants, purpose)
    of_model = {name: x for name, x in given.items() if name in model.definitions}
    return BuiltModel(graph_of(model, of_model), of_model), given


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
    """Read the parts of one answer from ``files`` and check it. Return the verdict, and what was read.

    The answer is to the first property in ``asked``. The other arguments are as in ``certify_model``.
    """
    if verified:
        verifying.require_checker()
    allowed = None if tolerance is None else as_fraction(read_tolerance(tolerance))
    (graph, of_model), given = _build_for(path, asked, constants, options, "certify")
    query = Query(graph.system, asked.properties[0].body, asked.definitions, given)
    premises = premises_of(query, asked, asked.properties[0].text, of_model)
    with bulk_allocation():
        with located(source=states and source_name(states)):  # type: ignore[arg-type]
            names = Names(graph, read_states(read_text(states)) if states else None)
        reported = ReportedAnswer(names, query.answer.type == "bool")
        for answer in files:
            read_answer(answer, reported)
        with located(source=reported.source), refusals():
            examination = Examination(query, premises, reported, allowed, partial)
            verdict, result = answers.verdict(examination.findings(), allowed), None
            if not verdict:
                reported.refuse_possible_policy(verdict.reason)
            with suppress(Flawed):  # the answer may not have needed it
                result = examination.solved.values().result()
    notes = []
    if graph.rescaled:
        notes.append(f"{graph.rescaled:,} distributions were rescaled")
    if graph.system.rationalized:
        notes.append(f"{graph.system.rationalized:,} decimals were read as simpler fractions")
    if verified:
        with bulk_allocation():
            notes += verifying.confirm_examination(path, examination)
    reason, not_checked = "; ".join([verdict.reason, *notes]), tuple(reported.not_judged)
    stated = question_fields(premises, result)
    return replace(
        verdict, reason=reason, not_judged=not_checked, states_checked=len(graph), **stated
    ), reported


def judge_certificate_file(
    model: Source, path: Source, verified: bool = False, has_options: bool = False
) -> Verdict:
    """Check the certificate in the file ``path`` against a model's file, and return the verdict.

    With ``verified``, the checker that is proved sound in Coq must accept it too. ``has_options`` says that
    the user gave options which a certificate does not take, and that is an input error.
    """
    if verified and not has_options:
        accepted = verdict_on_files(model, path)
        if accepted:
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
            """Verify the certificate on numpy, and keep its values for the checker from Coq."""
            proved.append(verify_on_numpy(query, stored, fmpq, checkpoint))
            return proved[0]

        try:
            verdict = judge_certificate(model, found, verifier)
        except Unproved as unproved:
            return _refute_by_solving(model, found.head, unproved)
        if not (verified and verdict):
            return verdict
        extent = verifying.confirm(model, again_as_json(found, proved[0].space.states), proved[0])
        return replace(verdict, reason=f"{verdict.reason}, and {extent}")


def _refute_by_solving(model: Source, head: Head, unproved: Unproved) -> Verdict:
    """Solve the property of a certificate that proves nothing, and return the refutation of its result.

    If the result is right all the same, raise ``unproved``, since nothing is refuted.
    """
    result = head.result if isinstance(head.result, bool) else dict(zip(("lower", "upper"), head.result))
    options, constants = Options(head.normalize, head.rationalize), constant_texts(head.constants)
    verdict, _ = judge_answers(model, [result], asked_by(head), constants, options, None, None, False)
    if verdict:
        unproved.cause += ". The result itself is right"
        raise unproved
    return replace(
        verdict, reason=f"its result is false: {verdict.reason}", condition="result", judged=("result",)
    )
