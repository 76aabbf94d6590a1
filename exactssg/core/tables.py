"""Read and write the cells of CSV files, in the forms that programs and spreadsheets use."""

import csv
import io
from collections.abc import Iterator

from flint import fmpq

from exactssg.core.errors import InputError
from proofs_check.errors import printable
from proofs_check.reading.rationals import MAX_DIGITS, parse_rational

DELIMITERS = "\t;,| "
Table = list[tuple[int, list[str]]]  # each row that is not blank, with its line

_FORMULA_STARTS = ("=", "+", "-", "@")


def rows_of(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and the stripped cells of each row that is not blank."""
    previous_limit = csv.field_size_limit(2 * MAX_DIGITS + 100)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"not valid CSV: {error}", f"line {reader.line_num}") from None
    finally:
        csv.field_size_limit(previous_limit)


def cell_number(cell: str) -> fmpq:
    """Return the exact number in a cell, which may be a percentage or have a decimal comma.

    A single comma cannot be a thousands separator, since no value is that large.
    """
    written = cell.replace(",", ".") if cell.count(",") == 1 and "." not in cell else cell
    value: fmpq = parse_rational(written.removesuffix("%"), fmpq)
    return value / 100 if written.endswith("%") else value


def spreadsheet_safe(text: str) -> str:
    """Return the text as a cell that is safe to open in a spreadsheet.

    A spreadsheet would run a cell that looks like a formula, so such a cell gets a leading apostrophe.
    """
    prefix = "'" if text.lstrip().startswith(_FORMULA_STARTS) else ""
    return prefix + printable(text)
