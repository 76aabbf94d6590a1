"""Layout of plain text at the terminal: tables and wrapped paragraphs.

It does not use rich, because importing that would slow the start of every solve.
"""

import shutil
import sys
import textwrap
from collections.abc import Container, Iterable, Sequence
from itertools import zip_longest

from exactssg.views.wording import shortened
from proofs_check.errors import printable

_GAP = "  "  # between columns
_NARROWEST_COLUMN = 11  # no column is cut to less than this


def table_lines(
    headings: Sequence[str], rows: Iterable[Sequence[str]], numeric: Container[int] = ()
) -> list[str]:
    """Return the lines of a table: the headings, a horizontal rule, and one line for each row.

    A row never wraps. If the table is too wide, its widest cells lose their middle. The columns whose
    indices are in ``numeric`` are aligned to the right. A row may have fewer cells than there are columns.
    """
    table = [headings, *([printable(cell) for cell in row] for row in rows)]
    widths = _column_widths(table)
    lines = []
    for row in table:
        cells = []
        for column, (cell, room) in enumerate(zip(row, widths)):
            short = shortened(cell, room)
            cells.append(short.rjust(room) if column in numeric else short.ljust(room))
        lines.append(_GAP.join(cells).rstrip())
    rule = "─" * (sum(widths) + len(_GAP) * (len(widths) - 1))
    return [lines[0], rule, *lines[1:]]


def _column_widths(table: Sequence[Sequence[str]]) -> list[int]:
    """Return the width of each column, after narrowing the widest ones until the table fits."""
    needed = [max(map(len, column)) for column in zip_longest(*table, fillvalue="")]
    room = width() - len(_GAP) * (len(needed) - 1)
    widths = [min(size, room) for size in needed]
    while sum(widths) > room and max(widths) > _NARROWEST_COLUMN:
        widths[widths.index(max(widths))] -= 1
    return widths


def width() -> int:
    """Return how many columns the output may use: 80, or the terminal's width if that is more."""
    return max(80, shutil.get_terminal_size().columns) if sys.stdout.isatty() else 80


def wrapped(text: str, indent: str = "") -> str:
    """Return the text broken into lines that fit the terminal, each starting with ``indent``."""
    return textwrap.fill(
        printable(text), width(), initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False
    )
