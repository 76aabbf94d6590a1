"""The fields of a JSON object in one of our formats, where nothing may be unknown or of the wrong kind."""

from collections.abc import Mapping, Sequence
from typing import Any

from proofs_check.errors import InputError, quote, unknown


def require_fields(document: Any, kinds: Mapping[str, Any], optional: Sequence[str] = ()) -> None:
    """Raise unless this is an object with a field of each of the kinds, and otherwise only optional ones."""
    if not isinstance(document, Mapping):
        raise InputError(f"expected an object, found {quote(document)}")
    if stray := sorted(document.keys() - {*optional, *kinds}):
        raise InputError(unknown("field", quote(stray[0]), kinds or optional))
    for name, kind in kinds.items():
        if not isinstance(document.get(name), kind):
            raise InputError("this field is missing, or of the wrong kind", f'"{name}"')


def integer(written: object) -> int:
    """Return the integer that a JSON number stands for. Raise unless it is whole and fits in 64 bits."""
    digits = written.removeprefix("-") if isinstance(written, str) else ""
    if not (digits.isascii() and digits.isdigit() and len(digits) < 20 and int(digits) < 2**63):
        raise InputError(f"expected an integer of 64 bits, found {quote(written)}")
    return int(str(written))
