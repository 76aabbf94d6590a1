"""Plain tables, and a solution, at the terminal."""

import shutil
import sys
import textwrap
from collections.abc import Container, Iterable, Sequence, Sized
from itertools import zip_longest
from typing import Any

from exactssg.core.arena import MAX, MIN, ONE
from exactssg.core.enclosure import Enclosure
from exactssg.core.game import summary
from exactssg.core.solution import Solution
from exactssg.views import wording
from exactssg.views.wording import plural, shortened
from proofs_check.digits import decimal
from proofs_check.errors import printable
from proofs_check.reading.rationals import exact_text

LISTED_IN_FULL = 50
_PREVIEW = 10
_NARROWEST = 11
MORE = "… and {:,} more. Pick some with --vertex, or write them all with -o."


def table_lines(
    headings: Sequence[str], rows: Iterable[Sequence[str]], numeric: Container[int] = ()
) -> list[str]:
    """A table that never wraps: its widest cells lose their middle. Importing rich would slow a solve."""
    lines = [headings, *([printable(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip_longest(*lines, fillvalue="")]
    room = width() - 2 * len(widths) + 2
    widths = [min(own, room) for own in widths]
    while sum(widths) > room and max(widths) > _NARROWEST:
        widths[widths.index(max(widths))] -= 1
    text = []
    for line in lines:
        cells = map(shortened, line, widths)
        aligned = (
            cell.rjust(widths[i]) if i in numeric else cell.ljust(widths[i]) for i, cell in enumerate(cells)
        )
        text.append("  ".join(aligned).rstrip())
    return [text[0], "─" * (sum(widths) + 2 * len(widths) - 2), *text[1:]]


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], numeric: Container[int] = ()) -> None:
    print("\n".join(table_lines(headings, rows, numeric)))


def width() -> int:
    """80 columns, or a terminal's own if it has more."""
    return max(80, shutil.get_terminal_size().columns) if sys.stdout.isatty() else 80


def wrapped(text: str, indent: str = "") -> str:
    options: dict[str, Any] = {
        "initial_indent": indent,
        "subsequent_indent": indent,
        "break_on_hyphens": False,
    }
    return textwrap.fill(printable(text), width(), **options)


def print_solution(solution: Solution, only: Sequence[int] | None) -> None:
    game, vector = solution.game, solution.internal.vector
    shown = only or preview(game)
    rows = [wording.solution_cells(solution, x, exact_text) for x in shown]
    print("\n".join(lines := table_lines(wording.SOLUTION_COLUMNS, rows)))
    if any("…" in line for line in lines):
        print("Where … stands for more, -o and --json have it whole.")
    if not only and len(shown) < len(game):
        zeros, ones = len(vector) - sum(map(bool, vector)), vector.count(ONE)
        print(MORE.format(len(game) - len(shown)))
        print(f"Worth 0: {zeros:,}. Worth 1: {ones:,}. In between: {len(game) - zeros - ones:,}.")
    print("\n" + wrapped(f"Certified: {summary(game)}."))
    print(f"{solution.algorithm}: {plural(solution.evaluations, 'evaluation')}, {solution.seconds:.3f} s.")
    if game.rescaled:
        print(wrapped(wording.rescaling_note(game.rescaled)))


def print_enclosure(enclosure: Enclosure, only: Sequence[int] | None) -> None:
    game, (lower, upper, choices) = enclosure.game, enclosure.internal
    names, kinds, shown, rows = game.internal.names, game.internal.kinds, only or preview(game), []
    for x in shown:
        ends = (
            (exact_text(lower[x]),) * 2
            if lower[x] == upper[x]
            else wording.enclosed(lower[x], upper[x], enclosure.precision)
        )
        rows.append([names[x], kinds[x], *ends, names[choices[x]] if kinds[x] in (MAX, MIN) else ""])
    print("\n".join(lines := table_lines(("Vertex", "Type", "Lower", "Upper", "Move"), rows)))
    if any("…" in line for line in lines):
        print("Where … stands for more, -o and --json have it whole.")
    if not only and len(shown) < len(game):
        print(MORE.format(len(game) - len(shown)))
    print("\n" + wrapped(f"Certified to {decimal(enclosure.precision, 4):g}: {summary(game)}."))
    print(f"The moves secure these bounds. {enclosure.seconds:.3f} s.")
    if game.rescaled:
        print(wrapped(wording.rescaling_note(game.rescaled)))


def preview(game: Sized) -> range:
    return range(len(game) if len(game) <= LISTED_IN_FULL else _PREVIEW)
