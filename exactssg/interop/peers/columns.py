"""Read an answer that is one column, with an entry for each state in order, from text or a ``.npy`` file."""

import io
import re
import warnings
from math import prod

from exactssg.core.errors import InputError
from proofs_check.reading.text import Source, as_text, read_bytes

_POLICY_TITLE = re.compile(r'(?i)\s*#?\s*"?(policy|strategy|actions?|choices?|moves?)"?[ \t]*\n')


def answer_text(source: Source) -> str:
    """Return the text of an answer file. A ``.npy`` file is turned into a column of text."""
    data = read_bytes(source)
    return _npy_as_column(data) if data.startswith(b"\x93NUMPY") else as_text(data, source)


def _npy_as_column(data: bytes) -> str:
    """Return a saved array with one entry on each line.

    Floats are values, and are written as their shortest decimals. Integers get the title ``policy``.
    """
    import numpy as np

    file = io.BytesIO(data)
    try:  # np.load would first take the memory that the header asks for
        with warnings.catch_warnings(action="ignore"):
            if np.lib.format.read_magic(file) == (1, 0):
                shape, _, dtype = np.lib.format.read_array_header_1_0(file)
            else:
                shape, _, dtype = np.lib.format.read_array_header_2_0(file)
    except Exception:  # numpy's parser lets many kinds of exception through
        raise InputError("the header of this .npy is damaged or cut off", "byte 1") from None
    if dtype.kind not in "fiub" or sum(size != 1 for size in shape) > 1 or prod(shape) < 1:
        cause = f"expected one column of numbers, found {dtype.name} in the shape {shape}"
        raise InputError(cause, "the header")
    if len(data) - file.tell() != prod(shape) * dtype.itemsize:
        cause = f"it does not hold the {prod(shape):,} numbers of its header; is it cut off?"
        raise InputError(cause, "its end")
    cells = np.frombuffer(data, dtype, offset=file.tell()).astype(str).tolist()
    title = "policy\n" if dtype.kind in "iu" else ""
    return title + "\n".join(cells) + "\n"


def policy_in(text: str) -> list[tuple[str, str]] | None:
    """Return the place and the text of each entry of a column titled as a policy, or None for other text."""
    title = _POLICY_TITLE.match(text)
    if not title:
        return None
    lines = enumerate(text[title.end() :].split("\n"), title[0].count("\n") + 1)
    cells = [(f"line {number}", line.strip().strip('"')) for number, line in lines if line.strip()]
    has_several_columns = any(re.search("[=:,;]", cell) for _, cell in cells)
    return None if has_several_columns else cells
