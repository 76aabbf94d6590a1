"""Plots, by matplotlib."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import cycle
from math import isfinite, nan
from numbers import Real
from typing import Any

from exactssg.core.errors import InputError, require
from exactssg.core.output import writing_bytes
from proofs_check.errors import printable
from proofs_check.reading.text import Source, extension

PLOT_EXTENSIONS = ".svg", ".png", ".pdf"
MARKERS = "os^vDx+"  # hollow, and of different shapes, so that they stay visible where two curves coincide
Curve = list[tuple[Any, Any, Any]]  # each place, with a lower and an upper bound, or None


def plot_format(path: Source) -> str:
    require("matplotlib", "viz", "a plot")
    if extension(path) not in PLOT_EXTENSIONS:
        raise InputError("a plot is .svg, .png or .pdf", source=str(path))
    return extension(path)[1:]


def plain(text: str) -> str:
    """Not as mathematics."""
    return printable(text).replace("$", r"\$")


@contextmanager
def plotting(path: Source) -> Iterator[Any]:
    """Axes, which are then saved with their legend."""
    format = plot_format(path)
    figure = require("matplotlib.figure", "viz", "a plot").Figure(figsize=(8, 4.5), layout="constrained")
    yield (axes := figure.subplots())
    if axes.get_legend_handles_labels()[0]:
        figure.legend(loc="outside right upper", frameon=False)
    with writing_bytes(path) as file:
        figure.savefig(file, format=format, dpi=150)


def write_curves(curves: Mapping[str, Curve], across: str, upwards: str, path: Source) -> None:
    """A band shows where the bounds differ. What is infinite or unknown leaves a gap."""
    with plotting(path) as axes:
        for (title, points), marker in zip(curves.items(), cycle(MARKERS)):
            places = [float(x) if isinstance(x, Real) else plain(str(x)) for x, _, _ in points]
            lower, upper = ([_drawable(point[side]) for point in points] for side in (1, 2))
            (line,) = axes.plot(places, lower, marker=marker, fillstyle="none", label=plain(title))
            axes.fill_between(places, lower, upper, color=line.get_color(), alpha=0.2, linewidth=0)
        axes.set(xlabel=plain(across), ylabel=plain(upwards))
        if all(isinstance(x, int) for points in curves.values() for x, _, _ in points):
            axes.xaxis.get_major_locator().set_params(integer=True)


def _drawable(value: Any) -> float:
    with suppress(OverflowError):
        if value is not None and isfinite(value):
            return float(value)
    return nan
