"""An answer in one column, with an entry for each state in order: as text, or as numpy saves it."""

import io
import re
import warnings
from math import prod

from exactssg.core.errors import InputError
from proofs_check.reading.text import Source, as_text, read_bytes

_POLICY = re.compile(r'(?i)\s*#?\s*"?(policy|strategy|actions?|choices?|moves?)"?[ \t]*\n')


def answer_text(source: Source) -> str:
    """Of a ``.npy``, floats are values, in their shortest decimals, and integers are a policy."""
    if not (data := read_bytes(source)).startswith(b"\x93NUMPY"):
        return as_text(data, source)
    import numpy as np

    file = io.BytesIO(data)
    try:  # np.load would first take the memory that the header asks for
        with warnings.catch_warnings(action="ignore"):
            is_old = np.lib.format.read_magic(file) == (1, 0)
            shape, _, kind = (
                np.lib.format.read_array_header_1_0 if is_old else np.lib.format.read_array_header_2_0
            )(file)
    except Exception:  # its parser lets many kinds through
        raise InputError("the header of this .npy is damaged or cut off", "byte 1") from None
    if kind.kind not in "fiub" or sum(size != 1 for size in shape) > 1 or prod(shape) < 1:
        raise InputError(
            f"expected one column of numbers, found {kind.name} in the shape {shape}", "the header"
        )
    if len(data) - file.tell() != prod(shape) * kind.itemsize:
        raise InputError(
            f"it does not hold the {prod(shape):,} numbers of its header; is it cut off?", "its end"
        )
    cells = np.frombuffer(data, kind, offset=file.tell()).astype(str).tolist()
    return "policy\n" * (kind.kind in "iu") + "\n".join(cells) + "\n"


def policy_in(text: str) -> list[tuple[str, str]] | None:
    """Each entry with its place, if the column's title says that it is a policy."""
    if not (title := _POLICY.match(text)):
        return None
    lines = enumerate(text[title.end() :].split("\n"), title[0].count("\n") + 1)
    cells = [(f"line {number}", line.strip().strip('"')) for number, line in lines if line.strip()]
    return None if any(re.search("[=:,;]", cell) for _, cell in cells) else cells
