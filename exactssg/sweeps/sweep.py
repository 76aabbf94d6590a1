"""Answer properties at every combination of some constants."""

import hashlib
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from itertools import product
from typing import Any

from exactssg.answers.outcomes import Options, combinations_for, open_model, read_properties
from exactssg.api.enclosing import read_precision
from exactssg.api.model import Model
from exactssg.building.constants import values_in
from exactssg.core.errors import InputError, InputWarning, Undecided
from exactssg.core.game import Number
from exactssg.core.monitor import checkpoint, deadline_after
from exactssg.core.output import check_writable
from exactssg.core.workers import run_tasks
from exactssg.sweeps.journal import journal, key_of
from exactssg.sweeps.points import Point, Record, Work, failed, texts_of
from exactssg.sweeps.results import Sweep, rows_of
from proofs_check.errors import located
from proofs_check.frontends.prism.property_syntax import PropertyFile
from proofs_check.frontends.systems import EXPORTS
from proofs_check.kernel.vectorized.arrays import cores
from proofs_check.reading.text import Source, extension, read_bytes

_MOST_WARNINGS = 3


def sweep(
    model: Source | Model | Callable[..., Model],
    properties: str | Sequence[str],
    constants: Mapping[str, object],
    *,
    precision: Number | None = None,
    normalize: bool = False,
    rationalize: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    resume: Source | None = None,
    time_limit: float | None = None,
) -> Sweep:
    """``model`` is a file, or a function from constants to a ``Model``. Each constant has a list of values,
    or a range such as ``"0.1:0.1:0.9"``. A property's text may declare constants too.

    It runs on ``jobs`` processes, by default one a core, or on the Dask cluster at ``scheduler``. Finished
    points are kept in the file ``resume``, and not done again unless the model or the question has changed. A
    point that fails, or is not reached within ``time_limit``, has an ``error`` in its rows, and is warned of.
    """
    text = properties if isinstance(properties, str) else ";\n".join(properties)
    options = Options(
        normalize, rationalize, precision=None if precision is None else read_precision(precision)
    )
    found = sweep_asked(
        model, read_properties(text, "properties"), constants, options, jobs, scheduler, resume, time_limit
    )
    if errors := [row.error for row in found.rows if row.error]:
        cause = f"{len(errors):,} of {len(found.rows):,} results are missing: {errors[0]}"
        warnings.warn(cause, InputWarning, stacklevel=2)
    return found


def sweep_asked(
    model: Source | Model | Callable[..., Model],
    asked: PropertyFile,
    constants: Mapping[str, object],
    options: Options,
    jobs: int | None,
    scheduler: str | None,
    resume: Source | None,
    time_limit: float | None,
) -> Sweep:
    work, planned = _plan(model, asked, constants, options, resume is not None)
    check_writable(resume, None if callable(model) or isinstance(model, Model) else model)
    records: dict[int, Record] = {}
    with journal(resume) as (stored, keep), deadline_after(time_limit):
        points = [Point(x, *own, stored.get(key_of(texts_of(own[1])))) for x, own in enumerate(planned)]
        firsts: dict[str, int] = {}  # those of one model go together
        ordered = sorted(points, key=lambda own: firsts.setdefault(repr(own.of_model), own.number))
        count = min(jobs or cores(), len(points))
        try:
            with closing(
                run_tasks(work, ordered, count, scheduler, as_ready=True, killable=time_limit is not None)
            ) as done:
                for number, record in done:
                    records[number] = record
                    if "resumed" not in record and all(own["certified"] for own in record["results"]):
                        keep(record)
                    checkpoint(f"{len(records):,} of {len(points):,} points")
        except Undecided as stopped:
            results = [failed(asked, place, stopped) for place in range(len(asked.properties))]
            for point in points:
                records.setdefault(
                    point.number, {"constants": texts_of(point.given), "results": results, "warnings": []}
                )
    listed = [records[point.number] for point in points]
    if (
        len(errors := {own.get("error") for record in listed for own in record["results"]}) == 1
        and None not in errors
    ):
        raise InputError(errors.pop())
    _warn(listed)
    rows = [row for point, record in zip(points, listed) for row in rows_of(record, point.given)]
    return Sweep(rows, sum("resumed" in record for record in listed), listed)


def _plan(
    model: Any, asked: PropertyFile, constants: Mapping[str, object], options: Options, is_kept: bool
) -> tuple[Work, list[tuple[dict[str, Any], dict[str, Any]]]]:
    """For each point, the model's constants and all."""
    if isinstance(model, Model):
        combinations = combinations_for({}, asked, constants, None)
        return Work(lambda: model, None, asked, options, is_kept), [({}, given) for given in combinations]
    if callable(model):
        ranges = {name: _values(name, own, name in asked.definitions) for name, own in constants.items()}
        if not (combinations := [dict(zip(ranges, values)) for values in product(*ranges.values())]):
            raise InputError("a constant has no values", source="constants")
        own = [name for name in ranges if name not in asked.definitions]
        return Work(model, None, asked, options, is_kept), [
            ({x: given[x] for x in own}, given) for given in combinations
        ]
    file = open_model(model, options)
    is_text = is_kept and model != "-" and extension(model) not in EXPORTS
    work = Work(
        file, hashlib.sha256(read_bytes(model)).hexdigest() if is_text else None, asked, options, is_kept
    )
    combinations = combinations_for(file.definitions, asked, constants, None)
    return work, [
        ({x: own for x, own in given.items() if x in file.definitions}, given) for given in combinations
    ]


def _values(name: str, written: Any, is_of_property: bool) -> Sequence[Any]:
    """A function gets the members of a list as they are."""
    with located(source="constants", place=name):
        if is_of_property or isinstance(written, str):
            return values_in(written)
    return list(written) if hasattr(written, "__iter__") else [written]


def _warn(records: Sequence[Record]) -> None:
    """Of the first few, since most points will say much the same."""
    heard: dict[str, str] = {}
    for record in records:
        for message in record["warnings"]:
            heard.setdefault(message, ", ".join(map("=".join, record["constants"].items())))
    lines = [f"with {point}: {message}" if point else message for message, point in heard.items()]
    more = [f"and {len(lines) - _MOST_WARNINGS:,} more, at other points"] * (len(lines) > _MOST_WARNINGS)
    for line in lines[:_MOST_WARNINGS] + more:
        warnings.warn(line, InputWarning, stacklevel=4)
