"""Answer properties at every combination of values of some constants."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from itertools import product

from exactssg.answers.outcomes import Options, combinations_for, open_model, read_properties
from exactssg.api.enclosing import read_precision
from exactssg.api.model import Model
from exactssg.building.constants import constant_values
from exactssg.core.errors import InputError, InputWarning, Undecided
from exactssg.core.game import Number
from exactssg.core.monitor import checkpoint, deadline_after
from exactssg.core.output import check_writable
from exactssg.core.workers import run_tasks
from exactssg.sweeps.journal import JournalNotWritten, open_journal, point_id
from exactssg.sweeps.points import Constants, Point, PointSolver, Record, constant_texts, failure_result
from exactssg.sweeps.results import Sweep, rows_of
from proofs_check.errors import located
from proofs_check.frontends.prism.property_syntax import PropertyFile
from proofs_check.frontends.systems import ModelFile
from proofs_check.kernel.vectorized.arrays import cores
from proofs_check.reading.text import Source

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
    """Answer properties of a model at every point, that is, every combination of the constants' values.

    A point that fails, or is not reached in time, has an ``error`` in its rows and causes a warning.

    Args:
        model: A file, a ``Model``, or a function that takes the constants by name and returns a ``Model``.
        properties: One or more PRISM properties. Their text may declare constants too.
        constants: For each constant, a value, a list of values, or a range such as ``"0.1:0.1:0.9"``.
        precision: Prove bounds this far apart, in place of exact values.
        normalize: Rescale a file's distributions that do not sum to 1.
        rationalize: Read an export's rounded decimals as the simplest fractions.
        jobs: How many processes to use. The default is one for each core. A daemonic process uses one.
        scheduler: The address of a Dask cluster to run on.
        resume: A file that keeps the finished points. A later sweep reuses a point only if the model, the
            properties, the constants and the options are all unchanged.
        time_limit: Seconds for the whole sweep.

    Example:
        >>> import exactssg as ssg
        >>> def coins(n):
        ...     def tosses(heads):
        ...         return {"toss": {heads + 1: 0.5, -1: 0.5}} if 0 <= heads < n else {}
        ...     return ssg.build_model(0, tosses, labels={"all": [n]})
        >>> found = ssg.sweep(coins, 'P=? [F "all"]', {"n": [1, 2, 3]}, jobs=1)
        >>> [str(row.value) for row in found.rows]
        ['1/2', '1/4', '1/8']
    """
    text = properties if isinstance(properties, str) else ";\n".join(properties)
    options = Options(
        normalize, rationalize, precision=None if precision is None else read_precision(precision)
    )
    found = run_sweep(
        model, read_properties(text, "properties"), constants, options, jobs, scheduler, resume, time_limit
    )
    errors = [row.error for row in found.rows if row.error]
    if errors:
        cause = f"{len(errors):,} of {len(found.rows):,} results are missing: {errors[0]}"
        warnings.warn(cause, InputWarning, stacklevel=2)
    return found


def run_sweep(
    model: Source | Model | Callable[..., Model],
    asked: PropertyFile,
    constants: Mapping[str, object],
    options: Options,
    jobs: int | None,
    scheduler: str | None,
    resume: Source | None,
    time_limit: float | None,
) -> Sweep:
    """Do the work of ``sweep``, given parsed properties and options. The command line calls this too.

    If every result has the same input error, that error is raised.
    """
    source, combinations, model_names = _plan(model, asked, constants, options)
    check_writable(resume, source.path if isinstance(source, ModelFile) else None)
    solver = PointSolver(source, asked, options, has_journal=resume is not None)
    finished: dict[int, Record] = {}
    with open_journal(resume) as (stored, append), deadline_after(time_limit):
        points = _points(combinations, model_names, stored)
        by_model = sorted(points, key=lambda point: point.model_number)  # so that models are seldom rebuilt
        jobs = min(jobs or cores(), len(points))
        results = run_tasks(solver, by_model, jobs, scheduler, as_ready=True, killable=time_limit is not None)
        try:
            with closing(results):
                for number, record in results:
                    finished[number] = record
                    if "resumed" not in record and all(result["certified"] for result in record["results"]):
                        append(record)
                    checkpoint(f"{len(finished):,} of {len(points):,} points")
        except JournalNotWritten:
            raise
        except Undecided as stopped:
            failures = [failure_result(property, stopped) for property in asked.properties]
            for point in points:
                record = {"constants": constant_texts(point.constants), "results": failures, "warnings": []}
                finished.setdefault(point.number, record)
    records = [finished[point.number] for point in points]
    errors = {result.get("error") for record in records for result in record["results"]}
    if len(errors) == 1 and None not in errors:
        raise InputError(errors.pop())
    _repeat_warnings(records)
    rows = [row for point, record in zip(points, records) for row in rows_of(record, point.constants)]
    return Sweep(rows, sum("resumed" in record for record in records), records)


def _plan(
    model: Source | Model | Callable[..., Model],
    asked: PropertyFile,
    constants: Mapping[str, object],
    options: Options,
) -> tuple[ModelFile | Callable[..., Model], list[Constants], list[str]]:
    """Return the source of the models, every combination of the constants, and the names of the model's."""
    if isinstance(model, Model):
        return lambda: model, combinations_for({}, asked, constants, None), []
    if callable(model):
        ranges = [_values(name, written, name in asked.definitions) for name, written in constants.items()]
        combinations = [dict(zip(constants, values)) for values in product(*ranges)]
        if not combinations:
            raise InputError("a constant has no values", source="constants")
        return model, combinations, [name for name in constants if name not in asked.definitions]
    file = open_model(model, options)
    model_names = [name for name in constants if name in file.definitions]
    return file, combinations_for(file.definitions, asked, constants, None), model_names


def _values(name: str, written: object, is_of_property: bool) -> Sequence[object]:
    """Return the values of one constant, in a sweep over a function.

    The function gets the members of a list unchanged. Ranges and a property's constants are read as numbers.
    """
    if is_of_property or isinstance(written, str):
        with located(source="constants", place=name):
            return constant_values(written)
    return list(written) if isinstance(written, Iterable) else [written]


def _points(combinations: list[Constants], model_names: list[str], stored: dict[str, Record]) -> list[Point]:
    """Return a point for each combination, with its record from the journal and the number of its model."""
    points = []
    model_numbers: dict[tuple[int, ...], int] = {}
    for number, constants in enumerate(combinations):
        model_constants = {name: constants[name] for name in model_names}
        # Values are compared by identity. A function may tell 1 from True, and arrays have no plain equality.
        identities = tuple(map(id, model_constants.values()))
        model_number = model_numbers.setdefault(identities, len(model_numbers))
        record = stored.get(point_id(constant_texts(constants)))
        points.append(Point(number, constants, model_constants, model_number, record))
    return points


def _repeat_warnings(records: Sequence[Record]) -> None:
    """Issue the first few distinct warnings of the points. Most points say much the same."""
    first_points: dict[str, str] = {}
    for record in records:
        for message in record["warnings"]:
            first_points.setdefault(message, ", ".join(map("=".join, record["constants"].items())))
    lines = [f"with {point}: {message}" if point else message for message, point in first_points.items()]
    if len(lines) > _MOST_WARNINGS:
        lines[_MOST_WARNINGS:] = [f"and {len(lines) - _MOST_WARNINGS:,} more, at other points"]
    for line in lines:
        warnings.warn(line, InputWarning, stacklevel=4)
