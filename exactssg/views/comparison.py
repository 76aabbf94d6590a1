"""A comparison of algorithms as a table, as CSV, and as a plot."""

import csv
from collections.abc import Iterable, Sequence
from dataclasses import astuple, fields
from itertools import cycle

from exactssg.core.output import writing
from exactssg.core.tables import inert
from exactssg.paper.campaigns.comparison import Measurement, Summary
from exactssg.views.plots import MARKERS, plain, plotting
from exactssg.views.terminal import print_table
from proofs_check.reading.text import Source


def print_comparison(rows: Iterable[Summary]) -> None:
    def cells(row: Summary) -> list[str]:
        figures = (
            [f"{row.mean_evaluations:,.1f}", f"{row.most_evaluations:,}", f"{row.mean_seconds:.4f}"]
            if row.runs
            else []
        )
        return [f"{row.max_vertices:,}", row.algorithm, f"{row.runs:,}", *figures]

    print_table(
        ("n", "Algorithm", "Runs", "Mean evaluations", "Most", "Mean seconds"),
        map(cells, rows),
        (0, 2, 3, 4, 5),
    )


def write_csv(measurements: Sequence[Measurement], path: Source) -> None:
    with writing(path) as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(column.name for column in fields(Measurement))
        table.writerows(
            [inert(x) if isinstance(x, str) else x for x in astuple(measured)] for measured in measurements
        )


def write_plot(rows: Sequence[Summary], path: Source) -> None:
    """Mean evaluations against n, on a logarithmic scale, under the paper's two growth rates."""
    measured = [row for row in rows if row.mean_evaluations is not None]
    with plotting(path) as axes:
        for algorithm, marker in zip(dict.fromkeys(row.algorithm for row in measured), cycle(MARKERS)):
            points = [
                (row.max_vertices, row.mean_evaluations) for row in measured if row.algorithm == algorithm
            ]
            axes.plot(*zip(*points), marker=marker, fillstyle="none", label=plain(algorithm))
        sizes = range(min(max((row.max_vertices for row in rows), default=1), 200) + 1)
        for name, rate, style in (
            (r"$\sqrt{3}^{\,n}$", 3**0.5, ":"),
            (r"$\varphi^n$", (1 + 5**0.5) / 2, "--"),
        ):
            axes.plot(sizes, [rate**n for n in sizes], style, color="grey", label=name)
        top = 10 * max((row.mean_evaluations or 1 for row in measured), default=1)
        axes.set(
            yscale="log", ylim=(0.9, top), xlabel="MAX vertices, n", ylabel="strategies evaluated (mean)"
        )
        axes.xaxis.get_major_locator().set_params(integer=True)
