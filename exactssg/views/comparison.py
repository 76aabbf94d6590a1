"""A comparison of algorithms, as blocks, as CSV and as a plot."""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import astuple, fields
from itertools import cycle

from exactssg.core.output import writing
from exactssg.core.tables import spreadsheet_safe
from exactssg.paper.campaigns.comparison import Measurement, Summary
from exactssg.views.blocks import Block, Table
from exactssg.views.plots import MARKERS, plain, plotting
from proofs_check.reading.text import Source

_HEADINGS = ("n", "Algorithm", "Runs", "Mean evaluations", "Most", "Mean seconds")
_GROWTH_RATES = ((r"$\sqrt{3}^{\,n}$", 3**0.5, ":"), (r"$\varphi^n$", (1 + 5**0.5) / 2, "--"))


def all_agree(measurements: Sequence[Measurement]) -> bool | None:
    """Return whether all the runs that finished agree, or None if no run gave an answer to compare."""
    compared = [run.agrees for run in measurements if run.agrees is not None]
    return all(compared) if compared else None


def comparison_blocks(rows: Sequence[Summary], measurements: Sequence[Measurement]) -> Iterator[Block]:
    """Yield the table of algorithms, with the runs that were skipped or disagree, and the conclusion."""
    skipped = [run for run in measurements if run.skipped and run.agrees is None]
    notes = list(dict.fromkeys(f"Skipped by {run.algorithm}: {run.skipped}." for run in skipped))
    for run in measurements:
        if run.agrees is False:
            notes.append(f"DISAGREES: {run.algorithm} on {run.game}: {run.skipped or 'other values'}")
    yield Table(_HEADINGS, list(map(_cells, rows)), numeric=(0, 2, 3, 4, 5), notes=notes)
    agreement = all_agree(measurements)
    if agreement is None:
        yield ["No run finished, so agreement is not checked."]
    elif agreement:
        # A run is counted only if ``solve`` returned a Solution for it.
        yield [f"All {sum(row.runs for row in rows):,} answers are certified, and agree."]


def _cells(row: Summary) -> list[str]:
    """Return the cells for one algorithm at one size. There are no figures if none of its runs finished."""
    cells = [f"{row.max_vertices:,}", row.algorithm, f"{row.runs:,}"]
    if row.runs:
        cells += [f"{row.mean_evaluations:,.1f}", f"{row.most_evaluations:,}", f"{row.mean_seconds:.4f}"]
    return cells


def write_csv(measurements: Sequence[Measurement], path: Source) -> None:
    """Write one row for each run. Text is escaped so that a spreadsheet does not take it for a formula."""
    with writing(path) as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(column.name for column in fields(Measurement))
        for run in measurements:
            table.writerow(spreadsheet_safe(cell) if isinstance(cell, str) else cell for cell in astuple(run))


def write_plot(rows: Sequence[Summary], path: Source) -> None:
    """Plot the mean evaluations against n on a logarithmic scale, beside the paper's two growth rates."""
    curves: dict[str, dict[int, float]] = {}
    for row in rows:
        if row.mean_evaluations is not None:
            curves.setdefault(row.algorithm, {})[row.max_vertices] = row.mean_evaluations
    largest = max((row.max_vertices for row in rows), default=1)
    top = 10 * max((mean or 1 for curve in curves.values() for mean in curve.values()), default=1)
    with plotting(path) as axes:
        for (algorithm, curve), marker in zip(curves.items(), cycle(MARKERS)):
            means = list(curve.values())
            axes.plot(list(curve), means, marker=marker, fillstyle="none", label=plain(algorithm))
        sizes = range(min(largest, 200) + 1)
        for name, rate, style in _GROWTH_RATES:
            axes.plot(sizes, [rate**n for n in sizes], style, color="grey", label=name)
        axes.set(
            yscale="log", ylim=(0.9, top), xlabel="MAX vertices, n", ylabel="strategies evaluated (mean)"
        )
        axes.locator_params(axis="x", integer=True)
